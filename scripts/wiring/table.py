# SPDX-License-Identifier: GPL-2.0
"""Makes LEDs of a wiring table's rows."""

from collections.abc import Callable

from . import pixels
from .board import COLORS, Led
from .chips import Chip, Dot, Warn, WiringError, whole_number
from .options_line import START
from .sheet import PLACE_COLUMNS, RGB_COLUMNS, SINGLE_COLUMNS, Row, Sheet


def read_leds(sheet: Sheet, chip: Chip, takes_numbers: bool, warn: Warn) -> list[Led]:
    sheet.need_once("name", "address", *RGB_COLUMNS, *SINGLE_COLUMNS)
    rows = list(sheet.rows())
    if not rows:
        raise WiringError("the table has a header and no LEDs")
    if not all(row.get("name") for _, row in rows):
        sheet.need_once(*PLACE_COLUMNS)

    leds: list[Led] = []
    dot_rows: dict[tuple[int, Dot], int] = {}
    for number, row in rows:
        try:
            led = _parse_row(number, row, chip, lambda text: chip.parse_dot(text, takes_numbers))
            for _, dot in led.dots:
                if (led.address, dot) in dot_rows:
                    other = dot_rows[led.address, dot]
                    raise WiringError(f"{chip.spell(dot)} is already used in row {other}")
                dot_rows[led.address, dot] = number
        except WiringError as error:
            is_misplaced = START.match(" ".join(row.values()))
            cause = "the options must stand above the header" if is_misplaced else error
            raise WiringError(f"row {number}: {cause}") from None
        leds.append(led)

    _warn_of_overruled_places(rows, warn)
    return leds


def _warn_of_overruled_places(rows: list[tuple[int, Row]], warn: Warn) -> None:
    """A name wins, and beside it the columns may hold anything, such as millimetres."""
    unused = []
    for number, row in rows:
        name, cells = row.get("name"), [row.get(column, "") for column in PLACE_COLUMNS]
        if not name or not any(cells):
            continue
        if (place := pixels.place_of(name)) is None:
            unused.append(number)
        elif any(cell and whole_number(cell) != n for cell, n in zip(cells, place, strict=True)):
            warn(f"row {number}: x and y are {cells[0]!r} and {cells[1]!r}, but {name} wins")
    if unused:
        warn(f"x and y have no effect where a row has a name of its own, as row {unused[0]} has")


def _cell(row: Row, column: str) -> str:
    if not row.get(column):
        raise WiringError(f"the {column} is missing")
    if "\ufffd" in row[column]:
        raise WiringError(f"the {column} is not UTF-8; name the file's --encoding, such as cp1252")
    return row[column]


def _name(row: Row) -> str:
    if row.get("name") or ("name" in row and not any(map(row.get, PLACE_COLUMNS))):
        return _cell(row, "name")

    def coordinate(column: str) -> int:
        value = whole_number(_cell(row, column))
        if value is None:
            raise WiringError(f"the {column} is {row[column]!r}; use a whole number from 0")
        return value

    return pixels.name_of((coordinate("x"), coordinate("y")))


def _parse_row(number: int, row: Row, chip: Chip, parse_dot: Callable[[str], Dot]) -> Led:
    is_rgb = any(row.get(column) for column in RGB_COLUMNS)
    if is_rgb and row.get("dot"):
        raise WiringError("give either a dot, or red, green and blue")

    address, name = chip.parse_address(_cell(row, "address")), _name(row)
    if not name.isprintable():
        raise WiringError(f"the name {name!r} has a control character")
    if is_rgb or "dot" not in row:
        return Led(name, address, tuple((c, parse_dot(_cell(row, c))) for c in RGB_COLUMNS), number)
    if (color := _cell(row, "color")) not in COLORS:
        raise WiringError(f"{color!r} is no colour; use {', '.join(COLORS)}")
    return Led(name, address, ((color, parse_dot(_cell(row, "dot"))),), number)
