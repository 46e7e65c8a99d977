# SPDX-License-Identifier: GPL-2.0
"""Defines the command-line options that set a controller's properties."""

import argparse
import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass

from .chips import CHIPS, Chip, Warn, WiringError
from .overlay import quote

ALL = tuple(CHIPS)
IS3733B, IS3743, IS3238 = ("is31fl3733b",), ("is31fl3743a",), ("is32fl3238",)
IS3733_3736, IS3738 = ("is31fl3733", "is31fl3736"), ("is31fl3738", "is32fl3738")
IS3741, IS3741A, IS3746 = ("is31fl3741", "is31fl3741a"), ("is31fl3741a",), ("is31fl3746a",)
BREATHING = IS3733B + IS3733_3736 + IS3738
SWITCHED_PULLS = IS3743 + IS3746
SPREADING = IS3743 + IS3746 + IS3238

IRQ_TYPE_LEVEL_LOW = 8
OSCILLATORS = (16000000, 8000000, 1000000, 500000, 250000, 125000, 62000, 31000)

Values = dict[tuple[str, ...], Sequence[int]]

PULLS: Values = {
    IS3733_3736 + IS3738 + IS3741: (0, 500, 1000, 2000, 4000, 8000, 16000, 32000),
    SWITCHED_PULLS: (0, 500, 1000, 2000, 4000, 8000),
}


@dataclass(frozen=True)
class Option:
    """An `issi,` property and the option of the same name."""

    name: str
    # The allowed values for each group of chips that has the property. A flag has no values.
    values: Values
    is_list: bool = False

    def allowed(self, chip: Chip) -> Sequence[int]:
        for chips, values in self.values.items():
            if chip.name in chips:
                return values
        raise WiringError(f"--{self.name}: the {chip.name} has no such setting")


OPTIONS = (
    Option("iset-ohms", {ALL: range(1000, 1000001)}),
    Option("reset-check-ms", {ALL: (0, *range(100, 60001))}),
    Option("gamma", {ALL: ()}),
    Option("sw-pull-ohms", {IS3733B: (0, 500, 3000, 4000, 8000, 16000, 32000), **PULLS}),
    Option("cs-pull-ohms", {IS3733B: (0, 500, 3000, 8000, 16000, 32000, 68000), **PULLS}),
    Option("sw-pull-always", {SWITCHED_PULLS: ()}),
    Option("cs-pull-always", {SWITCHED_PULLS: ()}),
    Option(
        "pwm-frequency-hz",
        {
            IS3733B: (1050, 2100, 4200, 8400, 26700),
            IS3741A: (900, 1800, 3600, 29000),
            IS3746: (453, 906, 1810, 3630, 7250, 14500, 29000),
        },
    ),
    Option("scan-lines", {IS3743: range(1, 12), IS3741: range(1, 10), IS3746: range(1, 5)}),
    Option("high-logic-threshold", {IS3743 + IS3741: ()}),
    Option("pwm-bits", {IS3738: (8, 9), IS3238: (8, 10, 12, 16)}),
    Option("oscillator-hz", {IS3238: OSCILLATORS}),
    Option("phase-delay", {SPREADING: ()}),
    Option("clock-phase-groups", {IS3238: range(1, 7)}, is_list=True),
    Option("dc-groups", {IS3238: range(1, 4)}, is_list=True),
    Option("spread-spectrum-percent", {SPREADING: (5, 15, 24, 34)}),
    Option("spread-spectrum-cycle-us", {SPREADING: (1980, 1200, 820, 660)}),
    Option("thermal-rolloff-celsius", {SPREADING: (140, 120, 100, 90)}),
    Option("thermal-rolloff-percent", {SPREADING: (100, 75, 55, 30)}),
)


