# SPDX-License-Identifier: GPL-2.0
"""Reads the options of wiring-to-overlay, from its command line and from a table."""

import argparse
import itertools
import re
from collections.abc import Iterable
from typing import NoReturn

from . import properties
from .chips import CHIPS, WiringError
from .pixels import Place
from .sheet import clean

DESCRIPTION = """\
Prints a device tree overlay for Lumissil LED drivers. Compile it with: dtc -@ -o leds.dtbo

The table has one LED in each row, under either of these headers:

  name,address,red,green,blue            name,address,dot,color
  key-1,0x50,SW1/CS1,SW2/CS1,SW3/CS1     power,0x34,OUT7,green

Any colour that the kernel names, such as white or amber, is a column like red, green and blue.
The columns max-microamp and trigger set a row's current limit and its default trigger.
A row whose first cell starts with # is a comment.
With the columns x and y, a row needs no name, and is then pixel-X-Y.
On the IS31FL3731, a dot is spelled C9-16.
A line such as "# options: --chip is31fl3731" above the header gives options. The command line wins.
With neither a table nor --matrix, the driver makes each dot an LED.
"""


def _bus(text: str) -> str:
    return text if re.fullmatch(r"(/[A-Za-z0-9,._+@-]+)+", text) else properties.label(text)


def _offset(text: str) -> Place:
    if not (found := re.fullmatch(r"(-?[0-9]{1,9}), ?(-?[0-9]{1,9})", text)):
        raise argparse.ArgumentTypeError(f"{text!r} is not two numbers, such as 17,0")
    return int(found[1]), int(found[2])


def _prefix(text: str) -> str:
    if not re.fullmatch(r"[!-.0-9;-~]+", text):
        raise argparse.ArgumentTypeError(
            f"{text!r} cannot start a name; use printable ASCII with no space, ':' or '/'"
        )
    return text


def _function(text: str) -> str:
    if not (name := clean(text)) or not name.isprintable():
        raise argparse.ArgumentTypeError(f"{text!r} cannot name an LED")
    return name


def _add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--chip", type=str.lower, choices=CHIPS)
    parser.add_argument("--bus", type=_bus, default="i2c1", help="a label or a path; default: i2c1")
    parser.add_argument(
        "--dtsi", action="store_true", help="print nodes for a board's own tree, not an overlay"
    )
    parser.add_argument("--encoding", help="of a table that is not Unicode, such as cp1252")
    parser.add_argument(
        "--dot-numbers",
        action="store_true",
        help="a dot may be its place among the PWM registers, from 0",
    )
    parser.add_argument(
        "--max-microamp", type=properties.cell, metavar="N", help="limit each LED's peak current"
    )
    parser.add_argument(
        "--retain-state-suspended",
        action="append",
        type=clean,
        metavar="NAME",
        help="keep this LED lit while the system sleeps; may repeat, and hold * or ?",
    )
    parser.add_argument(
        "--default-pattern",
        action="append",
        nargs=2,
        type=clean,
        metavar=("NAME", "PATTERN"),
        help="play a pattern such as '0 1000 255 1000' on this LED from boot; NAME is as above",
    )

    names = parser.add_argument_group("names")
    names.add_argument("--name-prefix", type=_prefix, metavar="PREFIX", help="as in left:rgb:esc")
    names.add_argument(
        "--rotate",
        type=int,
        choices=(0, 90, 180, 270),
        default=0,
        help="turn the pixel-X-Y names clockwise",
    )
    names.add_argument(
        "--offset", type=_offset, default=(0, 0), metavar="X,Y", help="and then move them"
    )

    dimmer = parser.add_argument_group("one LED that dims all chips of the table")
    dimmer.add_argument("--dimmer", type=_function, metavar="NAME", help="such as kbd_backlight")
    dimmer.add_argument(
        "--dimmed-by", type=properties.label, metavar="LABEL", help="a dimmer that exists already"
    )

    matrix = parser.add_argument_group("without a table")
    matrix.add_argument("--address", help="default: the chip's lowest")
    matrix.add_argument(
        "--matrix",
        type=str.lower,
        choices=("sw", "cs", "out", "row", "column"),
        help="RGB LEDs, each across three such lines",
    )
    orders = ["".join(order) for order in itertools.permutations("rgb")]
    matrix.add_argument(
        "--order", type=str.lower, choices=orders, help="of the three lines; default: rgb"
    )

    properties.add_arguments(parser)


def command_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="wiring-to-overlay",
        usage="%(prog)s [--chip CHIP] [--bus BUS] [OPTION...] [TABLE]",
        description=DESCRIPTION,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("table", nargs="?", metavar="TABLE", help="a CSV file, or - for stdin")
    _add_options(parser)
    return parser


class _TableParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise WiringError(message)


def merge(lines: Iterable[tuple[int, list[str]]], words: list[str] | None) -> argparse.Namespace:
    """Returns the options of a table, overridden by those of the command line."""
    parser = _TableParser(add_help=False, allow_abbrev=False)
    _add_options(parser)
    merged = parser.parse_args([])
    for row, line in lines:
        try:
            parser.parse_args(line, merged)
        except WiringError as error:
            raise WiringError(f"row {row}: {error}") from None

    # These options are lists, and argparse would append the command line's values to the table's.
    lists = {name: vars(merged).pop(name) for name in ("retain_state_suspended", "default_pattern")}
    command_parser().parse_args(words, merged)
    for name, from_table in lists.items():
        setattr(merged, name, getattr(merged, name) or from_table)
    return merged
