# SPDX-License-Identifier: GPL-2.0
"""Tests scripts/wiring-to-overlay through its command line."""

import codecs

from common import ScriptTest

CHIP = "--chip is31fl3733b"
HEADER = "name,address,red,green,blue\n"
TABLE = HEADER + "esc,0x50,SW1/CS2,SW2/CS2,SW3/CS2\ntab,0x5f,SW12/CS16,SW11/CS16,SW10/CS16\n"
SINGLES = "name,address,dot,color\n"
BUS = "/fragment@0/__overlay__"


class WiringTest(ScriptTest):
    def get(self, overlay, node, name, kind="u"):
        return self.succeeds("fdtget", "-t", kind, overlay, f"{BUS}/{node}", name).decode()[:-1]

    def test_an_rgb_table(self):
        overlay = self.compile(self.generate(CHIP, TABLE.encode()))
        led = "led-controller@5f/multi-led-0"
        self.assertEqual(self.get(overlay, "led-controller@5f", "reg"), "95")
        self.assertEqual(self.get(overlay, led, "function", "s"), "tab")
        self.assertEqual(self.get(overlay, f"{led}/led@b,10", "reg"), "11 16")
        self.assertEqual(self.get(overlay, f"{led}/led@b,10", "color"), "2")

    def test_a_single_colour_table(self):
        table = SINGLES + "power,0x34,OUT18,Amber\npower,52,out 7,green\n"
        overlay = self.compile(self.generate("--chip is32fl3238", table.encode()))
        self.assertEqual(self.get(overlay, "led-controller@34/led@12", "color"), "4")
        self.assertEqual(self.get(overlay, "led-controller@34/led@7", "reg"), "7")

    def test_the_dots_of_a_3731_are_rows_and_columns(self):
        chip = "--chip is31fl3731"
        for dot in ("C9-16", "c9/16", "C 9\u201316"):
            overlay = self.compile(self.generate(chip, f"{SINGLES}x,0x77,{dot},red\n".encode()))
            self.assertEqual(self.get(overlay, "led-controller@77/led@9,10", "reg"), "9 16")
        for dot in ("C916", "SW1/CS1", "C10-1"):
            self.refuses(chip, f"{SINGLES}x,0x74,{dot},red\n", "use C1-1 to C9-16")
        self.refuses(f"{chip} --matrix sw", None, "takes row or column")

    def test_spreadsheet_forms_give_the_same_overlay(self):
        rows = [line.split(",") for line in TABLE.splitlines()]
        texts = [
            TABLE.replace("\n", "\r\n"),
            TABLE.replace("\n", "\r"),
            TABLE.replace(",", ";"),
            TABLE.replace(",", "\t"),
            TABLE.upper(),
            TABLE.lower().replace("/", "-"),
            TABLE.replace("SW1/CS2", "CS2_SW1").replace("0x5f", "5Fh"),
            TABLE.replace(",", " \u00a0, "),
            TABLE.replace("\n", "\n\n,,,,\n").replace("\n", ",,\n"),
            'sep=,\nThe "name, address" of each key; rev. B\n\n' + TABLE,
            '"An open quote\n' + TABLE + HEADER,
            "".join(",".join(f'"{cell}"' for cell in reversed(row)) + "\n" for row in rows),
            "".join(f",{','.join(row)},\n" for row in rows),
            TABLE.replace("0x50", "80.0").replace("0x5f", "9.50E+01"),
            TABLE.replace("esc", '"\nesc"'),
            f"# {TABLE}",
            f"# {SINGLES}Title\n{TABLE}",
        ]
        encoded = [
            TABLE.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ]
        encoded += [
            codecs.BOM_UTF16_BE + TABLE.encode("utf-16-be"),
            ("Größe\n" + TABLE).encode("cp1252"),
        ]

        expected = self.generate(CHIP, TABLE.encode())
        for table in [text.encode() for text in texts] + encoded:
            with self.subTest(table=table):
                self.assertEqual(self.generate(CHIP, table), expected)

    def test_names_cannot_leave_their_string(self):
        for name in ['a"; status = "x', "a\\", '/include/ "x"', "*/ }; /*", "é\\x41", "a #define"]:
            with self.subTest(name=name):
                quoted = '"' + name.replace('"', '""') + '"'
                overlay = self.compile(
                    self.generate(CHIP, f"{SINGLES}{quoted},0x50,SW1/CS1,red\n".encode())
                )
                self.assertEqual(
                    self.get(overlay, "led-controller@50/led@1,1", "function", "s"), name
                )

    def test_bad_rows_are_named(self):
        cases = [
            ("x,0x50,SW4/CS1,SW2/CS2,SW5/CS1", "SW2/CS2 is already used in row 4"),
            ("x,0x50,SW4/CS1,SW4/CS1,SW5/CS1", "SW4/CS1 is already used in row 6"),
            (
                "x,0x50,SW13/CS1,SW4/CS1,SW5/CS1",
                "SW13/CS1 is out of range; use SW1/CS1 to SW12/CS16",
            ),
            ("x,0x50,OUT1,OUT2,OUT3", "'out1' is no dot of the is31fl3733b"),
            ("x,0xA0,SW4/CS1,SW5/CS1,SW6/CS1", "the 7-bit address is 0x50"),
            ("x,50,SW4/CS1,SW5/CS1,SW6/CS1", "write 0x50"),
            ("x,0x20,SW4/CS1,SW5/CS1,SW6/CS1", "use 0x50, 0x51"),
            ("x,0x50,SW4/CS1,SW5/CS1", "the blue is missing"),
            ("x,y,0x50,SW4/CS1,SW5/CS1,SW6/CS1", "more cells than the header"),
            ("ESC,0x50,SW4/CS1,SW5/CS1,SW6/CS1", "'esc' is already used in row 4"),
            (".,0x50,SW4/CS1,SW5/CS1,SW6/CS1", "the driver refuses the name '.'"),
            ("..,0x50,SW4/CS1,SW5/CS1,SW6/CS1", "the driver refuses the name '..'"),
            ("x,0x50,,,", "no colour has a dot"),
            ("x\x07,0x50,SW4/CS1,SW5/CS1,SW6/CS1", "control character"),
            ("x" * 60 + ",0x50,SW4/CS1,SW5/CS1,SW6/CS1", "longer than 59 bytes"),
        ]
        for row, reason in cases:
            with self.subTest(row=row):
                self.refuses(CHIP, f"Title\n\n{TABLE}{row}\n", "row 6: ", reason)
        self.refuses(
            CHIP,
            SINGLES + "/,0x50,SW1/CS1,red\n!,0x50,SW1/CS2,red\n",
            "row 3: the name '!' is already used in row 2, as sysfs spells",
        )
        self.refuses(CHIP, SINGLES + "x,0x50,SW1/CS1,teal\n", "row 2: 'teal' is no colour")
        self.refuses(
            "--chip is31fl3743a --scan-lines 2", SINGLES + "x,0x20,SW3/CS1,red\n", "to SW2/CS18"
        )

    def test_bad_files(self):
        self.refuses(CHIP, "", "no header")
        self.refuses(CHIP, HEADER, "no LEDs")
        self.refuses(CHIP, b"PK\x03\x04", "save the sheet as CSV")
        self.refuses(f"{CHIP} /dev/zero", None, "over 1 MB")
        self.refuses(f"{CHIP} /nowhere.csv", None, "/nowhere.csv: No such file")

    def test_a_code_page_is_not_guessed(self):
        text = SINGLES + "ö,0x50,SW1/CS1,red\n"
        self.refuses(CHIP, text.encode("cp1252"), "row 2", "--encoding")
        self.refuses(f"{CHIP} --encoding rot13", text, "no such text encoding")
        self.assertEqual(
            self.generate(f"{CHIP} --encoding cp1252", text.encode("cp1252")),
            self.generate(CHIP, text.encode()),
        )

    def test_regular_matrices(self):
        cases = [
            ("is31fl3733b --matrix sw", "50", 64, "led@c,10", "3"),
            ("is31fl3733b --matrix cs --order bgr", "50", 60, "led@c,f", "1"),
            ("is31fl3743a --matrix sw --scan-lines 7 --order grb", "20", 36, "led@5,12", "1"),
            ("is31fl3731 --matrix row", "74", 48, "led@9,10", "3"),
            ("is31fl3741a --matrix cs", "30", 117, "led@9,27", "3"),
            ("is32fl3238 --matrix out --address 0x37 --order rbg", "37", 6, "led@12", "2"),
        ]
        for arguments, address, count, dot, color in cases:
            with self.subTest(arguments=arguments):
                source = self.generate(f"--chip {arguments}")
                self.assertEqual(source.count(b"multi-led-"), count)
                node = f"led-controller@{address}/multi-led-{count - 1}/{dot}"
                self.assertEqual(self.get(self.compile(source), node, "color"), color)

    def test_options_become_properties(self):
        arguments = f"{CHIP} --bus /soc/i2c@7e --sync-output 0x5f --pwm-frequency-hz 26700"
        overlay = self.compile(self.generate(arguments, TABLE.encode()))
        for address, role in (("50", "input"), ("5f", "output")):
            self.assertEqual(
                self.get(overlay, f"led-controller@{address}", "issi,sync-mode", "s"), role
            )
            self.assertEqual(
                self.get(overlay, f"led-controller@{address}", "issi,pwm-frequency-hz"), "26700"
            )

    def test_the_reset_check_can_be_set_or_turned_off(self):
        for interval in ("0", "500"):
            overlay = self.compile(self.generate(f"{CHIP} --reset-check-ms {interval}"))
            found = self.get(overlay, "led-controller@50", "issi,reset-check-ms")
            self.assertEqual(found, interval)

    def test_an_option_that_the_driver_would_ignore_gets_a_note(self):
        options = "--chip is32fl3238 --spread-spectrum-cycle-us 660"
        table = SINGLES + "x,0x34,OUT1,red\n"
        self.assertEqual(
            self.generate_with_notes(options, table)[1],
            ["--spread-spectrum-cycle-us has no effect without --spread-spectrum-percent"],
        )
        self.generate(f"{options} --spread-spectrum-percent 5", table.encode())

    def test_retained_leds_are_picked_by_name_or_pattern(self):
        names = ["mail", "key-1", "key-2", "[k]", "k"]
        table = SINGLES + "".join(f"{name},0x50,SW1/CS{n},red\n" for n, name in enumerate(names, 1))
        cases = [(["MAIL"], [0]), (["key-*", "mail"], [0, 1, 2]), (["[k]"], [3]), ([], [])]
        for patterns, expected in cases:
            options = "".join(f" --retain-state-suspended {pattern}" for pattern in patterns)
            nodes = self.generate(CHIP + options, table.encode()).split(b"led@")[1:]
            found = [n for n, node in enumerate(nodes) if b"retain-state-suspended;" in node]
            self.assertEqual(found, expected)
        self.refuses(f"{CHIP} --retain-state-suspended mial", table, "no LED is named 'mial'")
        self.refuses(f"{CHIP} --retain-state-suspended *", None, "add --matrix")

    def test_bad_options(self):
        cases = [
            (f"{CHIP} --pwm-bits 8", "has no such setting"),
            (f"{CHIP} --pwm-frequency-hz 1", "use 1050, 2100"),
            (f"{CHIP} --matrix out", "takes sw or cs"),
            (f"{CHIP} --matrix sw --max-microamp 5", "needs --iset-ohms"),
            (f"{CHIP} --reset-check-ms 99", "use 0, 100 to 60000"),
            (f"{CHIP} --enable-gpio 4 --reset-gpio 4", "line 4 is already used by --enable-gpio"),
            (f"{CHIP} --reset-gpio 0 --interrupt-gpio 0", "line 0 is already used by --reset-gpio"),
            (f"{CHIP} --order grb", "add --matrix"),
            (f"{CHIP} --bus a;b", "not a device tree label"),
            ("--chip is32fl3238 --interrupt-gpio 1", "has no such pin"),
            ("--chip is32fl3238 --pwm-bits 16 --oscillator-hz 31000", "use 16000000, 8000000"),
            ("--chip is31fl3743a --cs-pull-ohms 8000", "use 0, 500, 1000, 2000"),
        ]
        for arguments, reason in cases:
            with self.subTest(arguments=arguments):
                self.refuses(arguments, None, reason)
