# SPDX-License-Identifier: GPL-2.0
"""Tests the generator's output for a board's own tree."""

import textwrap

from common import TOP, ScriptTest

BOARD = """/dts-v1/;
/ {
    #address-cells = <1>;
    #size-cells = <1>;
    i2c1: i2c@1000 { reg = <0x1000 4>; #address-cells = <1>; #size-cells = <0>; };
};
"""


class DtsiTest(ScriptTest):
    def tree(self, nodes=b""):
        path = self.folder / "board.dtb"
        self.succeeds("dtc", "-@", "-O", "dtb", "-o", path, stdin=BOARD.encode() + nodes)
        return path

    def sorted_source(self, tree):
        lines = self.succeeds("dtc", "-q", "-s", "-O", "dts", tree).decode().splitlines()
        return [line for line in lines if "phandle" not in line and "issi,dimmer" not in line]

    def test_the_colours_are_in_order_on_a_bus_given_by_label_or_by_path(self):
        for bus in ("i2c1", "/i2c@1000"):
            tree = self.tree(self.generate(f"--chip is31fl3733b --matrix sw --dtsi --bus {bus}"))
            led = "/i2c@1000/led-controller@50/multi-led-0"
            children = self.succeeds("fdtget", "-l", tree, led).decode().split()
            colors = [self.succeeds("fdtget", tree, f"{led}/{name}", "color") for name in children]
            self.assertEqual(colors, [b"1\n", b"2\n", b"3\n"])

    def test_each_shipped_table_gives_the_nodes_of_its_overlay(self):
        tables = sorted(TOP.glob("dts/products/*.csv"))
        self.assertGreater(len(tables), 5)
        for table in tables:
            overlay = self.compile(self.generate("", table.read_bytes()))
            applied = self.folder / "applied.dtb"
            self.succeeds("fdtoverlay", "-i", self.tree(), "-o", applied, overlay)
            included = self.tree(self.generate("--dtsi", table.read_bytes()))
            self.assertEqual(self.sorted_source(included), self.sorted_source(applied), table)

    def test_the_table_on_the_manuals_page_for_products(self):
        page = (TOP / "Documentation/leds/lumissil/product.rst").read_text()
        table = textwrap.dedent(page.split("::\n\n")[1].split("\n\n")[0])
        tree = self.tree(self.generate("--dtsi", table.encode()))
        status = ("/i2c@1000/led-controller@20/multi-led-0", "issi,default-pattern")
        self.assertEqual(self.succeeds("fdtget", tree, *status), b"0 1000 160 1300\n")
