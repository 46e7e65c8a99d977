# SPDX-License-Identifier: GPL-2.0
"""Describes the dots and the addresses of each chip."""

import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

# The cells of a `reg` property: SW and CS, the row and the column, or the output.
Dot = tuple[int, ...]

MATRIX, CHARLIEPLEXED, OUTPUTS = ("sw", "cs"), ("row", "column"), ("out",)
SPELLINGS: dict[tuple[str, ...], str] = {
    MATRIX: "SW{}/CS{}",
    CHARLIEPLEXED: "C{}-{}",
    OUTPUTS: "OUT{}",
}


class WiringError(Exception):
    """The input is wrong, and the message says how."""


# A function that is given a warning about input which is still used.
Warn = Callable[[str], None]


def whole_number(text: str) -> int | None:
    """Parses a whole number, to which a spreadsheet may have added decimals or an exponent.

    Exactly three decimals are ambiguous, because the point may separate thousands.
    """
    if re.fullmatch(r"[0-9]([.,][0-9]{1,18})?e\+0?[0-8]", text, re.IGNORECASE):
        value = Fraction(text.replace(",", "."))
        return int(value) if value.denominator == 1 else None
    found = re.fullmatch(r"\+?([0-9]{1,9})([.,]0{1,2})?", text)
    return int(found[1]) if found else None


def address_number(text: str) -> int | None:
    found = re.fullmatch(r"0x([0-9a-f]{1,8})|([0-9a-f]{1,8})h", text.lower())
    return int(found[1] or found[2], 16) if found else whole_number(text)


def _grid(*lines: range) -> tuple[Dot, ...]:
    return tuple(itertools.product(*lines))


@dataclass(frozen=True)
class Chip:
    name: str
    last_dot: Dot
    addresses: tuple[int, ...]
    axes: tuple[str, ...] = MATRIX
    # The dot of each PWM register. It is empty if each dot has one register, row after row.
    pwm_dots: tuple[Dot, ...] = ()

    def spell(self, dot: Dot) -> str:
        return SPELLINGS[self.axes].format(*dot)

    def parse_dot(self, text: str, takes_numbers: bool) -> Dot:
        allowed = f"{self.spell((1,) * len(self.axes))} to {self.spell(self.last_dot)}"
        text = text.lower()
        number = int(text, 16) if re.fullmatch(r"0x[0-9a-f]{1,8}", text) else whole_number(text)
        if number is None:
            dot = self._spelled_dot(text)
        elif takes_numbers:
            dot = self._numbered_dot(number)
        else:
            raise WiringError(
                f"{text!r} is a plain number; use {allowed}, or --dot-numbers if it is a PWM index"
            )

        if dot is None:
            raise WiringError(f"{text!r} is no dot of the {self.name}; use {allowed}")
        if not all(1 <= n <= last for n, last in zip(dot, self.last_dot, strict=True)):
            raise WiringError(f"{self.spell(dot)} is out of range; use {allowed}")
        return dot

    def _spelled_dot(self, text: str) -> Dot | None:
        number, gap = r"[ _]?([0-9]{1,9})", r"[\s/\\_,:;.x×\u2010-\u2015-]"
        forms: dict[tuple[str, ...], list[tuple[str, int]]] = {
            MATRIX: [(f"sw{number}{gap}*cs{number}", 1), (f"cs{number}{gap}*sw{number}", -1)],
            CHARLIEPLEXED: [(f"c{number}{gap}+([0-9]{{1,9}})", 1)],
            OUTPUTS: [(f"out{number}", 1)],
        }
        for form, direction in forms[self.axes]:
            if found := re.fullmatch(form, text):
                return tuple(map(int, found.groups()))[::direction]
        return None

    def _numbered_dot(self, number: int) -> Dot:
        dots = self.pwm_dots or _grid(*(range(1, last + 1) for last in self.last_dot))
        if number >= len(dots):
            raise WiringError(
                f"{number} is out of range; use 0 to {len(dots) - 1}, "
                "the place among the PWM registers and not their address"
            )
        return dots[number]

    def parse_address(self, text: str) -> int:
        text = text.lower()
        address = address_number(text)
        if address in self.addresses:
            return address

        hint = "use " + ", ".join(f"{own:#04x}" for own in self.addresses)
        if address is not None and address >> 1 in self.addresses:
            hint = f"that is the 8-bit form, and the 7-bit address is {address >> 1:#04x}"
        elif re.fullmatch(r"[0-9a-f]{2}", text) and int(text, 16) in self.addresses:
            hint = f"if it is hexadecimal, write 0x{text}"
        raise WiringError(f"{text!r} is no address of the {self.name}; {hint}")


# Each dot has two by two registers of the 3733's grid.
PWM_3738 = tuple((1 + row // 2, 1 + column // 2) for row, column in _grid(range(12), range(16)))
# Each output has two halves of two bytes.
PWM_3238 = tuple((1 + register // 4,) for register in range(72))
# CS31 to CS39 come after all the others.
PWM_3741 = _grid(range(1, 10), range(1, 31)) + _grid(range(1, 10), range(31, 40))

CHIPS = {
    chip.name: chip
    for chip in (
        Chip("is31fl3733b", (12, 16), tuple(range(0x50, 0x60))),
        Chip("is31fl3738", (6, 8), (0x50, 0x55, 0x5A, 0x5F), pwm_dots=PWM_3738),
        Chip("is32fl3738", (6, 8), (0x50, 0x55, 0x5A, 0x5F), pwm_dots=PWM_3738),
        Chip("is31fl3743a", (11, 18), tuple(range(0x20, 0x30))),
        Chip("is32fl3238", (18,), tuple(range(0x34, 0x38)), OUTPUTS, PWM_3238),
        Chip("is31fl3731", (9, 16), tuple(range(0x74, 0x78)), CHARLIEPLEXED),
        Chip("is31fl3733", (12, 16), tuple(range(0x50, 0x60))),
        Chip("is31fl3736", (12, 8), tuple(range(0x50, 0x60))),
        Chip("is31fl3741", (9, 39), tuple(range(0x30, 0x34)), pwm_dots=PWM_3741),
        Chip("is31fl3741a", (9, 39), tuple(range(0x30, 0x34)), pwm_dots=PWM_3741),
        Chip("is31fl3746a", (4, 18), tuple(range(0x60, 0x70))),
    )
}
