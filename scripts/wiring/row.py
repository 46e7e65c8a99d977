# SPDX-License-Identifier: GPL-2.0
"""Converts one row of a table to an LED."""

import re

from . import pixels
from .board import COLORS, RGB_COLORS, Led
from .chips import Chip, Dot, Warn, WiringError, whole_number
from .columns import COLOR_COLUMNS, LIMIT_COLUMN, PLACE_COLUMNS
from .sheet import Row, clean
from .triggers import parse_trigger

# Each column of the header, with what the row has there.
Cells = dict[str, str]

# What a person types into a cell to say that it is empty on purpose.
DASHES = ("-", "\u2013", "\u2014")
# A spreadsheet saves one of these in place of a formula that has failed. That happens to a key that
# is named "=", which it takes for a formula.
FORMULA_ERROR = re.compile(r"#(n/a|div/0!|(ref|value|num|null|error)!|name\?)", re.IGNORECASE)


def cells_of(row: Row) -> Cells:
    cells = dict.fromkeys(row.header.columns, "")
    for column, cell in zip(row.header.columns, row.cells, strict=False):
        cells[column] = cell if column == "trigger" else clean(cell)
    return cells


def parse_row(row: Row, chip: Chip, takes_numbers: bool, warn: Warn) -> Led:
    if any(row.cells[len(row.header.columns) :]):
        raise WiringError("there are more cells than the header has")
    cells = cells_of(row)
    address, name = chip.parse_address(_required(cells, "address")), _name(cells)
    if not name.isprintable():
        raise WiringError(f"the name {name!r} has a control character")
    if FORMULA_ERROR.fullmatch(name):
        warn(f"the name {name!r} looks like a spreadsheet's error")
    elif name.startswith("#") and name != "#":
        warn(f"{name!r} is an LED; for a comment, start the row's first cell with #")

    dots: list[tuple[str, Dot]] = [
        (color, chip.parse_dot(text, takes_numbers)) for color, text in _dots(cells).items()
    ]
    trigger = _optional(cells, "trigger")
    led = Led(
        name,
        address,
        tuple(dots),
        row.number,
        max_microamp=_limit(cells),
        trigger=parse_trigger(trigger, warn) if trigger else None,
    )
    if (color := _optional(cells, "color")) and color != led.color:
        warn(f"the color {color!r} is ignored, as the row's dots make it {led.color}")
    return led


def _required(cells: Cells, column: str) -> str:
    if not cells.get(column):
        raise WiringError(f"the {column} is missing")
    if "\ufffd" in cells[column]:
        raise WiringError(f"the {column} is not UTF-8; name the file's --encoding, such as cp1252")
    return cells[column]


def _optional(cells: Cells, column: str) -> str | None:
    return None if cells.get(column, "") in ("", *DASHES) else _required(cells, column)


def _name(cells: Cells) -> str:
    if cells.get("name") or ("name" in cells and not any(map(cells.get, PLACE_COLUMNS))):
        return _required(cells, "name")

    def coordinate(column: str) -> int:
        value = whole_number(_required(cells, column))
        if value is None:
            raise WiringError(f"the {column} is {cells[column]!r}; use a whole number from 0")
        return value

    return pixels.name_of((coordinate("x"), coordinate("y")))


def _dots(cells: Cells) -> dict[str, str]:
    """Returns each colour with the text of its dot."""
    dots = {color: text for color in COLOR_COLUMNS if (text := _optional(cells, color))}
    if not dots:
        if "dot" not in cells:
            raise WiringError("no colour has a dot")
        if (color := _required(cells, "color")) not in COLORS:
            raise WiringError(f"{color!r} is no colour; use {', '.join(COLORS)}")
        return {color: _required(cells, "dot")}

    if _optional(cells, "dot"):
        raise WiringError(f"give either a dot, or the colours' own columns such as {min(dots)}")
    # If red, green or blue is missing, a forgotten cell is more likely than an LED without that
    # colour.
    if all(color in cells for color in RGB_COLORS) and any(color in dots for color in RGB_COLORS):
        for color in RGB_COLORS:
            if not cells[color]:
                raise WiringError(f"the {color} is missing; write - if the LED has none")
    return dots


def _limit(cells: Cells) -> int | None:
    if (text := _optional(cells, LIMIT_COLUMN)) is None:
        return None
    if (microamp := whole_number(text)) is None:
        raise WiringError(
            f"the {LIMIT_COLUMN} is {text!r}; use a whole number with no unit and no separator,"
            " such as 5000 for 5 mA"
        )
    return microamp
