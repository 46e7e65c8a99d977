# SPDX-License-Identifier: GPL-2.0
"""Reads the line "# options: ...", which a spreadsheet may have quoted, split or padded."""

import re
import shlex
from collections.abc import Iterator

from .chips import Warn, WiringError
from .sheet import Sheet

# Autocorrection makes a dash of two hyphens, and a spreadsheet puts = or ' before them. A dash in
# a legacy code page does not decode.
OPTION = r"[=']?(?:--|[\u2010-\u2015\u2212\ufffd]{1,2})(?=[A-Za-z])"
START = re.compile(rf"\W*options\s*:\s*(?={OPTION})", re.IGNORECASE)


def read_options(sheet: Sheet, warn: Warn) -> Iterator[tuple[int, list[str]]]:
    """Yields the row and the words of each such line."""
    for number, cells in sheet.titles():
        line = "\n".join(cells)
        if start := START.match(line):
            try:
                yield number, _words(line[start.end() :].split("\n"))
            except ValueError as error:
                raise WiringError(f"row {number}: {str(error).lower()}") from None
        elif re.match(r"\W*options?\b.*\w", line, re.IGNORECASE | re.DOTALL):
            warn(f'row {number} is only a comment; to give options, start it with "# options: --"')


def _words(cells: list[str]) -> list[str]:
    words: list[str] = []
    for cell in cells:
        own = shlex.split(re.sub(rf"(?<!\S){OPTION}", "--", cell).rstrip(",;| "))
        has_value = words and (not words[-1].startswith("--") or "=" in words[-1])
        # The cell was cut from the one before at a comma, as in "--offset 11,0".
        if has_value and own and re.fullmatch(r"-?[0-9]+", own[0]):
            words[-1] += "," + own.pop(0)
        words += [re.sub(r"^--[^=]*", lambda name: name[0].lower(), word) for word in own]
    return words
