# SPDX-License-Identifier: GPL-2.0
"""Checks a value for issi,default-pattern, as the driver refuses a chip that has a bad one."""

from .chips import WiringError, whole_number

MAX_PHASE_MS = 24 * 60 * 60 * 1000


def parse_pattern(text: str, full_scale: int) -> tuple[int, ...]:
    """Takes the text of hw_pattern, or the same numbers as a device tree has them."""

    def refuse(reason: str) -> WiringError:
        example = f"0 1000 {full_scale} 1000"
        return WiringError(f"--default-pattern: {text!r} {reason}; an example is {example!r}")

    words = text.strip().removeprefix("<").removesuffix(">").replace(",", " ").split()
    numbers = [number for word in words if (number := whole_number(word)) is not None]
    if len(numbers) != len(words) or len(numbers) not in (4, 6, 8, 10):
        raise refuse("is not two to five pairs of a level and a time")
    levels, times = numbers[::2], numbers[1::2]
    if max(levels) > full_scale:
        raise refuse(f"has a level above {full_scale}")
    if max(times) > MAX_PHASE_MS:
        raise refuse("has a time of more than a day")
    if times[1:] == [0]:
        raise refuse("is a fade, which plays only once")
    if any(times[4:]):
        raise refuse("has a time in its fifth pair")

    # Each pair is a rise, a hold, a fall or an off time, and a loop has each of those at most once.
    loop = levels[:4]
    phases = set(zip(loop, loop[1:] + loop[:1], strict=True))
    if len(set(levels)) != 2 or len(set(loop)) != 2 or len(phases) != len(loop) or not any(times):
        raise refuse("does not rise and fall between two levels")
    return tuple(numbers)
