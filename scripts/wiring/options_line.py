# SPDX-License-Identifier: GPL-2.0
"""Reads the line "# options: ...", which a spreadsheet may have quoted, split or padded."""

import re
import shlex
from collections.abc import Iterator

from .chips import Warn, WiringError
from .sheet import Row, Sheet

# Autocorrection turns two hyphens into a dash, and a spreadsheet puts = or ' before them. A dash in
# a legacy code page is decoded as U+FFFD.
OPTION = r"[=']?(?:--|[\u2010-\u2015\u2212\ufffd]{1,2})(?=[A-Za-z])"
START = re.compile(rf"\W*options\s*:\s*(?={OPTION})", re.IGNORECASE)
NEAR_MISS = re.compile(rf"^\W*options?\b.*\w|options?\s*:\s*{OPTION}", re.IGNORECASE | re.DOTALL)
REPEATABLE = ("--default-pattern", "--retain-state-suspended")


def read_options(sheet: Sheet, warn: Warn) -> Iterator[tuple[int, list[str]]]:
    """Yields the row and the words of each such line."""
    rows: dict[str, int] = {}
    for row in sheet.titles():
        line = _text(row)
        if not (start := START.match(line)):
            _warn_of_near_miss(row, warn)
            continue
        try:
            words = _words(line[start.end() :].split("\n"))
        except ValueError as error:
            raise WiringError(f"row {row.number}: {str(error).lower()}") from None

        for name in (word.partition("=")[0] for word in words if word.startswith("--")):
            if name in rows and name not in REPEATABLE:
                warn(f"row {row.number}: {name} replaces the one before it, in row {rows[name]}")
            rows[name] = row.number
        yield row.number, words


def check_misplaced(row: Row, warn: Warn) -> None:
    """Handles a row below the header that is not an LED."""
    if START.match(_text(row)):
        raise WiringError(f"row {row.number}: the options must stand above the header")
    if row.is_comment:
        _warn_of_near_miss(row, warn)


def _text(row: Row) -> str:
    return "\n".join(filter(None, row.cells))


def _warn_of_near_miss(row: Row, warn: Warn) -> None:
    if NEAR_MISS.search(_text(row)):
        warn(f'row {row.number} is only a comment; to give options, start it with "# options: --"')


def _words(cells: list[str]) -> list[str]:
    words: list[str] = []
    for cell in cells:
        own = shlex.split(re.sub(rf"(?<!\S){OPTION}", "--", cell).rstrip(",;| "))
        has_value = words and (not words[-1].startswith("--") or "=" in words[-1])
        # The spreadsheet has split one value into two cells at a comma, as in "--offset 11,0".
        if has_value and own and re.fullmatch(r"-?[0-9]+", own[0]):
            words[-1] += "," + own.pop(0)
        words += [re.sub(r"^--[^=]*", lambda name: name[0].lower(), word) for word in own]
    return words
