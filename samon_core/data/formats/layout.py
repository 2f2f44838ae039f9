"""Find the table in a text file or a sheet, and account for every row that is not part of it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from samon_core.arrays import Ints
from samon_core.data.formats import blocks, margins
from samon_core.data.formats.contents import ROW_NAMES, Contents
from samon_core.data.formats.grid import Grid
from samon_core.data.formats.merged import Merge, fill_down
from samon_core.data.formats.two_headers import joined_names, repeats_names
from samon_core.errors import InputError
from samon_core.notices import Notice, Private
from samon_core.text import counted, listing

_ROWS_COMPARED = 200


def find_table(
    name: str, grid: Grid, line_word: str, *, like_r: bool = False, merges: Sequence[Merge] = ()
) -> Contents:
    """The grid's table. Lines must be equally long, while a sheet's rows stop at their last value."""
    return _Search(name, grid, line_word, merges).table(like_r)


class _Search:
    """Narrows `rows` down to the data, and says why at each step."""

    def __init__(self, name: str, grid: Grid, line_word: str, merges: Sequence[Merge]) -> None:
        self.name, self.grid, self.line_word = name, grid, line_word
        self.rows: Ints = np.flatnonzero(grid.filled)
        self.merges = merges
        self.titles: Ints = self.rows[:0]
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def table(self, like_r: bool) -> Contents:
        if not len(self.rows):
            raise InputError(f"{self.name} is empty. Choose a file with one row for each subject.")
        self._skip_titles()
        names = self._join_two_headers()
        first = int(self.rows[0])
        header = self._take_header()
        in_blocks = self._take_headings(header) if header else None
        self._note_titles()
        self._skip_footers()
        if header:
            self._skip_repeats_of(header)
        if not len(self.rows):
            found = "no rows of data" if self.grid.filled[first:].all() else "only empty rows"
            raise InputError(f"{self.name} has {found}. Give one row for each subject.")
        self._note_empty_rows(first, in_blocks)
        header = names or header
        if self.line_word == "line":
            header = self._fitted(header, first, like_r)
        frame = self._frame(header)
        if in_blocks:
            self._add_headings(frame, in_blocks)
        lines = self.grid.lines[self.rows]
        return Contents(frame, lines, self.line_word, tuple(self.notes), tuple(self.warnings))

    def _cells(self, rows: Ints) -> list[margins.Row]:
        return [self.grid.row(row) for row in rows]

    def _place(self, rows: Ints) -> str:
        lines = self.grid.lines[rows].tolist()
        return f"{self.name}, {self.line_word}{'s' if len(lines) > 1 else ''} {listing(lines)}"

    def _quoted(self, rows: Ints) -> Notice:
        """The rows' place, with the start of the first of them."""
        start = " ".join(filter(None, self.grid.row(rows[0])))[:40]
        return Notice("quoted-rows", "{place} ({start})", place=self._place(rows), start=Private(repr(start)))

    def _skip_titles(self) -> None:
        count = margins.count_titles(self._cells(self.rows[:_ROWS_COMPARED]))
        self.titles, self.rows = self.rows[:count], self.rows[count:]

    def _note_titles(self) -> None:
        if len(self.titles):
            rows = self._quoted(self.titles)
            self.notes.insert(0, Notice("title-rows", "{rows}: above the table, and left out.", rows=rows))

    def _join_two_headers(self) -> margins.Row | None:
        """The columns' names, if they take two rows. The lower of the two is left as the first row."""
        first, *below = self._cells(self.rows[:_ROWS_COMPARED])
        if not margins.is_header(first, below):
            return None
        if len(self.titles) and (names := self._with_row_above(first)):
            both, self.titles = np.array([self.titles[-1], self.rows[0]]), self.titles[:-1]
        elif (
            below
            and (repeats_names(first) or not all(first) or len(first) < len(below[0]))
            and margins.only_words(below[0])
            and margins.is_header(below[0], below[1:])
            and not margins.gives_units(below[0])
            and (names := joined_names(first, below[0]))
        ):
            both, self.rows = self.rows[:2], self.rows[1:]
        else:
            return None
        self.notes.append(
            Notice("two-header-rows", "{place}: joined, to name the columns.", place=self._place(both))
        )
        return names

    def _with_row_above(self, header: margins.Row) -> margins.Row | None:
        upper, span = self.grid.row(self.titles[-1]), tuple(self.grid.lines[[self.titles[-1], self.rows[0]]])
        if names := joined_names(upper, header):
            return names
        tall = {m.place for m in self.merges if (m.first, m.last) == span and m.place < len(upper)}
        if not tall:
            return None
        names = [*header, *[""] * (max(tall) + 1 - len(header))]
        return [upper[place] if place in tall else name for place, name in enumerate(names)]

    def _take_headings(self, header: margins.Row) -> blocks.Blocks | None:
        if found := blocks.find_blocks(self.grid, header, self.titles, self.rows):
            self.titles, self.rows = (rows[~np.isin(rows, found.rows)] for rows in (self.titles, self.rows))
        return found

    def _add_headings(self, frame: pd.DataFrame, found: blocks.Blocks) -> None:
        column = blocks.COLUMN
        while column in frame.columns:
            column = f"block {column}"
        frame[column] = pd.array(found.heading_of(self.rows), dtype="str")
        self.warnings.append(
            Notice(
                "block-headings",
                "{place}: taken for headings of the rows below them, and put in the column {column}. Check "
                "whether they name the arms.",
                place=self._place(found.rows),
                column=repr(column),
            )
        )

    def _take_header(self) -> margins.Row | None:
        first, *below = self._cells(self.rows[:_ROWS_COMPARED])
        if margins.is_header(first, below):
            if margins.could_be_a_subject(first):
                self.warnings.append(
                    Notice(
                        "doubtful-header",
                        "{row} was read as the names of the columns. If it is a subject, add a header above "
                        "it.",
                        row=self._quoted(self.rows[:1]),
                    )
                )
            self.rows = self.rows[1:]
            if below and margins.gives_units(below[0]):
                self.notes.append(
                    Notice(
                        "units-row", "{row}: taken for units, and left out.", row=self._quoted(self.rows[:1])
                    )
                )
                self.rows = self.rows[1:]
            return first
        if margins.counts_time(first):
            self.warnings.append(
                Notice(
                    "doubtful-first-row",
                    "{place} ({cells}) was read as a subject's values. If it names the visits, put a letter "
                    "in each name, as in V0.",
                    place=self._place(self.rows[:1]),
                    cells=Private(", ".join(first)),
                )
            )
        return None

    def _after_last_gap(self) -> int:
        """How many rows follow the only blank line among the last rows; 0 if there are none or many."""
        tail = self.rows[-_ROWS_COMPARED:]
        gaps = np.flatnonzero(np.diff(self.grid.lines[tail]) > 1)
        # A cell that holds a line break also leaves a gap in the numbers.
        gaps = gaps[[not any("\n" in cell for cell in self.grid.row(tail[gap])) for gap in gaps]]
        return int(len(tail) - 1 - gaps[0]) if len(gaps) == 1 else 0

    def _skip_footers(self) -> None:
        tail = self._cells(self.rows[-_ROWS_COMPARED:])
        if count := margins.count_footnotes(tail, self._after_last_gap()):
            self.notes.append(
                Notice(
                    "footnote-rows",
                    "{rows}: below the table, and left out.",
                    rows=self._quoted(self.rows[-count:]),
                )
            )
            self.rows, tail = self.rows[:-count], tail[:-count]
        if count := margins.count_summaries(tail):
            self.warnings.append(
                Notice(
                    "summary-rows",
                    "{rows}: taken for a summary, and left out.",
                    rows=self._quoted(self.rows[-count:]),
                )
            )
            self.rows = self.rows[:-count]
        if 0 < (count := self._after_last_gap()) <= min(3, len(self.rows) // 5):
            self.warnings.append(
                Notice(
                    "rows-set-apart",
                    "{rows}: set apart by a blank {line_word}, but read as data. Remove any totals or means.",
                    rows=self._quoted(self.rows[-count:]),
                    line_word=self.line_word,
                )
            )

    def _skip_repeats_of(self, header: margins.Row) -> None:
        """Files that were joined, and paged listings, repeat their header."""
        repeats = self.rows
        for place, heading in enumerate(header):
            if len(repeats):
                same = pc.equal(self.grid.column(place, repeats), heading)
                repeats = repeats[same.to_numpy(zero_copy_only=False)]
        if len(repeats):
            self.notes.append(
                Notice(
                    "repeated-header", "{place}: the header again, and left out.", place=self._place(repeats)
                )
            )
            self.rows = self.rows[~np.isin(self.rows, repeats)]

    def _note_empty_rows(self, first: int, in_blocks: blocks.Blocks | None) -> None:
        empty = np.flatnonzero((self.grid.filled == 0) & (self.grid.widths > 1))
        empty = empty[empty > first]
        # Among the data, an empty row may be a subject whose values were lost.
        among = empty < self.rows[-1]
        if in_blocks:
            filled = np.flatnonzero(self.grid.filled)
            beside = np.searchsorted(filled, empty).clip(max=len(filled) - 1)
            among &= ~np.isin(filled[beside], in_blocks.rows) & ~np.isin(filled[beside - 1], in_blocks.rows)
        for rows, remarks in ((empty[among], self.warnings), (empty[~among], self.notes)):
            if len(rows):
                remarks.append(Notice("empty-rows", "{place}: empty, and left out.", place=self._place(rows)))

    def _fitted(self, header: margins.Row | None, first: int, like_r: bool) -> margins.Row | None:
        """The header, lined up with the data. A line of another length may have its cells shifted."""
        widths, expected = self.grid.widths[self.rows], int(self.grid.widths[first])
        if header and (widths == widths[0]).all() and widths[0] != expected:
            width = int(widths[0])
            if width < expected and not any(header[width:]):
                return header[:width]
            distinct = pc.count_distinct(self.grid.column(0, self.rows)).as_py() == len(self.rows)
            if width > expected and all(self._is_blank(place) for place in range(expected, width)):
                if not (like_r and distinct and width == expected + 1):
                    return header
            elif width == expected + 1 and distinct:
                if not like_r:
                    self.warnings.append(
                        Notice(
                            "short-header",
                            "{place} is one name short, so the first column was taken for R's row names. If "
                            "another column lacks its name, add it.",
                            place=self._place(np.array([first])),
                        )
                    )
                return ["", *header]
        if len(misfits := self.rows[widths != expected]):
            raise InputError(
                f"{self._place(misfits[:1])} has {counted(self.grid.widths[misfits[0]], 'cell')}, but line "
                f"{self.grid.lines[first]} has {expected}. Give every line the same number of cells, with "
                "NA for a missing value."
            )
        return header

    def _is_blank(self, place: int) -> bool:
        return pc.all(pc.equal(self.grid.column(place, self.rows), "")).as_py()

    def _frame(self, header: margins.Row | None) -> pd.DataFrame:
        width = max(len(header or ()), int(self.grid.widths[self.rows].max()))
        names = [*(header or ()), *[""] * (width - len(header or ()))]
        used = [place for place in range(width) if names[place] or not self._is_blank(place)]
        if header is None:
            # With no names to go by, a blank column may be a visit that nobody attended.
            used = list(range(used[0], used[-1] + 1))
            names = [f"V{place - used[0] + 1}" for place in range(width)]
        if len(used) < width:
            self.notes.append(
                Notice(
                    "empty-columns",
                    "{file}: left out {columns}.",
                    file=self.name,
                    columns=counted(width - len(used), "empty column"),
                )
            )
        columns = {place: pd.Series(self.grid.column(place, self.rows), dtype="str") for place in used}
        if not names[used[0]] and len(used) > 1 and (labels := columns[used[0]]).is_unique:
            names[used[0]] = ROW_NAMES
            if _only_counts(labels):
                del columns[used[0]]
            fate = f"is called {ROW_NAMES!r}" if used[0] in columns else "only counts rows, and is left out"
            self.notes.append(
                Notice(
                    "unnamed-first-column",
                    "{file}: the first column has no name. It {fate}.",
                    file=self.name,
                    fate=fate,
                )
            )
        headings = [names[place] or f"column {place + 1}" for place in columns]
        frame = pd.DataFrame(columns).set_axis(headings, axis="columns")
        notes, warnings = fill_down(self.name, frame, list(columns), self.grid.lines[self.rows], self.merges)
        self.notes += notes
        self.warnings += warnings
        return frame


def _only_counts(labels: pd.Series) -> bool:
    """R counts rows from 1, and pandas from 0."""
    if labels.iloc[0] not in ("0", "1"):
        return False
    return labels.equals(pd.Series(np.arange(len(labels)) + int(labels.iloc[0])).astype("str"))
