# SPDX-License-Identifier: GPL-2.0
"""Tests what a table says beyond its wiring: options, positions and numbers for dots."""

import random
import re

from common import ScriptTest

CHIP = "--chip is31fl3731"
OPTIONS = "--chip is31fl3741 --iset-ohms 2200 --max-microamp 20000 --offset 11,2"
PIXEL = "address,x,y,dot,color\n0x30,0,0,SW1/CS1,red\n"


def placed(places, header="address,x,y,dot,color"):
    rows = (f"0x74,{x},{y},C{1 + n // 16}-{1 + n % 16},red\n" for n, (x, y) in enumerate(places))
    return f"{header}\n{''.join(rows)}"


class TableTest(ScriptTest):
    def names(self, arguments, table):
        source = self.generate(arguments, table.encode()).decode()
        return re.findall(r'function = "(.*)"', source)

    def places(self, arguments, places):
        names = self.names(f"{CHIP} {arguments}", placed(places))
        return [tuple(map(int, name.split("-")[1:])) for name in names]

    def warnings(self, table):
        """Returns them with the LEDs' names."""
        source, notes = self.generate_with_notes(CHIP, table)
        return notes, re.findall(r'function = "(.*)"', source.decode())

    def test_the_options_survive_a_spreadsheet(self):
        line, semicolons = f"# options: {OPTIONS}", PIXEL.replace(",", ";")
        tables = [
            f"{line}\n{PIXEL}",
            f"Title\n\n{line},,,\n,,,,\n{PIXEL}",
            f'"{line}",,,,\n{PIXEL}',
            f',"{line}"\n{PIXEL}',
            f"{line};;;;\n{semicolons}",
            f"{line.replace(',', ';')};;;\n{semicolons}",
            f"{line.replace(' ', ',')}\n{PIXEL}",
            f"{line}\n{PIXEL}".replace(",", "\t").replace(" ", "\t"),
            f"{line}\n{PIXEL}".replace(" ", " \u00a0").replace("\n", " \r\n"),
            f"{line}\n{PIXEL}".upper(),
            f"{line.replace('--', chr(0x2013))}\n{PIXEL}",
            f"{line.replace(' --', ',=--')}\n{PIXEL}",
            f"{line.replace(' 11', '=11')}\n{PIXEL}",
            f"{line.replace(' --', chr(10) + '#options:--')}\n{PIXEL}",
        ]
        expected = self.generate(OPTIONS, PIXEL.encode())
        self.assertIn(b'"pixel-11-2";\n\t\t\tled-max-microamp = <20000>;', expected)
        for table in [*(text.encode() for text in tables), tables[0].encode("utf-16")]:
            with self.subTest(table=table):
                self.assertEqual(self.generate("", table), expected)

    def test_the_command_line_wins_over_one_option_and_keeps_the_others(self):
        line = f"# options: {OPTIONS} --bus i2c3 --rotate 90 --retain-state-suspended pixel-11-2\n"
        table = PIXEL + "0x30,1,0,SW1/CS2,red\n"
        own = "--max-microamp 5000 --bus i2c1 --rotate 0 --retain-state-suspended pixel-12-2"
        self.assertEqual(
            self.generate(own, (line + table).encode()),
            self.generate(f"{OPTIONS} {own}", table.encode()),
        )

    def test_the_options_may_name_the_encoding(self):
        table = f"# options: {CHIP} --encoding cp1252\nname,address,dot,color\nö,0x74,C1-1,red\n"
        self.assertIn(b'"\\xc3\\xb6"', self.generate("", table.encode("cp1252")))

    def test_bad_options_name_their_row(self):
        for line, reason in [
            ("--chip is31fl3741 --max-microamps 1", "unrecognized arguments: --max-microamps"),
            ("--chip is31fl3741 other.csv", "unrecognized arguments: other.csv"),
            ("--help", "unrecognized arguments: --help"),
            ("--chip 3741", "invalid choice"),
            ('--bus "i2c1', "no closing quotation"),
            ("--max-microamp 20,000", "'20,000' is not a number"),
        ]:
            with self.subTest(line=line):
                self.refuses("", f"Title\n# options: {line}\n{PIXEL}", "-: row 2: ", reason)
        self.refuses("", PIXEL, "--chip is required")
        self.refuses(OPTIONS, f"{PIXEL}# options: --rotate 90\n", "row 3: the options must stand")

    def test_a_comment_about_options_is_not_lost_in_silence(self):
        for line in [
            "# options: see the schematic",
            "# option: --rotate 90",
            "Rev B,# options: --rotate 90",
        ]:
            warnings, names = self.warnings(f"{line}\n{placed([(1, 2)])}")
            self.assertEqual((len(warnings), names), (1, ["pixel-1-2"]))
            self.assertIn("row 1 is only a comment", warnings[0])
        warnings, _ = self.warnings(f"{placed([(1, 2)])}# option: --rotate 90\n")
        self.assertIn("row 3 is only a comment", warnings[0])

    def test_an_option_that_is_there_twice_gets_a_note(self):
        lines = "# options: --offset 1,1\n# options: --offset=2,2\n"
        self.assertEqual(
            self.warnings(lines + placed([(0, 0)])),
            (["row 2: --offset replaces the one before it, in row 1"], ["pixel-2-2"]),
        )

    def test_x_and_y_name_a_pixel(self):
        self.assertEqual(self.places("", [("3.0", "04"), (0, '"1,00"')]), [(3, 4), (0, 1)])
        for x, reason in [("", "x is missing"), (-1, "whole number"), ("1.000", "whole number")]:
            self.refuses(CHIP, placed([(0, 0), (x, 1)]), "row 3: ", reason)
        self.refuses(CHIP, placed([(1, 2), (1, 2)]), "'pixel-1-2' is already used in row 2")
        self.refuses(CHIP, placed([(1, 2)], "address,x,y,dot,color,x"), "'x' is there twice")

    def test_a_name_wins_over_x_and_y(self):
        table = "name,address,x,y,dot,color\n" + "".join(
            f"{name},0x74,{place},C1-{n},red\n"
            for n, (name, place) in enumerate(
                [
                    ("pixel-0-0", "0,0"),
                    ("pixel-1-0", "0,1"),
                    ("", "5,6"),
                    ("esc", "12.7,-3"),
                    ("tab", "a,"),
                    ("pixel-2-0", ","),
                ],
                1,
            )
        )
        warnings, names = self.warnings(table)
        self.assertEqual(names, ["pixel-0-0", "pixel-1-0", "pixel-5-6", "esc", "tab", "pixel-2-0"])
        self.assertEqual(
            warnings,
            [
                "row 3: x and y are '0' and '1', but pixel-1-0 wins",
                "x and y have no effect where a row has a name of its own, as row 5 has",
            ],
        )
        self.assertEqual(self.warnings("name,address,x,x,dot,color\na,0x74,1,2,C1-1,red")[1], ["a"])

    def test_pixels_turn_clockwise_and_then_move(self):
        # The top left, the top right and the bottom left of a box of 3 by 2.
        corners = [(4, 7), (6, 7), (4, 8)]
        for options, expected in [
            ("--rotate 90", [(1, 0), (1, 2), (0, 0)]),
            ("--rotate 180", [(2, 1), (0, 1), (2, 0)]),
            ("--rotate 270", [(0, 2), (0, 0), (1, 2)]),
            ("--offset=-4,1", [(0, 8), (2, 8), (0, 9)]),
            ("--offset 10,20 --rotate 90", [(11, 20), (11, 22), (10, 20)]),
        ]:
            self.assertEqual(self.places(options, corners), expected, options)

    def test_a_turn_back_restores_any_shape(self):
        for seed in range(4):
            grid = [(x, y) for x in range(1, 9) for y in range(1, 6)]
            shape = [(0, 3), (4, 0), *random.Random(seed).sample(grid, 10)]
            degrees = 90 * (1 + seed % 3)
            turned = self.places(f"--rotate {degrees}", shape)
            self.assertEqual(self.places(f"--rotate {360 - degrees}", turned), shape)

    def test_other_names_stay_and_bad_moves_are_refused(self):
        table = "name,address,dot,color\nesc,0x74,C1-1,red\n"
        self.refuses(f"{CHIP} --rotate 90", table, "no LED is named pixel-X-Y")
        table += "pixel-1-0,0x74,C1-2,red\n"
        self.assertEqual(self.names(f"{CHIP} --rotate 90", table), ["esc", "pixel-0-0"])
        self.refuses(f"{CHIP} --offset=-2,0", table, "would put pixel-1-0 at -1,0")
        self.refuses(f"{CHIP} --offset 2", table, "not two numbers")
        self.refuses(f"{CHIP} --rotate 45", table, "invalid choice")
        self.refuses(f"{CHIP} --rotate 90", table + "pixel-01-0,0x74,C1-3,red", "already used")
        self.refuses(f"{CHIP} --matrix row --rotate 90", None, "for use with a table")

    def test_a_prefix_must_fit_every_name(self):
        table, longest = placed([(0, 0)]), "x" * (63 - len(":red:pixel-0-0"))
        source = self.generate(f"{CHIP} --name-prefix {longest}", table.encode())
        self.assertIn(f'issi,name-prefix = "{longest}";'.encode(), source)
        self.refuses(f"{CHIP} --name-prefix {longest}x", table, "longer than 63 bytes")
        self.refuses(f"{CHIP} --name-prefix {'x' * 57}", None, "::c9-16 longer than 63 bytes")
        for prefix in ["", "a:b", "a/b", "é"]:
            self.refuses(f"{CHIP} --name-prefix={prefix}", table, "cannot start a name")

    def test_plain_numbers_need_their_option(self):
        def table(dot):
            return f"name,address,dot,color\na,0x74,{dot},red\n".encode()

        expected = self.generate(CHIP, table("C2-3"))
        for dot in ["18", "0x12", "18.0", "C2-3"]:
            self.assertEqual(self.generate(f"{CHIP} --dot-numbers", table(dot)), expected)
        self.refuses(CHIP, table(18), "row 2: ", "--dot-numbers")
        self.refuses(f"{CHIP} --dot-numbers", table(144), "row 2: ", "use 0 to 143")
        scanned = "--chip is31fl3741 --scan-lines 1 --dot-numbers"
        self.refuses(scanned, table(30).replace(b"0x74", b"0x30"), "SW2/CS1 is out of range")
