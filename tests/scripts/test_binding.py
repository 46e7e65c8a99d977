# SPDX-License-Identifier: GPL-2.0
"""The binding accepts the project's overlays, and enforces each chip's limits."""

import os
import re
import tempfile
from pathlib import Path

from common import TOP, ScriptTest, needs_native_source, run
from limits import CHIPS, all_cases

BASE = b"""/dts-v1/; / {
    #address-cells = <1>; #size-cells = <1>;
    gpio: gpio {
        gpio-controller; #gpio-cells = <2>; interrupt-controller; #interrupt-cells = <2>;
    };
    i2c1: i2c { };
};"""


@needs_native_source
class BindingTest(ScriptTest):
    @classmethod
    def setUpClass(cls):
        kernel = Path(run(TOP / "scripts/kernel/source", check=True).stdout.decode().strip())
        bindings = "Documentation/devicetree/bindings/leds"
        cls.schema = tempfile.NamedTemporaryFile(suffix=".json")  # noqa: SIM115
        cls.addClassCleanup(cls.schema.close)

        with tempfile.TemporaryDirectory() as folder:
            leds = Path(folder, "leds")
            leds.mkdir()
            shared = [
                kernel / bindings / f"{name}.yaml" for name in ("common", "leds-class-multicolor")
            ]
            for path in [*shared, *(TOP / bindings).iterdir()]:
                (leds / path.name).write_bytes(path.read_bytes())
            run("dt-mk-schema", "-j", "-o", cls.schema.name, folder, check=True)

    def findings(self, sources):
        """Applies each overlay to a board of its own, and returns what the binding says of each."""
        base = self.folder / "base.dtb"
        self.succeeds("dtc", "-q", "-@", "-o", base, stdin=BASE)
        trees = [self.folder / f"tree-{index}.dtb" for index in range(len(sources))]
        for source, tree in zip(sources, trees, strict=True):
            overlay = self.folder / "overlay.dtbo"
            self.succeeds("dtc", "-q", "-@", "-o", overlay, stdin=source)
            self.succeeds("fdtoverlay", "-i", base, "-o", tree, overlay)
        result = run("dt-validate", "-s", self.schema.name, "-l", "issi", *trees)
        lines = (result.stdout + result.stderr).decode().splitlines()
        return [[line for line in lines if f"/{tree.name}: " in line] for tree in trees]

    def test_the_overlays_compile_without_warnings_and_validate(self):
        self.succeeds("make", "-s", "-C", TOP / "dts", f"OUT={self.folder}")
        paths = [*self.folder.glob("*.dtso"), *TOP.glob("dts/examples/*.dtso")]
        sources = [path.read_bytes() for path in paths]
        self.assertEqual(self.findings(sources), [[]] * 17)

    def test_the_overlays_of_the_sample_tables_validate(self):
        tables = sorted((TOP / "tests/tables").glob("*.csv"))
        sources = [self.generate_with_notes("", table.read_text())[0] for table in tables]
        self.assertEqual(self.findings(sources), [[]] * 5)

    def binding_accepts(self, cases):
        counts = "#address-cells = <1>; #size-cells = <0>;"
        nodes = "".join(case.node() for case in cases)
        tree = self.folder / "tree.dtb"
        self.succeeds(
            "dtc", "-q", "-o", tree, stdin=BASE + f"&i2c1 {{ {counts} {nodes} }};".encode()
        )
        result = run("dt-validate", "-s", self.schema.name, "-l", "issi", tree)
        found = [line for line in result.stderr.decode().splitlines() if "/tree.dtb: " in line]
        refused = {int(re.search(r"controller(\d+)@", line)[1]) for line in found}
        return [case.number not in refused for case in cases]

    def driver_says(self, cases):
        """Returns the driver's parts, their properties, and what it makes of each case."""
        path = self.folder / "cases"
        path.write_text("".join(f"{case.words()}\n" for case in cases))
        test = "test -q -p properties agreement::judge -- --ignored --nocapture"
        result = run(
            TOP / "scripts/internal/cargo", *test.split(), env=os.environ | {"CASES": str(path)}
        )
        self.assertEqual(result.returncode, 0, result.stderr.decode())
        parts, names, answers = (
            re.findall(rf"{key}: (\S+)", result.stdout.decode())
            for key in ("part", "property", "accepts")
        )
        return parts, set(names), [answer == "true" for answer in answers]

    def test_the_driver_the_binding_and_the_generator_have_the_same_limits(self):
        cases = all_cases()
        parts, names, driver = self.driver_says(cases)
        self.assertEqual(parts, list(CHIPS))
        tried = {name for case in cases for name, _ in case.properties}
        self.assertEqual(names - tried, {"interrupts-extended"})

        binding = iter(self.binding_accepts([case for case in cases if case.is_for_binding]))
        for case, *answers in zip(cases, driver, strict=True):
            answers.append(case.suits_the_generator(self.folder / "table.csv"))
            if case.is_for_binding:
                answers.append(next(binding))
            self.assertEqual(len(set(answers)), 1, f"{case.words()}: {answers}")
        self.assertGreater(min(driver.count(True), driver.count(False)), 200)

    def test_each_chips_limits(self):
        def dot(cells, extra=""):
            counts = f"#address-cells = <{len(cells.split())}>; #size-cells = <0>;"
            return f"{counts} led@1 {{ reg = <{cells}>; color = <1>; {extra} }};"

        def multi(cells, own="", inner=""):
            return f"multi-led-0 {{ color = <8>; {own} {dot(cells, inner)} }};"

        def dimmer(properties):
            return f'dimmer {{ function = "backlight"; {properties} }};'

        breath, short_breath = (f"issi,default-pattern = <{n}>;" for n in ("0 9 255 9", "0 9"))
        retained, prefix = "retain-state-suspended;", 'issi,name-prefix = "{}";'

        # Each is a chip, with an address and a body that are good, and a pair that is not.
        cases = [
            ("is31fl3733b", (0x5F, dot("12 16")), (0x50, dot("13 1"))),
            ("is31fl3733b", (0x50, multi("12 16")), (0x50, multi("1 17"))),
            ("is31fl3733b", (0x50, ""), (0x60, "")),
            *(
                ("is31fl3733b", (0x50, node("1 1", breath)), (0x50, node("1 1", short_breath)))
                for node in (dot, multi)
            ),
            *(
                ("is31fl3731", (0x74, dimmer("default-brightness = <255>;")), (0x74, dimmer(bad)))
                for bad in ("default-brightness = <256>;", "color = <9>;", "max-brightness = <9>;")
            ),
            *(
                ("is31fl3731", (0x74, prefix.format("a-1.B")), (0x74, prefix.format(bad)))
                for bad in ("a:b", "a/b", "a b", 'a", "b')
            ),
            ("is31fl3733b", (0x50, dot("1 1", retained)), (0x50, retained)),
            ("is31fl3733b", (0x50, multi("1 1", retained)), (0x50, multi("1 1", "", retained))),
            (
                "is31fl3738",
                (0x55, dot("6 8", "max-brightness = <511>;")),
                (0x55, dot("6 8", "max-brightness = <512>;")),
            ),
            ("is32fl3738", (0x5A, multi("6 8")), (0x5A, multi("7 8"))),
            ("is32fl3738", (0x5F, ""), (0x51, "")),
            ("is31fl3743a", (0x2F, dot("11 18")), (0x20, dot("11 19"))),
            ("is31fl3743a", (0x20, ""), (0x20, "reset-gpios = <&gpio 1 0>;")),
            ("is32fl3238", (0x37, dot("18")), (0x34, dot("0"))),
            ("is32fl3238", (0x34, multi("18")), (0x34, multi("1 1"))),
            (
                "is32fl3238",
                (0x34, "issi,pwm-bits = <16>; issi,oscillator-hz = <8000000>;"),
                (0x34, "issi,pwm-bits = <16>; issi,oscillator-hz = <1000000>;"),
            ),
        ]
        found = self.findings(
            [node(chip, *each) for chip, good, bad in cases for each in (good, bad)]
        )
        for case, good, bad in zip(cases, found[::2], found[1::2], strict=True):
            self.assertEqual(good, [], case)
            self.assertNotEqual(bad, [], case)


def node(chip, address, body):
    return f"""/dts-v1/; /plugin/; &i2c1 {{ #address-cells = <1>; #size-cells = <0>;
        led-controller@{address:x} {{ compatible = "issi,{chip}"; reg = <{address}>; {body} }};
    }};""".encode()
