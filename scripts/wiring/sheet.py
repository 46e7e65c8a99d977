# SPDX-License-Identifier: GPL-2.0
"""Finds a table's title lines, headers, comments and rows, however a spreadsheet saved it."""

import codecs
import csv
import io
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from .chips import WiringError
from .columns import Header

MAX_BYTES = 1_000_000


@dataclass(frozen=True)
class Row:
    # The row's number, as a spreadsheet shows it.
    number: int
    # The cells, with upper and lower case as they were written.
    cells: list[str]
    header: Header

    @property
    def first_column(self) -> int:
        """A table need not start in the sheet's first column."""
        pairs = enumerate(zip(self.header.headings, self.cells, strict=False))
        return next((index for index, pair in pairs if any(pair)), 0)

    @property
    def is_comment(self) -> bool:
        return _is_comment(self.cells[self.first_column :])


class Sheet:
    def __init__(self, data: bytes, encoding: str | None) -> None:
        if len(data) > MAX_BYTES:
            raise WiringError("the file is over 1 MB, which no wiring table is")
        self._lines = io.StringIO(_decode(data, encoding), newline=None).readlines()
        self._delimiter, self._header = _find_header(self._lines)

    def titles(self) -> Iterator[Row]:
        """Yields each line above the first header."""
        for number, line in enumerate(self._lines[: self._header.row - 1], 1):
            yield Row(number, _split(line, self._delimiter), self._header)

    def rows(self) -> Iterator[Row]:
        """Yields the rows below that are not empty. A later header applies from there on."""
        header = self._header
        has_commented_headers = _is_comment(list(header.headings))
        number, start = header.row, header.row - 1
        while start < len(self._lines):
            row, start = self._read_row(number, start, header)
            found = Header.parse(number, row.cells)
            if found and (has_commented_headers or not row.is_comment):
                header = found
            elif any(row.cells):
                yield row
            number += 1

    def _read_row(self, number: int, start: int, header: Header) -> tuple[Row, int]:
        """Returns the row that starts at that line, and the line after it."""
        # An empty line is added at the end. The CSV reader reaches it only if a quote is never
        # closed.
        indices = range(start, len(self._lines) + 1)
        lines = ("".join(self._lines[index : index + 1]) for index in indices)
        reader = csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True)
        try:
            cells = [_visible(cell) for cell in next(reader)]
        except csv.Error as error:
            raise WiringError(f"row {number}: {error}") from None
        end = start + reader.line_num

        if not self._hides_rows(start, end, cells, header):
            return Row(number, cells, header), end
        alone = Row(number, _split(self._lines[start], self._delimiter), header)
        if not alone.is_comment:
            raise WiringError(f"row {number}: a quote is not closed, and hides the rows below it")
        return alone, start + 1

    def _hides_rows(self, start: int, end: int, cells: list[str], header: Header) -> bool:
        """A quoted cell may have several lines. After a stray quote, those lines are other rows."""
        if end == start + 1:
            return False
        lines = [_split(line.replace('"', ""), self._delimiter) for line in self._lines[start:end]]
        if end > len(self._lines):
            return any(any(line) for line in lines[1:])
        own_addresses = 1 if header.has_address(cells) else 0
        return sum(map(header.has_address, lines)) > own_addresses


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
        # This is UTF-16 without a byte order mark. In text that is mostly ASCII, every other byte
        # is then zero.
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


def _split(line: str, delimiter: str) -> list[str]:
    """Reads one line alone, so that a stray quote cannot hide the next one."""
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        cells = [line]
    return [_visible(cell) for cell in cells]


def _is_comment(cells: list[str]) -> bool:
    """A cell that is just "#" is the name of a key, unless the rest of its row is empty."""
    first = "".join(cells[:1])
    return first.startswith("#") and (first != "#" or not any(cells[1:]))


def _find_header(lines: list[str]) -> tuple[str, Header]:
    """Returns the header and its delimiter.

    A comment counts as the header only if LEDs follow it without another header.
    """
    commented: tuple[str, Header] | None = None
    for number, line in enumerate(lines, 1):
        if commented:
            cells = _split(line, commented[0])
            if commented[1].has_address(cells) and not _is_comment(cells):
                break
        for delimiter in ",;\t|":
            cells = _split(line, delimiter)
            if header := Header.parse(number, cells):
                if not _is_comment(cells):
                    return delimiter, header
                commented = delimiter, header
    if commented:
        return commented
    raise WiringError(
        "no header: a row must be name,address,red,green,blue or name,address,dot,color,"
        " where x,y can stand for name"
    )
