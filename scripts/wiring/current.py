# SPDX-License-Identifier: GPL-2.0
"""Checks current limits and budgets, as the driver refuses those that a chip cannot meet."""

import dataclasses
import math
from fractions import Fraction

from .board import Led
from .chips import Chip, Warn, WiringError
from .columns import LIMIT_COLUMN


@dataclasses.dataclass(frozen=True)
class Ratings:
    """The typical figures of a datasheet."""

    # The peak current of a dot, times the resistor, as if each of its registers held 256.
    volts: Fraction
    # The share of that current that remains at the lowest setting of the limiting register.
    least_share: Fraction
    # The share of the time in which a dot conducts, times the number of lines that are scanned.
    line_duty: Fraction
    # A resistor within the chip, in parallel with the board's.
    internal_siemens: Fraction = Fraction(0)
    # What the test for open and shorted LEDs needs for each dot, if that is not covered otherwise.
    test_microamp: int = 0

    def peak_microamp(self, iset_ohms: int) -> Fraction:
        return self.volts * (Fraction(1, iset_ohms) + self.internal_siemens) * 1_000_000


# Where a register scales each dot, the global current stays at 255 of 256.
GLOBAL_STEP = Fraction(1, 256)
SCALING_STEP = Fraction(255, 256 * 256)

OF_3733 = Ratings(Fraction(840), GLOBAL_STEP, 12 / Fraction("12.75"))
OF_3738 = Ratings(Fraction(1680), GLOBAL_STEP, 12 / Fraction("12.75"))
OF_3741 = Ratings(Fraction(383), SCALING_STEP, Fraction(32, 36))
RATINGS = {
    "is31fl3733b": OF_3733,
    "is31fl3738": OF_3738,
    "is32fl3738": OF_3738,
    "is31fl3743a": Ratings(Fraction(343), SCALING_STEP, 11 / Fraction("11.275")),
    "is32fl3238": Ratings(
        Fraction("153.6192"), SCALING_STEP, Fraction(1), Fraction(1, 283_000), test_microamp=400
    ),
    # This chip has no register for its current.
    "is31fl3731": Ratings(Fraction(680), Fraction(1), 9 / Fraction("10.5")),
    "is31fl3733": OF_3733,
    "is31fl3736": OF_3733,
    "is31fl3741": OF_3741,
    "is31fl3741a": OF_3741,
    "is31fl3746a": Ratings(Fraction(343), SCALING_STEP, 33 / Fraction("34.13")),
}


def least_microamp(chip: Chip, iset_ohms: int) -> int:
    """Returns the lowest limit that the driver accepts."""
    ratings = RATINGS[chip.name]
    return math.ceil(ratings.peak_microamp(iset_ohms) * ratings.least_share)


def least_budget(chip: Chip, iset_ohms: int, dots: int) -> int:
    """Returns the lowest budget that the driver accepts for that many dots."""
    ratings, lines = RATINGS[chip.name], chip.last_dot[0] if len(chip.last_dot) > 1 else 1
    duty = ratings.line_duty / lines if lines > 1 else 1
    # The driver rounds the current of a dot up to a 64th of a microamp.
    mean = Fraction(math.ceil(ratings.peak_microamp(iset_ohms) * duty * 64), 64)
    return max(math.ceil(dots * mean * GLOBAL_STEP), dots * ratings.test_microamp)


def check_budget(microamp: int, chip: Chip, iset_ohms: int | None, leds: list[Led]) -> None:
    """Without any `leds`, the driver makes each dot an LED."""
    if iset_ohms is None:
        raise WiringError("--supply-max-microamp needs --iset-ohms, which sets the current")
    dots = sum(len(led.dots) for led in leds) or math.prod(chip.last_dot)
    if microamp < (least := least_budget(chip, iset_ohms, dots)):
        raise WiringError(
            f"--supply-max-microamp {microamp} cannot be met with {dots} dots and {iset_ohms} ohms;"
            f" use {least} or more"
        )


def check_limit(source: str, microamp: int, chip: Chip, iset_ohms: int | None) -> None:
    if iset_ohms is None:
        raise WiringError(f"{source} needs --iset-ohms, the resistor that sets the current")
    if microamp < (least := least_microamp(chip, iset_ohms)):
        raise WiringError(
            f"{source} {microamp} cannot be met, as the {chip.name} gives at least {least}"
            f" microamps with {iset_ohms} ohms; use {least} or more, or fit a larger resistor"
        )


def check_rows(leds: list[Led], chip: Chip, iset_ohms: int | None) -> None:
    for led in leds:
        if led.max_microamp is not None:
            check_limit(f"row {led.row}: {LIMIT_COLUMN}", led.max_microamp, chip, iset_ohms)


def limited(led: Led, microamp: int, warn: Warn) -> Led:
    """Applies --max-microamp. If the row has a limit too, the lower one is used."""
    own = microamp if led.max_microamp is None else led.max_microamp
    if own > microamp:
        warn(f"row {led.row}: --max-microamp lowers the limit of {own} to {microamp}")
    return dataclasses.replace(led, max_microamp=min(own, microamp))
