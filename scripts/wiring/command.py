# SPDX-License-Identifier: GPL-2.0
"""Runs the steps of wiring-to-overlay, from reading its input to writing its output."""

import argparse
import contextlib
import dataclasses
import fnmatch
import functools
import sys
from collections.abc import Callable, Iterator

from . import current, pixels, properties
from .arguments import command_parser, merge
from .board import RGB_COLORS, Led, check_dimmer_name, check_names, check_prefix, regular_matrix
from .chips import CHIPS, Chip, Warn, WiringError
from .options_line import read_options
from .overlay import Controller, dimmer_label, render_include, render_overlay
from .patterns import parse_pattern
from .sheet import MAX_BYTES, Sheet
from .table import read_leds


@contextlib.contextmanager
def _blaming(table: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise WiringError(f"{table}: {error.strerror}") from None
    except WiringError as error:
        raise WiringError(f"{table}: {error}") from None


def _open_table(
    arguments: argparse.Namespace, words: list[str] | None, warn: Warn
) -> tuple[Sheet, argparse.Namespace]:
    """Returns the table, and the arguments with its options."""
    if arguments.table == "-":
        data = sys.stdin.buffer.read(MAX_BYTES + 1)
    else:
        with open(arguments.table, "rb") as file:
            data = file.read(MAX_BYTES + 1)
    # The table's options may name its encoding. That option can be read even with the wrong
    # encoding.
    first_look = merge(read_options(Sheet(data, arguments.encoding), lambda _: None), words)
    sheet = Sheet(data, first_look.encoding)
    return sheet, merge(read_options(sheet, warn), words)


def _iset_ohms(arguments: argparse.Namespace) -> int | None:
    return int(arguments.iset_ohms[0]) if arguments.iset_ohms else None


def _table_leds(arguments: argparse.Namespace, chip: Chip, sheet: Sheet, warn: Warn) -> list[Led]:
    for option in ("address", "matrix", "order"):
        if getattr(arguments, option) is not None:
            raise WiringError(f"--{option} is for use without a table")
    with _blaming(arguments.table):
        leds = read_leds(sheet, chip, arguments.dot_numbers, warn)
        # The names are checked before the pixels are moved, so that errors use the table's names.
        # They are checked again afterwards, because a move can make two names equal.
        check_names(leds, None)
        leds = pixels.move(leds, arguments.rotate, arguments.offset)
        check_names(leds, arguments.name_prefix)
        current.check_rows(leds, chip, _iset_ohms(arguments))
    return leds


def _matrix_leds(arguments: argparse.Namespace, chip: Chip, address: int) -> list[Led]:
    if arguments.dot_numbers or arguments.rotate or any(arguments.offset):
        raise WiringError("--dot-numbers, --rotate and --offset are for use with a table")
    if arguments.matrix:
        leds = regular_matrix(chip, address, arguments.matrix, arguments.order or "rgb")
        check_names(leds, arguments.name_prefix)
        return leds

    for option in ("order", "max_microamp", "retain_state_suspended", "default_pattern"):
        if getattr(arguments, option) is not None:
            raise WiringError(f"--{option.replace('_', '-')} needs LEDs to apply to; add --matrix")
    check_prefix(arguments.name_prefix, ":" + chip.spell(chip.last_dot).lower().replace("/", "-"))
    return []


def _wiring(
    arguments: argparse.Namespace, chip: Chip, sheet: Sheet | None, warn: Warn
) -> dict[int, list[Led]]:
    """Returns the LEDs at each address."""
    if sheet is not None:
        leds = _table_leds(arguments, chip, sheet, warn)
        addresses = sorted({led.address for led in leds})
        return {address: [led for led in leds if led.address == address] for address in addresses}

    address = (
        chip.addresses[0] if arguments.address is None else chip.parse_address(arguments.address)
    )
    return {address: _matrix_leds(arguments, chip, address)}


def _change_named(
    wiring: dict[int, list[Led]], option: str, name: str, change: Callable[[Led], Led]
) -> dict[int, list[Led]]:
    """Changes the LEDs of that name or, if there are none, those that match it."""
    names = {led.name for leds in wiring.values() for led in leds}
    chosen = {name} & names or set(fnmatch.filter(names, name))
    if not chosen:
        raise WiringError(f"{option}: no LED is named {name!r}; one is {min(names)!r}")
    return {
        address: [change(led) if led.name in chosen else led for led in leds]
        for address, leds in wiring.items()
    }


def _check_output_options(
    arguments: argparse.Namespace, chip: Chip, wiring: dict[int, list[Led]], warn: Warn
) -> None:
    """Checks the budget, the white balance and the dimmer against the LEDs."""
    all_leds = [led for leds in wiring.values() for led in leds]
    if (budget := arguments.supply_max_microamp) is not None:
        most_dots = max(wiring.values(), key=lambda leds: sum(len(led.dots) for led in leds))
        current.check_budget(budget, chip, _iset_ohms(arguments), most_dots)
    colors = {color for led in all_leds for color, _ in led.dots}
    if arguments.white_balance and colors.isdisjoint(RGB_COLORS):
        warn("--white-balance has no effect, as no dot is red, green or blue")
    if arguments.dimmer:
        check_dimmer_name(arguments.dimmer, all_leds, arguments.name_prefix)
        if arguments.dimmed_by and len(wiring) > 1:
            raise WiringError(
                "--dimmer and --dimmed-by cannot both serve several chips,"
                " as a chip can point to one dimmer only"
            )


def _overlay(arguments: argparse.Namespace, sheet: Sheet | None, warn: Warn) -> str:
    chip = CHIPS[arguments.chip]
    shared = properties.controller_properties(arguments, chip, warn)
    if arguments.scan_lines:
        chip = dataclasses.replace(chip, last_dot=(arguments.scan_lines[0], *chip.last_dot[1:]))
    wiring = _wiring(arguments, chip, sheet, warn)
    for name in arguments.retain_state_suspended or ():
        retain = functools.partial(dataclasses.replace, is_retained=True)
        wiring = _change_named(wiring, "--retain-state-suspended", name, retain)
    for name, text in arguments.default_pattern or ():
        pattern = parse_pattern(text, properties.full_scale(arguments, chip))
        play = functools.partial(dataclasses.replace, default_pattern=pattern)
        wiring = _change_named(wiring, "--default-pattern", name, play)

    if (limit := arguments.max_microamp) is not None:
        current.check_limit("--max-microamp", limit, chip, _iset_ohms(arguments))
        wiring = {
            address: [current.limited(led, limit, warn) for led in leds]
            for address, leds in wiring.items()
        }

    _check_output_options(arguments, chip, wiring, warn)

    clock = None if arguments.sync_output is None else chip.parse_address(arguments.sync_output)
    if clock is not None and clock not in wiring:
        raise WiringError(f"--sync-output: no LED is at {clock:#04x}")

    controllers: list[Controller] = []
    # The clock output comes first, so that it is the first to bind.
    for address in sorted(wiring, key=lambda address: address != clock):
        role = "output" if address == clock else "input"
        sync = [] if clock is None else [f'issi,sync-mode = "{role}";']
        # The first chip gets the dimmer, and the others point to it.
        dimmer, link = (None if controllers else arguments.dimmer), arguments.dimmed_by
        if arguments.dimmer and controllers:
            link = dimmer_label(chip, controllers[0].address)
        links = [f"issi,dimmer = <&{link}>;"] if link else []
        controllers.append(Controller(address, shared + sync + links, wiring[address], dimmer))
    if arguments.dtsi:
        return render_include(chip, arguments.bus, controllers)
    return render_overlay(chip, arguments.bus, controllers, bool(arguments.iset_ohms))


def main(words: list[str] | None = None) -> int:
    parser = command_parser()
    arguments, sheet = parser.parse_args(words), None

    def warn(text: str) -> None:
        table = "" if arguments.table is None else f"{arguments.table}: "
        print(f"{parser.prog}: warning: {table}{text}", file=sys.stderr)

    try:
        if arguments.table is not None:
            with _blaming(arguments.table):
                sheet, arguments = _open_table(arguments, words, warn)
        if arguments.chip is None:
            parser.error('--chip is required, here or in the table\'s line "# options:"')
        sys.stdout.write(_overlay(arguments, sheet, warn))
    except WiringError as error:
        print(f"{parser.prog}: {error}", file=sys.stderr)
        return 1
    return 0
