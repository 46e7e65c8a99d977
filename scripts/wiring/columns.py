# SPDX-License-Identifier: GPL-2.0
"""Defines the columns that a table may have."""

import difflib
import re
from collections.abc import Iterator
from dataclasses import dataclass

from .board import COLORS, RGB_COLORS
from .chips import CHIPS, WiringError, address_number

# In the order of multi_index, which does not depend on the order of a table's columns.
COLOR_COLUMNS = (*RGB_COLORS, *(color for color in COLORS if color not in RGB_COLORS))
PLACE_COLUMNS = ("x", "y")
LIMIT_COLUMN = "max-microamp"
KNOWN = ("name", "address", "dot", "color", *COLOR_COLUMNS, LIMIT_COLUMN, "trigger", *PLACE_COLUMNS)
ADDRESSES = {address for chip in CHIPS.values() for address in chip.addresses}


def _column(heading: str) -> str:
    name = re.sub(r"[\s_\u2010-\u2015-]+", "-", heading.lower().strip('"# '))
    return "color" if name == "colour" else name


@dataclass(frozen=True)
class Header:
    row: int
    # The cells as they are written, and the column that each stands for.
    headings: tuple[str, ...]
    columns: tuple[str, ...]

    @classmethod
    def parse(cls, row: int, cells: list[str]) -> "Header | None":
        """Returns None if the cells are not a header."""
        columns = tuple(map(_column, cells))
        names = set(columns)
        is_header = (
            "address" in names
            and ("name" in names or set(PLACE_COLUMNS) <= names)
            and ({"dot", "color"} <= names or not names.isdisjoint(COLOR_COLUMNS))
        )
        return cls(row, tuple(cells), columns) if is_header else None

    def need_once(self, *columns: str) -> None:
        for column in columns:
            if self.columns.count(column) > 1:
                raise WiringError(f"row {self.row}: the column {column!r} is there twice")

    def has_address(self, cells: list[str]) -> bool:
        """Returns whether a row looks like an LED. It works before the chip is known."""
        cell = dict(zip(self.columns, cells, strict=False)).get("address", "")
        return address_number(cell) in ADDRESSES

    def unknown_columns(self) -> Iterator[str]:
        """Yields a note for each heading that means nothing to the generator."""
        for heading, column in zip(self.headings, self.columns, strict=True):
            if heading and column not in KNOWN:
                close = difflib.get_close_matches(column, KNOWN, n=1, cutoff=0.7)
                hint = f"; did you mean {close[0]!r}?" if close else ""
                yield f"the column {heading!r} is ignored{hint}"

    def unnamed_columns(self, cells: list[str]) -> Iterator[str]:
        """Yields a note for each cell of a row that is filled and has no heading above it."""
        for number, (heading, cell) in enumerate(zip(self.headings, cells, strict=False), 1):
            if cell and not heading:
                yield f"column {number} is ignored, as it has no heading"
