"""Subjects drawn from a fitted model."""

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.kernels.cells import Cells
from samon_core.kernels.compile import kernel


@kernel
def draw_codes(cells: Cells, leave: Floats, cumulative: Floats, uniforms: Floats) -> Ints:
    """Codes (subjects, visits) from `uniforms` (subjects, visits, 2).

    `leave` is H by cell, and `cumulative` each visit's distribution functions, row after row.
    """
    subjects, visits = uniforms.shape[0], uniforms.shape[1]
    codes = np.zeros((subjects, visits), np.int64)
    for subject in range(subjects):
        cell = cells.of_subject[0, int(uniforms[subject, 0, 0] * cells.of_subject.shape[1])]
        codes[subject, 0] = cells.code[cell]
        table = 0
        for visit in range(1, visits):
            if cell < 0 or uniforms[subject, visit, 0] < leave[cell]:
                cell = codes[subject, visit] = -1
                continue
            row = table + (cell - cells.start[visit - 1]) * cells.size[visit]
            low, high = 0, cells.size[visit] - 1
            while low < high:
                middle = (low + high) // 2
                if cumulative[row + middle] > uniforms[subject, visit, 1]:
                    high = middle
                else:
                    low = middle + 1
            cell = cells.start[visit] + low
            codes[subject, visit] = cells.code[cell]
            table += cells.size[visit - 1] * cells.size[visit]
    return codes
