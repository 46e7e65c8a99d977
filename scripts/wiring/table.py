# SPDX-License-Identifier: GPL-2.0
"""Converts a wiring table to LEDs, with a note for each part of it that is left out."""

import contextlib
import dataclasses
from collections.abc import Callable

from . import pixels
from .board import Led
from .chips import Chip, Dot, Warn, WiringError, whole_number
from .columns import KNOWN, PLACE_COLUMNS, Header
from .options_line import check_misplaced
from .row import FORMULA_ERROR, cells_of, parse_row
from .sheet import Row, Sheet


def read_leds(sheet: Sheet, chip: Chip, takes_numbers: bool, warn: Warn) -> list[Led]:
    def is_led(row: Row) -> bool:
        with contextlib.suppress(WiringError):
            parse_row(row, chip, takes_numbers, lambda _: None)
            return True
        return False

    for row in sheet.titles():
        _note_skipped_led(row, is_led, warn)
    rows = []
    for row in sheet.rows():
        if row.is_comment:
            check_misplaced(row, warn)
            _note_skipped_led(row, is_led, warn)
            _note_skipped_header(row, warn)
        else:
            rows.append(row)
    if not rows:
        raise WiringError("the table has a header and no LEDs")
    _check_columns(rows, warn)

    leds: list[Led] = []
    dot_rows: dict[tuple[int, Dot], int] = {}
    for row in rows:
        notes: list[str] = []
        try:
            led = parse_row(row, chip, takes_numbers, notes.append)
            for _, dot in led.dots:
                if (led.address, dot) in dot_rows:
                    other = dot_rows[led.address, dot]
                    raise WiringError(f"{chip.spell(dot)} is already used in row {other}")
                dot_rows[led.address, dot] = row.number
        except WiringError as error:
            check_misplaced(row, warn)
            raise WiringError(f"row {row.number}: {error}") from None
        for note in notes:
            warn(f"row {row.number}: {note}")
        leds.append(led)

    _warn_of_overruled_places(rows, warn)
    return leds


def _note_skipped_led(row: Row, is_led: Callable[[Row], bool], warn: Warn) -> None:
    """Handles a comment or a title."""
    if not row.is_comment:
        if is_led(row):
            warn(f"row {row.number} is left out, as it stands above the header")
        return

    cells = list(row.cells)
    first = cells[row.first_column]
    cells[row.first_column] = first.lstrip("# ")
    uncommented = dataclasses.replace(row, cells=cells)
    if is_led(row) or is_led(uncommented) or FORMULA_ERROR.fullmatch(first):
        warn(f"row {row.number} is left out, as {first!r} makes it a comment")


def _note_skipped_header(row: Row, warn: Warn) -> None:
    other = Header.parse(row.number, row.cells)
    if other and other.columns != row.header.columns:
        warn(f"row {row.number} is only a comment, so the header in row {row.header.row} holds")


def _check_columns(rows: list[Row], warn: Warn) -> None:
    notes: list[str] = []
    for header in dict.fromkeys(row.header for row in rows):
        header.need_once(*(column for column in KNOWN if column not in PLACE_COLUMNS))
        notes += header.unknown_columns()
    for row in rows:
        if not cells_of(row).get("name"):
            row.header.need_once(*PLACE_COLUMNS)
        notes += row.header.unnamed_columns(row.cells)
    for note in dict.fromkeys(notes):
        warn(note)


def _warn_of_overruled_places(rows: list[Row], warn: Warn) -> None:
    """If a row has a name, its x and y are not used. They may then hold, say, millimetres."""
    unused = []
    for row in rows:
        own = cells_of(row)
        name, cells = own.get("name"), [own.get(column, "") for column in PLACE_COLUMNS]
        if not name or not any(cells):
            continue
        if (place := pixels.place_of(name)) is None:
            unused.append(row.number)
        elif any(cell and whole_number(cell) != n for cell, n in zip(cells, place, strict=True)):
            warn(f"row {row.number}: x and y are {cells[0]!r} and {cells[1]!r}, but {name} wins")
    if unused:
        warn(f"x and y have no effect where a row has a name of its own, as row {unused[0]} has")
