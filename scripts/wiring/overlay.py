# SPDX-License-Identifier: GPL-2.0
"""Writes device tree source that needs no preprocessor and no include files."""

from dataclasses import dataclass

from .board import COLORS, MULTICOLORS, Led
from .chips import Chip, Dot

# This is the path of the fragment that dtc makes from the bus's node. A label cannot be used for
# it. A running kernel would refuse the overlay, because that label would point outside the nodes
# that the overlay adds.
FRAGMENT = "<&{/fragment@0}>"
BUS_ALIASES = (*(f"i2c{number}" for number in range(7)), "i2c_gpio")


@dataclass(frozen=True)
class Controller:
    address: int
    properties: list[str]
    leds: list[Led]
    # The name of its dimmer, if it has one.
    dimmer: str | None = None


def quote(text: str) -> str:
    """Makes a string literal, with every byte escaped that could mean anything to a tool."""
    plain = set(range(0x20, 0x7F)) - set(b'"\\')
    return '"' + "".join(chr(b) if b in plain else f"\\x{b:02x}" for b in text.encode()) + '"'


def dimmer_label(chip: Chip, address: int) -> str:
    return f"{_label(chip, address)}_dimmer"


def render_include(chip: Chip, bus: str, controllers: list[Controller]) -> str:
    """Returns a .dtsi file, which a board's tree includes after it has named the bus."""
    return "\n".join(_bus(chip, bus, controllers, is_overlay=False)) + "\n"


def render_overlay(chip: Chip, bus: str, controllers: list[Controller], knows_current: bool) -> str:
    parameters, prefixes, budgets = [], [], []
    for number, controller in enumerate(controllers, 1):
        label = _label(chip, controller.address)
        parameters.append(f'addr{number if len(controllers) > 1 else ""} = <&{label}>, "reg:0";')
        prefixes.append(f'<&{label}>, "issi,name-prefix"')
        budgets.append(f'<&{label}>, "issi,supply-max-microamp:0"')
    parameters.append(f"prefix = {', '.join(prefixes)};")
    if knows_current:
        parameters.append(f"supply-microamp = {', '.join(budgets)};")
    parameters += _bus_parameters()

    lines = [
        "/dts-v1/;",
        "/plugin/;",
        "",
        *_bus(chip, bus, controllers, is_overlay=True),
        "",
        *_node("/", _node("__overrides__", parameters)),
    ]
    return "\n".join(lines) + "\n"


def _label(chip: Chip, address: int) -> str:
    return f"{chip.name}_{address:x}"


def _bus(chip: Chip, bus: str, controllers: list[Controller], is_overlay: bool) -> list[str]:
    nodes = ["#address-cells = <1>;", "#size-cells = <0>;", 'status = "okay";']
    for controller in controllers:
        name = f"{_label(chip, controller.address)}: led-controller@{controller.address:x}"
        nodes += ["", *_node(name, _controller(chip, controller, is_overlay))]
    return _node(f"&{{{bus}}}" if bus.startswith("/") else f"&{bus}", nodes)


def _bus_parameters() -> list[str]:
    """Each parameter selects a bus by its path, as only a Pi's tree has labels for them."""
    paths = {alias: f"={alias}" for alias in BUS_ALIASES} | {"i2c-path": ""}
    return [
        f'{name} = {FRAGMENT}, "target?=0", {FRAGMENT}, "target-path{value}";'
        for name, value in paths.items()
    ]


def _node(name: str, body: list[str]) -> list[str]:
    return [f"{name} {{", *(f"\t{line}" if line else "" for line in body), "};"]


def _cell_counts(chip: Chip) -> list[str]:
    return [f"#address-cells = <{len(chip.last_dot)}>;", "#size-cells = <0>;"]


def _dot_node(color: str, dot: Dot, extra: list[str]) -> list[str]:
    name = "led@" + ",".join(f"{cell:x}" for cell in dot)
    reg = " ".join(map(str, dot))
    return _node(name, [f"reg = <{reg}>;", f"color = <{COLORS[color]}>; /* {color} */", *extra])


def _led_properties(led: Led) -> list[str]:
    lines = [f"function = {quote(led.name)};"]
    if led.max_microamp is not None:
        lines.append(f"led-max-microamp = <{led.max_microamp}>;")
    if led.trigger is not None:
        lines.append(f"linux,default-trigger = {quote(led.trigger)};")
    if led.default_pattern:
        lines.append(f"issi,default-pattern = <{' '.join(map(str, led.default_pattern))}>;")
    if led.is_retained:
        lines.append("retain-state-suspended;")
    return lines


def _controller(chip: Chip, controller: Controller, is_overlay: bool) -> list[str]:
    lines = [f'compatible = "issi,{chip.name}";', f"reg = <{controller.address:#04x}>;"]
    lines += controller.properties
    # dtc warns about cell counts that no child needs.
    if any(len(led.dots) == 1 for led in controller.leds):
        lines += _cell_counts(chip)
    if controller.dimmer is not None:
        body = [f"color = <{COLORS['white']}>; /* white */"]
        body.append(f"function = {quote(controller.dimmer)};")
        lines += ["", *_node(f"{dimmer_label(chip, controller.address)}: dimmer", body)]

    for index, led in enumerate(controller.leds):
        own = _led_properties(led)
        if len(led.dots) == 1:
            lines += ["", *_dot_node(*led.dots[0], own)]
            continue
        body = [f"color = <{MULTICOLORS[led.color]}>; /* {led.color} */", *own, *_cell_counts(chip)]
        # Applying an overlay reverses its nodes, and multi_index should then read red green blue.
        for color, dot in reversed(led.dots) if is_overlay else led.dots:
            body += _dot_node(color, dot, [])
        lines += ["", *_node(f"multi-led-{index}", body)]
    return lines
