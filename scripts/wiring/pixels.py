# SPDX-License-Identifier: GPL-2.0
"""Turns and moves the LEDs that are named pixel-X-Y."""

import dataclasses
import re

from .board import Led
from .chips import WiringError

# X runs right, and Y down.
Place = tuple[int, int]


def place_of(name: str) -> Place | None:
    found = re.fullmatch(r"pixel-([0-9]{1,18})-([0-9]{1,18})", name)
    return (int(found[1]), int(found[2])) if found else None


def name_of(place: Place) -> str:
    return "pixel-{}-{}".format(*place)


def move(leds: list[Led], degrees: int, offset: Place) -> list[Led]:
    """Turns the pixels clockwise, which puts their bounding box at 0,0, and then adds `offset`."""
    if not degrees and offset == (0, 0):
        return leds
    places = {led: place for led in leds if (place := place_of(led.name))}
    if not places:
        option = "--rotate" if degrees else "--offset"
        raise WiringError(f"{option}: no LED is named pixel-X-Y; give x and y in place of names")

    for _ in range(degrees // 90):
        left = min(x for x, _ in places.values())
        bottom = max(y for _, y in places.values())
        places = {led: (bottom - y, x - left) for led, (x, y) in places.items()}

    def moved(led: Led) -> Led:
        x, y = places[led][0] + offset[0], places[led][1] + offset[1]
        if min(x, y) < 0:
            raise WiringError(f"--offset would put {led.name} at {x},{y}, and places start at 0,0")
        return dataclasses.replace(led, name=name_of((x, y)))

    return [moved(led) if led in places else led for led in leds]
