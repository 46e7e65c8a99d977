# SPDX-License-Identifier: GPL-2.0
"""Finds a table's title lines, header and rows, however a spreadsheet saved it."""

import codecs
import csv
import io
import unicodedata
from collections.abc import Iterator

from .chips import WiringError

MAX_BYTES = 1_000_000
RGB_COLUMNS = ("red", "green", "blue")
SINGLE_COLUMNS = ("dot", "color")
PLACE_COLUMNS = ("x", "y")

Row = dict[str, str]


class Sheet:
    """Rows are numbered as a spreadsheet shows them."""

    def __init__(self, data: bytes, encoding: str | None) -> None:
        if len(data) > MAX_BYTES:
            raise WiringError("the file is over 1 MB, which no wiring table is")
        self._lines = io.StringIO(_decode(data, encoding), newline=None).readlines()
        self.header_row, self._delimiter, self.header = _find_header(self._lines)

    def need_once(self, *columns: str) -> None:
        for column in columns:
            if self.header.count(column) > 1:
                raise WiringError(f"row {self.header_row}: the column {column!r} is there twice")

    def titles(self) -> Iterator[tuple[int, list[str]]]:
        """Yields the cells of each line above the header, in their own case."""
        for number, line in enumerate(self._lines[: self.header_row - 1], 1):
            try:
                cells = next(self._reader([line]))
            except csv.Error:
                cells = [line]
            yield number, [cell for cell in map(_visible, cells) if cell]

    def rows(self) -> Iterator[tuple[int, Row]]:
        """Yields the rows below the header that are not empty."""
        number = self.header_row
        try:
            for record in self._reader(self._lines[self.header_row :]):
                number += 1
                cells = [clean(cell) for cell in record]
                if any(cells[len(self.header) :]):
                    raise WiringError(f"row {number}: there are more cells than the header has")
                if any(cells) and not _is_header(cells):
                    yield number, dict(zip(self.header, cells, strict=False))
        except csv.Error as error:
            raise WiringError(f"row {number + 1}: {error}") from None

    def _reader(self, lines: list[str]) -> Iterator[list[str]]:
        return csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True)


def _decode(data: bytes, encoding: str | None) -> str:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise WiringError("this is a workbook; save the sheet as CSV")

    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif data.startswith(codecs.BOM_UTF8):
        encoding = "utf-8"
    elif encoding is None and data.count(0) > len(data) // 4:
        # UTF-16 with no mark: in mostly ASCII text, every other byte is zero.
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"

    # A byte that does not decode only matters in a cell that is used, where it is reported.
    try:
        text = data.decode(encoding or "utf-8", errors="replace")
    except (LookupError, UnicodeError):
        raise WiringError(f"--encoding {encoding}: there is no such text encoding") from None
    return text.rstrip("\x1a\0")


def _visible(cell: str) -> str:
    return " ".join("".join(c for c in cell if unicodedata.category(c) != "Cf").split())


def clean(cell: str) -> str:
    return unicodedata.normalize("NFC", _visible(cell).lower())


def _is_header(cells: list[str]) -> bool:
    names = set(cells)
    return (
        "address" in names
        and ("name" in names or set(PLACE_COLUMNS) <= names)
        and (set(RGB_COLUMNS) <= names or set(SINGLE_COLUMNS) <= names)
    )


def _find_header(lines: list[str]) -> tuple[int, str, list[str]]:
    """Goes line by line, so that a stray quote in a title cannot swallow the header."""
    for number, line in enumerate(lines, 1):
        for delimiter in ",;\t|":
            cells = [clean(cell).strip('"# ') for cell in line.split(delimiter)]
            cells = ["color" if cell == "colour" else cell for cell in cells]
            if _is_header(cells):
                return number, delimiter, cells
    raise WiringError(
        "no header: a row must be name,address,red,green,blue or name,address,dot,color,"
        " where x,y can stand for name"
    )
