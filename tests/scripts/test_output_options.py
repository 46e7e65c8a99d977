# SPDX-License-Identifier: GPL-2.0
"""Tests the generator's options for the budget, the white balance, gamma and the dimmer."""

from common import ScriptTest

TABLE = "name,address,dot,color\na,0x50,SW1/CS1,red\nb,0x51,SW1/CS1,white\nc,0x51,SW1/CS2,blue\n"
CHIP = "--chip is31fl3733b"
FIRST, SECOND = (f"/fragment@0/__overlay__/led-controller@5{digit}" for digit in "01")


class OutputOptionsTest(ScriptTest):
    def reader(self, options, table=TABLE):
        overlay = self.compile(self.generate(options, table.encode()))
        return lambda *words: self.succeeds("fdtget", "-d", "-", overlay, *words).decode().strip()

    def test_each_chip_gets_the_budget_the_gains_and_gamma(self):
        options = "--iset-ohms 20000 --supply-max-microamp 9000 --white-balance 255,160,0 --gamma"
        read = self.reader(f"{CHIP} {options}")
        for node in (FIRST, SECOND):
            names = ("supply-max-microamp", "white-balance", "gamma")
            values = [read(node, f"issi,{name}") for name in names]
            self.assertEqual(values, ["9000", "255 160 0", ""])

    def test_a_spreadsheet_may_split_the_gains(self):
        for line in ("255,160,128,,", "255, 160, 128", '"255 160 128"'):
            read = self.reader("", f"# options: {CHIP} --white-balance {line}\n{TABLE}")
            self.assertEqual(read(FIRST, "issi,white-balance"), "255 160 128")

    def test_the_parameter_comes_with_the_resistor(self):
        source = self.generate(f"{CHIP} --iset-ohms 20000", TABLE.encode()).decode()
        targets = (f'<&is31fl3733b_5{digit}>, "issi,supply-max-microamp:0"' for digit in "01")
        self.assertIn(f"supply-microamp = {', '.join(targets)};", source)
        self.assertNotIn(b"supply-microamp", self.generate(CHIP, TABLE.encode()))

    def test_one_dimmer_serves_all_chips(self):
        read = self.reader(f"{CHIP} --dimmer kbd_backlight")
        self.assertEqual(read(f"{FIRST}/dimmer", "function"), "kbd_backlight")
        self.assertEqual(read(SECOND, "issi,dimmer"), read(f"{FIRST}/dimmer", "phandle"))
        self.assertEqual(read(FIRST, "issi,dimmer"), "-")
        self.assertEqual(read(f"{SECOND}/dimmer", "color"), "-")

        source = self.generate(f"{CHIP} --dimmed-by night", TABLE.encode())
        self.assertEqual(source.count(b"issi,dimmer = <&night>;"), 2)

    def test_bad_values_are_named(self):
        for options, *phrases in [
            ("--supply-max-microamp 400000", "--supply-max-microamp needs --iset-ohms"),
            ("--iset-ohms 20000 --supply-max-microamp 25", "2 dots", "use 26 or more"),
            ("--supply-max-microamp 400mA", "--supply-max-microamp", "'400mA'"),
            ("--white-balance 255,160", "--white-balance", "three gains"),
            ("--white-balance 255,160,256", "--white-balance", "three gains"),
            ("--dimmer b", "--dimmer", "already used"),
            ("--dimmer ..", "--dimmer", "refuses"),
            (f"--dimmer {'x' * 58}", "--dimmer", "refuses"),
            ("--dimmer own --dimmed-by other", "one dimmer only"),
        ]:
            self.refuses(f"{CHIP} {options}", TABLE, *phrases)

    def test_gains_without_a_colour_get_a_warning(self):
        table = "name,address,dot,color\na,0x50,SW1/CS1,white\n"
        _, notes = self.generate_with_notes(f"{CHIP} --white-balance 1,2,3", table)
        self.assertEqual(notes, ["--white-balance has no effect, as no dot is red, green or blue"])