def label(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a device tree label")
    return text


def cell(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number from 0 to 999999999")
    return int(text)


def cells(text: str) -> list[int]:
    return sorted({cell(part) for part in text.split(",")})


def gains(text: str) -> list[int]:
    parts = re.split(r"\s*,\s*|\s+", text.strip())
    if len(parts) != 3 or not all(re.fullmatch(r"[0-9]{1,3}", n) and int(n) < 256 for n in parts):
        raise argparse.ArgumentTypeError(
            f"{text!r} is not three gains from 0 to 255, such as 255,160,128"
        )
    return [*map(int, parts)]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    pins = parser.add_argument_group("pins, shared by all chips of the table")
    pins.add_argument(
        "--gpio-controller", type=label, default="gpio", metavar="LABEL", help="default: gpio"
    )
    pins.add_argument("--enable-gpio", type=cell, metavar="LINE", help="SDB")
    pins.add_argument("--reset-gpio", type=cell, metavar="LINE", help="IICRST")
    pins.add_argument("--interrupt-gpio", type=cell, metavar="LINE", help="INTB")
    pins.add_argument("--vcc-supply", type=label, metavar="LABEL", help="a regulator")
    pins.add_argument("--sync-output", metavar="ADDRESS", help="this chip clocks the others")

    group = parser.add_argument_group("controller properties, each as issi,<name> in the binding")
    group.add_argument("--supply-max-microamp", type=cell, metavar="N", help="for each chip")
    group.add_argument("--white-balance", type=gains, metavar="R,G,B")
    for option in OPTIONS:
        if not any(option.values.values()):
            group.add_argument(f"--{option.name}", action="store_const", const=[])
        elif option.is_list:
            group.add_argument(f"--{option.name}", type=cells, metavar="N,N")
        else:
            group.add_argument(f"--{option.name}", type=cell, nargs=1, metavar="N")


def controller_properties(arguments: argparse.Namespace, chip: Chip, warn: Warn) -> list[str]:
    """Returns the lines that all controllers of the overlay share."""
    lines = _pins(arguments, chip)
    if arguments.name_prefix:
        lines.append(f"issi,name-prefix = {quote(arguments.name_prefix)};")
    if arguments.supply_max_microamp is not None:
        lines.append(f"issi,supply-max-microamp = <{arguments.supply_max_microamp}>;")
    if arguments.white_balance:
        lines.append(f"issi,white-balance = <{' '.join(map(str, arguments.white_balance))}>;")
    for option in OPTIONS:
        values: list[int] | None = getattr(arguments, option.name.replace("-", "_"))
        if values is None:
            continue
        allowed = _narrow(option.name, option.allowed(chip), arguments, chip)
        for value in values:
            if value not in allowed:
                raise WiringError(
                    f"--{option.name}: {value} is not allowed; use {_describe(allowed)}"
                )
        lines.append(
            f"issi,{option.name}" + (f" = <{' '.join(map(str, values))}>;" if values else ";")
        )

    if arguments.spread_spectrum_cycle_us and not arguments.spread_spectrum_percent:
        warn("--spread-spectrum-cycle-us has no effect without --spread-spectrum-percent")
    return lines


def full_scale(arguments: argparse.Namespace, chip: Chip) -> int:
    """Returns the highest level of a dot."""
    default_bits = 9 if chip.name.endswith("3738") else 8
    return (1 << int(arguments.pwm_bits[0] if arguments.pwm_bits else default_bits)) - 1


def _narrow(
    name: str, allowed: Sequence[int], arguments: argparse.Namespace, chip: Chip
) -> Sequence[int]:
    """Applies the limits that one setting puts on another."""
    if name == "oscillator-hz" and arguments.pwm_bits:
        return allowed[: {10: 6, 12: 4, 16: 2}.get(arguments.pwm_bits[0])]
    if name.endswith("-pull-ohms") and chip.name in SWITCHED_PULLS:
        return (
            allowed[2:]
            if getattr(arguments, f"{name[:2]}_pull_always") is not None
            else allowed[:4]
        )
    return allowed


def _describe(allowed: Sequence[int]) -> str:
    """Lists the values, and writes three or more consecutive ones as a range."""
    parts: list[str] = []
    for _, pairs in itertools.groupby(enumerate(allowed), lambda pair: pair[1] - pair[0]):
        run = [value for _, value in pairs]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run)
    return ", ".join(parts)


def _pins(arguments: argparse.Namespace, chip: Chip) -> list[str]:
    for name, chips in (
        ("reset-gpio", IS3733B + IS3733_3736),
        ("interrupt-gpio", BREATHING),
        ("sync-output", BREATHING + IS3743),
    ):
        if getattr(arguments, name.replace("-", "_")) is not None and chip.name not in chips:
            raise WiringError(f"--{name}: the {chip.name} has no such pin")

    users: dict[int, str] = {}
    for name in ("enable", "reset", "interrupt"):
        line = getattr(arguments, f"{name}_gpio")
        if line is not None and (other := users.setdefault(line, name)) != name:
            raise WiringError(f"--{name}-gpio: line {line} is already used by --{other}-gpio")

    gpio = arguments.gpio_controller
    lines = []
    if arguments.vcc_supply is not None:
        lines.append(f"vcc-supply = <&{arguments.vcc_supply}>;")
    if arguments.enable_gpio is not None:
        lines.append(f"enable-gpios = <&{gpio} {arguments.enable_gpio} 0>;")
    if arguments.reset_gpio is not None:
        lines.append(f"reset-gpios = <&{gpio} {arguments.reset_gpio} 0>;")
    if arguments.interrupt_gpio is not None:
        lines.append(f"interrupt-parent = <&{gpio}>;")
        lines.append(f"interrupts = <{arguments.interrupt_gpio} {IRQ_TYPE_LEVEL_LOW}>;")
    return lines
