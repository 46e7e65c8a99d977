# SPDX-License-Identifier: GPL-2.0
"""Checks current limits, as the driver refuses one that the chip and its resistor cannot meet."""

import dataclasses
import math
from fractions import Fraction

from .board import Led
from .chips import Chip, Warn, WiringError
from .columns import LIMIT_COLUMN

# The lowest current is one step of the chip's limiting register. Where that register scales each
# dot, the global current stays at 255 of 256.
GLOBAL_STEP = Fraction(1, 256)
SCALING_STEP = Fraction(255, 256 * 256)

# The lowest peak current of a dot, times the resistor, in volts.
LEAST_VOLTS = {
    "is31fl3733b": 840 * GLOBAL_STEP,
    "is31fl3738": 1680 * GLOBAL_STEP,
    "is32fl3738": 1680 * GLOBAL_STEP,
    "is31fl3743a": 343 * SCALING_STEP,
    "is32fl3238": Fraction("153.6192") * SCALING_STEP,
    # This chip has no register for its current.
    "is31fl3731": Fraction(680),
    "is31fl3733": 840 * GLOBAL_STEP,
    "is31fl3736": 840 * GLOBAL_STEP,
    "is31fl3741": 383 * SCALING_STEP,
    "is31fl3741a": 383 * SCALING_STEP,
    "is31fl3746a": 343 * SCALING_STEP,
}
# A resistor within the chip, in parallel with the board's.
INTERNAL_OHMS = {"is32fl3238": 283_000}


def least_microamp(chip: Chip, iset_ohms: int) -> int:
    """Returns the lowest limit that the driver accepts."""
    siemens = Fraction(1, iset_ohms)
    if chip.name in INTERNAL_OHMS:
        siemens += Fraction(1, INTERNAL_OHMS[chip.name])
    return math.ceil(LEAST_VOLTS[chip.name] * siemens * 1_000_000)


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
