# SPDX-License-Identifier: GPL-2.0
"""Lists cases on both sides of each limit, for the driver, the binding and the generator."""

import contextlib
import dataclasses
import io
import itertools
import sys
from dataclasses import dataclass

from common import TOP

sys.path.insert(0, str(TOP / "scripts"))
from wiring.chips import CHIPS, Chip  # noqa: E402
from wiring.command import main  # noqa: E402
from wiring.current import least_budget, least_microamp  # noqa: E402
from wiring.properties import OPTIONS  # noqa: E402

# Each property of a pin, with its value in a tree and the generator's option.
PINS = {
    "reset-gpios": ("<&gpio 1 0>", "--reset-gpio=1"),
    "interrupts": ("<1 8>; interrupt-parent = <&gpio>", "--interrupt-gpio=1"),
    "issi,sync-mode": ('"output"', "--sync-output={address}"),
}
# The one property of a case that belongs to its LED.
LIMIT = "led-max-microamp"
BUDGET = "issi,supply-max-microamp"


def spell(value, separator):
    """Writes one number, or a tuple of them."""
    return separator.join(map(str, value)) if isinstance(value, tuple) else str(value)


@dataclass
class Case:
    number: int
    chip: Chip
    address: int
    dot: tuple
    # Names, each with a number, a tuple of them or None.
    properties: list
    # Whether a current limit comes from the table's column, or else from the option.
    has_column: bool = False
    # A schema cannot compute one property's limit from another's value.
    is_for_binding: bool = True

    def words(self):
        words = [self.chip.name, f"address={self.address}", "dot=" + "/".join(map(str, self.dot))]
        for name, value in self.properties:
            words.append(f"{name}={'' if value is None else spell(value, '/')}")
        return " ".join(words)

    def node(self):
        body = f'compatible = "issi,{self.chip.name}"; reg = <{self.address}>;'
        for name, value in self.properties:
            if name in PINS:
                body += f"{name} = {PINS[name][0]};"
            else:
                body += f"{name};" if value is None else f"{name} = <{spell(value, ' ')}>;"
        body += f"#address-cells = <{len(self.dot)}>; #size-cells = <0>;"
        body += f"led@1 {{ reg = <{' '.join(map(str, self.dot))}>; }};"
        return f"controller{self.number}@{self.address:x} {{ {body} }};"

    def suits_the_generator(self, table):
        row = f"x,{self.address},{self.chip.spell(self.dot)},red"
        words = [f"--chip={self.chip.name}", str(table)]
        for name, value in self.properties:
            if name in PINS:
                words.append(PINS[name][1].format(address=self.address))
            elif name == LIMIT and self.has_column:
                row += f",{value}"
            elif name == LIMIT:
                words.append(f"--max-microamp={value}")
            else:
                words.append(f"--{name[5:]}" + ("" if value is None else f"={spell(value, ',')}"))
        table.write_text(f"name,address,dot,color,max-microamp\n{row}")
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            try:
                return main(words) == 0
            except SystemExit:
                return False


def settings(chip):
    yield from ([(name, None)] for name in PINS)
    yield [(BUDGET, 400_000)]
    yield from ([("issi,iset-ohms", 20_000), (BUDGET, budget)] for budget in (0, 400_000))
    for gains in [(0, 128, 255), (0, 256, 0), (1, 2), (1, 2, 3, 4)]:
        yield [("issi,white-balance", gains)]
    for option in OPTIONS:
        name = f"issi,{option.name}"
        values = sorted({n for own in option.values.values() for n in (*own[:8], *own[-1:])})
        if not values:
            yield [(name, None)]
            continue
        if not any(chip.name in chips for chips in option.values):
            yield [(name, values[0])]
            continue

        # Some settings narrow others.
        others = [[]]
        if name.endswith("pull-ohms") and chip.name in ("is31fl3743a", "is31fl3746a"):
            others.append([(name.replace("ohms", "always"), None)])
        if name == "issi,oscillator-hz":
            others += [[("issi,pwm-bits", bits)] for bits in (10, 12, 16)]
        # Just below each run of consecutive values, and just above the last value.
        outside = [n - 1 for n in values if n > 0 and n - 1 not in values and n + 1 in values]
        for other, value in itertools.product(others, [*values, *outside, values[-1] + 1]):
            yield [*other, (name, value)]


def current_limits(chip):
    """The driver must accept the generator's lowest limit, and refuse a lower one."""
    yield [(LIMIT, 999_999)]
    for ohms in (1000, 2200, 6800, 20_000, 33_333, 1_000_000):
        least = least_microamp(chip, ohms)
        for limit in (0, least - 1, least, 999_999_999):
            yield [("issi,iset-ohms", ohms), (LIMIT, limit)]


def budgets(chip):
    """The same holds for the lowest budget, which depends on the scan lines too."""
    has_setting = chip.name.startswith("is31fl374")
    for ohms, lines in itertools.product((1000, 2200, 20_000, 1_000_000), (None, 1, 3)):
        if lines and not has_setting:
            continue
        scanned = dataclasses.replace(chip, last_dot=(lines, 1)) if lines else chip
        options = [("issi,iset-ohms", ohms)] + [("issi,scan-lines", lines)] * bool(lines)
        least = least_budget(scanned, ohms, 1)
        yield from ([*options, (BUDGET, budget)] for budget in (least - 1, least))


def all_cases():
    cases = []
    for chip in CHIPS.values():
        address, first = chip.addresses[0], (1,) * len(chip.axes)
        dots = itertools.product(*((0, last, last + 1) for last in chip.last_dot))
        cases += [(chip, own, first, []) for own in range(address - 1, chip.addresses[-1] + 2)]
        cases += [(chip, address, dot, []) for dot in dots]
        cases += [(chip, address, first, properties) for properties in settings(chip)]
        cases += [
            (chip, address, first, properties, has_column, False)
            for properties in current_limits(chip)
            for has_column in (False, True)
        ]
        cases += [(chip, address, first, properties, False, False) for properties in budgets(chip)]
        if len(first) == 2:
            lines = [("issi,scan-lines", 2)]
            cases += [(chip, address, (line, 1), lines, False, False) for line in (2, 3)]
    return [Case(number, *case) for number, case in enumerate(cases)]
