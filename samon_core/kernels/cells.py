"""An arm's data as cells: one for each distinct value at each visit."""

from typing import NamedTuple

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.kernels.compile import kernel
from samon_core.kernels.lanes import LANES


class Cells(NamedTuple):
    """Each visit's cells are sorted by value, and padded to whole vectors with empty copies of the last."""

    of_subject: Ints  # (visits, subjects): the subject's cell, or -1 after leaving
    start: Ints  # (visits + 1): where each visit's cells begin
    size: Ints  # (visits): cells without the padding
    code: Ints  # each cell's index among the arm's distinct values
    value: Floats


def make_cells(codes: Ints, values: Floats) -> Cells:
    """`codes` is (subjects, visits): an index into the sorted `values`, or -1 after leaving."""
    of_subject, start, size, code = _number_cells(codes, len(values))
    return Cells(of_subject, start, size, code, values[code])


@kernel
def _number_cells(codes: Ints, distinct: int) -> tuple[Ints, Ints, Ints, Ints]:
    subjects, visits = codes.shape
    of_subject = np.zeros((visits, subjects), np.int64)
    start = np.zeros(visits + 1, np.int64)
    size = np.zeros(visits, np.int64)
    code = np.zeros(visits * (min(distinct, subjects) + LANES), np.int64)
    cell_of_code = np.zeros(distinct, np.int64)
    seen_until = np.zeros(distinct, np.int64)
    cell = 0
    for visit in range(visits):
        for subject in range(subjects):
            if codes[subject, visit] >= 0:
                seen_until[codes[subject, visit]] = visit + 1
        for candidate in range(distinct):
            if seen_until[candidate] == visit + 1:
                cell_of_code[candidate] = cell
                code[cell] = candidate
                cell += 1
        size[visit] = cell - start[visit]
        while cell % LANES:
            code[cell] = code[cell - 1]
            cell += 1
        start[visit + 1] = cell
        for subject in range(subjects):
            seen = codes[subject, visit]
            of_subject[visit, subject] = cell_of_code[seen] if seen >= 0 else -1
    return of_subject, start, size, code[:cell]
