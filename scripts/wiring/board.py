# SPDX-License-Identifier: GPL-2.0
"""Describes the LEDs that a board wires to its chips."""

import itertools
from dataclasses import dataclass

from .chips import Chip, Dot, WiringError

# The LED core's limit for "prefix:color:function".
MAX_NAME_BYTES = 63
# The values of include/dt-bindings/leds/common.h.
MULTICOLORS = {"multicolor": 8, "rgb": 9}
COLORS = {
    "white": 0,
    "red": 1,
    "green": 2,
    "blue": 3,
    "amber": 4,
    "violet": 5,
    "yellow": 6,
    "ir": 7,
    "purple": 10,
    "orange": 11,
    "pink": 12,
    "cyan": 13,
    "lime": 14,
}
RGB_COLORS = ("red", "green", "blue")


@dataclass(frozen=True)
class Led:
    name: str
    address: int
    # The name of each colour, with its dot. A single-colour LED has one such pair.
    dots: tuple[tuple[str, Dot], ...]
    # The LED's row in the table, if it comes from a table.
    row: int | None = None
    is_retained: bool = False
    max_microamp: int | None = None
    trigger: str | None = None
    default_pattern: tuple[int, ...] = ()

    @property
    def color(self) -> str:
        """The kernel uses "rgb" for every LED that can mix any colour, and so for RGBW too."""
        colors = [color for color, _ in self.dots]
        if len(colors) == 1:
            return colors[0]
        return "rgb" if set(RGB_COLORS) <= set(colors) else "multicolor"


def check_names(leds: list[Led], prefix: str | None) -> None:
    """Refuses what the kernel would refuse or rename."""
    rows: dict[tuple[str, str], int | None] = {}
    for led in leds:
        where = f"row {led.row}: " if led.row else ""
        if led.name in (".", ".."):
            raise WiringError(f"{where}the driver refuses the name {led.name!r}; spell it out")
        room = MAX_NAME_BYTES - len(f"{led.color}:")
        if len(led.name.encode()) > room:
            raise WiringError(f"{where}the name is longer than {room} bytes")
        check_prefix(prefix, f"{led.color}:{led.name}")

        in_sysfs = led.name.replace("/", "!")
        if (other := rows.setdefault((led.color, in_sysfs), led.row)) != led.row:
            why = ', as sysfs spells "/" as "!"' if "!" in in_sysfs else ""
            raise WiringError(f"{where}the name {led.name!r} is already used in row {other}{why}")


def check_dimmer_name(name: str, leds: list[Led], prefix: str | None) -> None:
    """The dimmer is a white LED, so its name follows the rules for those."""
    if name in (".", "..") or len(f"white:{name}".encode()) > MAX_NAME_BYTES:
        raise WiringError(f"--dimmer: the driver refuses the name {name!r}")
    check_prefix(prefix, f"white:{name}")
    if any(led.color == "white" and led.name == name for led in leds):
        raise WiringError(f"--dimmer: the name {name!r} is already used by an LED")


def check_prefix(prefix: str | None, rest: str) -> None:
    if prefix and len(f"{prefix}:{rest}".encode()) > MAX_NAME_BYTES:
        raise WiringError(f"--name-prefix makes {prefix}:{rest} longer than {MAX_NAME_BYTES} bytes")


def regular_matrix(chip: Chip, address: int, across: str, order: str) -> list[Led]:
    """Fills a chip with RGB LEDs, each on three neighbouring lines of one kind."""
    axes = chip.axes
    if across not in axes:
        raise WiringError(f"--matrix {across}: the {chip.name} takes {' or '.join(axes)}")
    axis = axes.index(across)

    starts = [
        range(1, last - 1, 3) if index == axis else range(1, last + 1)
        for index, last in enumerate(chip.last_dot)
    ]
    if not all(starts):
        raise WiringError(f"--matrix {across}: a triple needs three lines")

    def triple(first: Dot) -> tuple[tuple[str, Dot], ...]:
        return tuple(
            (color, (*first[:axis], first[axis] + order.index(color[0]), *first[axis + 1 :]))
            for color in RGB_COLORS
        )

    return [
        Led(f"pixel-{number}", address, triple(first))
        for number, first in enumerate(itertools.product(*starts), 1)
    ]
