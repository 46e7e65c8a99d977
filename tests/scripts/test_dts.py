# SPDX-License-Identifier: GPL-2.0
"""Tests the targets of dts/Makefile, its README, and the tables of earlier releases."""

import re
import shutil

from common import TOP, ScriptTest

RELEASED_TABLES = [
    "charlieplex-bonnet",
    "dz60rgb",
    "framework-16-ansi",
    "is31fl3741-13x9",
    "led-shim",
    "rgb-matrix-5x5",
    "scroll-phat-hd",
]
RELEASED_EXAMPLES = [
    "is31fl3733b",
    "is31fl3738",
    "is31fl3743a",
    "is32fl3238",
    "is32fl3738",
    "sync-cascade",
]


def parameters_in(entry):
    return set(re.findall(r"^(?:Params: | {8})(\S+)", entry[entry.index("Params:") :], re.M))


class DtsTest(ScriptTest):
    def test_each_target_makes_its_files(self):
        shutil.copytree(TOP / "scripts", self.folder / "scripts")
        names = RELEASED_TABLES + RELEASED_EXAMPLES
        files = [f"{name}.dtbo" for name in names] + [f"{name}.dtso" for name in RELEASED_TABLES]
        cases = [
            (["dz60rgb"], ["dz60rgb.dtso"]),
            (["keyboards", "products"], [f"{name}.dtso" for name in RELEASED_TABLES]),
            (files, files),
            ([], ["own.dtbo", *(f"{name}.dtbo" for name in names)]),
        ]
        for number, (targets, expected) in enumerate(cases):
            dts = self.folder / f"dts-{number}"
            for folder in ("examples", "keyboards", "products"):
                shutil.copytree(TOP / "dts" / folder, dts / folder)
            shutil.copy(TOP / "dts/Makefile", dts)
            shutil.copy(dts / "examples/is31fl3738.dtso", dts / "own.dtso")
            self.succeeds("make", "-s", "-C", dts, *targets)
            self.assertEqual([name for name in expected if not (dts / name).exists()], [])

    def test_an_edited_copy_of_an_example_is_not_passed_over(self):
        dts = shutil.copytree(TOP / "dts/examples", self.folder / "dts/examples").parent
        shutil.copy(TOP / "dts/Makefile", dts)
        source = (dts / "examples/is31fl3738.dtso").read_text()
        (dts / "is31fl3738.dtso").write_text(source.replace("is31fl3738", "is31fl3736"))
        self.succeeds("make", "-s", "-C", dts)
        self.assertIn(b"issi,is31fl3736", (dts / "is31fl3738.dtbo").read_bytes())

    def test_the_readme_has_each_overlay_and_parameter_in_the_pis_form(self):
        text = (TOP / "dts/README").read_text()
        self.assertLessEqual(max(map(len, text.splitlines())), 80)
        entries = {entry.split()[1]: entry for entry in text.split("\n\n\n")[1:]}
        for entry in entries.values():
            fields = [line[:8] for line in entry.splitlines() if not line.startswith(" " * 8)]
            self.assertEqual(fields, ["Name:   ", "Info:   ", "Load:   ", "Params: "])
        buses = parameters_in(entries.pop("lumissil-bus"))

        self.succeeds("make", "-s", "-C", TOP / "dts", f"OUT={self.folder}")
        self.assertEqual(set(entries), {path.stem for path in self.folder.glob("*.dtbo")})
        for name, entry in entries.items():
            overlay = self.folder / f"{name}.dtbo"
            real = self.succeeds("fdtget", "-p", overlay, "/__overrides__").decode().split()
            self.assertEqual(set(real), buses | parameters_in(entry) - {"lumissil-bus"}, name)
            source = self.succeeds("dtc", "-q", "-O", "dts", overlay).decode()
            # The names come again in __local_fixups__, if one chip points to another's dimmer.
            nodes = re.findall(r"led-controller@(..) \{", source.split("__overrides__")[0])
            self.assertEqual(re.findall(r"default 0x(..)", entry), nodes)
            # A running kernel refuses a symbol that is not within what the overlay adds.
            symbols = self.succeeds("dtc", "-q", "-O", "dts", overlay).split(b"__symbols__")[1]
            self.assertNotIn(b'"/fragment@0";', symbols.split(b"}")[0])

    def test_a_released_table_gives_the_released_nodes(self):
        def nodes(overlay):
            source = self.succeeds("dtc", "-q", "-O", "dts", overlay).decode()
            added = source[source.index("__overlay__") : source.index("__overrides__")]
            return re.sub(r"phandle = .*", "", added)

        for name, options in [
            ("scroll-phat-hd", "--chip is31fl3731"),
            ("is31fl3741-13x9", "--chip is31fl3741 --iset-ohms 2200 --max-microamp 20000"),
        ]:
            stored = TOP / "tests/stored/a419821" / name
            released = nodes(stored.with_suffix(".dtbo"))
            source = self.generate(options, stored.with_suffix(".csv").read_bytes())
            self.assertEqual(nodes(self.compile(source)), released)
            # Today's table differs only in the budget that the 13x9 has gained.
            source = self.generate("", (TOP / f"dts/products/{name}.csv").read_bytes())
            rest, budgets = re.subn(rb"issi,supply-max-microamp = <400000>;", b"", source)
            self.assertEqual((nodes(self.compile(rest)), budgets), (released, "13x9" in name))

        stored = TOP / "tests/stored/1b80a98"
        source = self.generate("", (stored / "badge.csv").read_bytes())
        self.assertEqual(nodes(self.compile(source)), nodes(stored / "badge.dtbo"))

    def test_the_two_13x9s_differ_by_a_rotation_of_colours(self):
        def rows(name):
            lines = (TOP / f"dts/products/{name}.csv").read_text().splitlines()
            return [line.split(",")[-5:] for line in lines if "SW" in line]

        turned = [[x, y, blue, red, green] for x, y, red, green, blue in rows("is31fl3741-13x9")]
        self.assertEqual((len(turned), turned), (117, rows("is31fl3741-13x9-rbg")))
