# SPDX-License-Identifier: GPL-2.0
"""Each row and each column of a table is used, or else it is named in a note or an error."""

import re
import textwrap

from common import TOP, ScriptTest

CHIP = "--chip is31fl3733b"
WITH_RESISTOR = f"{CHIP} --iset-ohms 20000"
HEADER = "name,address,dot,color"
POWER, MAIL = "power,0x50,SW1/CS1,green", "mail,0x50,SW1/CS2,red"


def lines(*rows):
    return "".join(f"{row}\n" for row in rows)


class ColumnTest(ScriptTest):
    def read(self, table, arguments=CHIP):
        """Returns a line for each LED, with its colours' dots and its properties, and the notes."""
        source, notes = self.generate_with_notes(arguments, table)
        self.compile(source)
        leds = []
        for node in re.findall(r"^\t\t\S+ \{$(.*?)^\t\t\};", source.decode(), re.M | re.S):
            color, name = re.search(r'/\* (\w+) \*/\s+function = "(.*)"', node).groups()
            dots = re.findall(r"reg = <(\d+) (\d+)>;\s+color = <\d+>; /\* (\w+)", node)
            words = [f"{color}:{name}", *(f"{own}={sw}/{cs}" for sw, cs, own in reversed(dots))]
            words += re.findall(r'(?:led-max-microamp|default-trigger) = [<"](.*)[>"];', node)
            leds.append(" ".join(words))
        return leds, notes

    def names(self, *rows):
        leds, notes = self.read(lines(*rows))
        return [led.split()[0].split(":")[1] for led in leds], notes

    def test_the_samples(self):
        power = "green:power green=1/1"
        for name, leds, notes in [
            ("limit-column", [f"{power} 5000 heartbeat"], []),
            ("rgbw", ["rgb:lamp red=1/1 green=2/1 blue=3/1 white=4/1"], []),
            ("comment-row", [power], []),
            (
                "commented-out",
                [power],
                [
                    "row 5 is left out, as '#spare' makes it a comment",
                    "row 6 is left out, as '# old' makes it a comment",
                ],
            ),
        ]:
            table = (TOP / f"tests/tables/{name}.csv").read_text()
            self.assertEqual(self.read(table, ""), (leds, notes), name)

    def test_the_manuals_table(self):
        page = (TOP / "Documentation/leds/lumissil/wiring.rst").read_text()
        table = textwrap.dedent(page.split("limit or trigger::\n\n")[1].split("\n\n")[0])
        leds = [
            "rgb:lamp red=1/1 green=1/2 blue=1/3 white=1/4 20000",
            "multicolor:link red=2/1 green=2/2",
            "white:power white=3/1 5000 heartbeat",
        ]
        self.assertEqual(self.read(table, ""), (leds, []))

    def test_a_comment_stands_anywhere_and_holds_anything(self):
        for comment in [
            "#",
            "#,,,",
            "  # front panel",
            '"# front, and back",,,',
            '"# two\nlines",,,',
            "# one, two, three, four, five",
            '# a stray,"quote',
            f"# {HEADER}",
            "#spare,0x50,SW99/CS1,red",
        ]:
            with self.subTest(comment=comment):
                found = self.names(HEADER, comment, POWER, comment, MAIL, comment)
                self.assertEqual(found, (["power", "mail"], []))
        self.assertEqual(self.names(f",{HEADER}", ",# front", f",{POWER}"), (["power"], []))

    def test_a_row_that_is_left_out_gets_a_note(self):
        places, pixel = "address,x,y,dot,color", "0x50,0,0,SW1/CS1,red"
        for rows, name, note in [
            ([HEADER, POWER, f"#{POWER}"], "power", "row 3 is left out, as '#power' makes"),
            ([f"# {MAIL}", HEADER, POWER], "power", "row 1 is left out, as '# mail' makes"),
            ([MAIL, HEADER, POWER], "power", "row 1 is left out, as it stands above the header"),
            ([places, f"## {pixel}", pixel], "pixel-0-0", "row 2 is left out, as '## 0x50'"),
            ([places, pixel, "#REF!,1,0,SW1/CS2,red"], "pixel-0-0", "row 3 is left out"),
        ]:
            with self.subTest(rows=rows):
                names, notes = self.names(*rows)
                self.assertEqual((names, len(notes)), ([name], 1))
                self.assertIn(note, notes[0])

    def test_a_name_may_be_or_start_with_a_hash(self):
        self.assertEqual(self.names(HEADER, "#,0x50,SW1/CS1,red"), (["#"], []))
        self.assertEqual(
            self.names("address,name,red", "0x50,#1,SW1/CS1", "0x50,#NAME?,SW1/CS2"),
            (
                ["#1", "#name?"],
                [
                    "row 2: '#1' is an LED; for a comment, start the row's first cell with #",
                    "row 3: the name '#name?' looks like a spreadsheet's error",
                ],
            ),
        )

    def test_a_stray_quote_hides_no_row(self):
        header = f"{HEADER},notes"
        for rows in [
            [f'{POWER},"5 mm', MAIL],
            [f'{POWER},"', f'{MAIL},"'],
            [f'"{POWER}', '",0x50,SW1/CS2,red'],
        ]:
            self.refuses(CHIP, lines(header, *rows), "row 2: a quote is not closed")
        names, _ = self.names(header, f'{POWER},"two\nlines, 5"', f'{MAIL},"last')
        self.assertEqual(names, ["power", "mail"])

    def test_a_further_header_holds_for_the_rows_below_it(self):
        first = lines("name,address,red,green", "a,0x50,SW1/CS1,SW1/CS2")
        second = lines("name,address,green,red", "b,0x50,SW2/CS1,SW2/CS2")
        leds = ["multicolor:a red=1/1 green=1/2", "multicolor:b red=2/2 green=2/1"]
        self.assertEqual(self.read(first + second), (leds, []))
        self.assertEqual(self.read(f"#{first}#{second}"), (leds, []))
        note = "row 3 is only a comment, so the header in row 1 holds"
        self.assertEqual(self.read(f"{first}#{second}")[1], [note])

    def test_each_other_column_gets_one_note(self):
        header = f'"Part, maker",{HEADER},max-microamps,,,"Notes\n(optional)"'
        self.assertEqual(
            self.names(header, f"a,{POWER},1,b,,c", f"a,{MAIL},1,b,,c"),
            (
                ["power", "mail"],
                [
                    "the column 'Part, maker' is ignored",
                    "the column 'max-microamps' is ignored; did you mean 'max-microamp'?",
                    "the column 'Notes (optional)' is ignored",
                    "column 7 is ignored, as it has no heading",
                ],
            ),
        )

    def test_colours_that_contradict_each_other(self):
        header = "name,address,white,amber,dot,color"
        self.assertEqual(
            self.read(lines(header, "a,0x50,SW1/CS1,,,red", "b,0x50,,SW1/CS2,,amber")),
            (
                ["white:a white=1/1", "amber:b amber=1/2"],
                ["row 2: the color 'red' is ignored, as the row's dots make it white"],
            ),
        )
        self.refuses(CHIP, lines(header, "a,0x50,SW1/CS1,,SW1/CS2,red"), "row 2: give either")
        self.refuses(CHIP, lines(header, "a,0x50,SW1/CS1,SW1/CS1"), "already used in row 2")
        self.refuses(CHIP, lines(header, "x" * 53 + ",0x50,SW1/CS1,SW1/CS2"), "than 52 bytes")
        for column in ("white", "trigger", "max-microamp"):
            table = lines(f"{HEADER},{column},{column}", POWER)
            self.refuses(CHIP, table, f"row 1: the column {column!r} is there twice")

    def test_the_forms_of_a_limit(self):
        for heading, cell in [
            ("Max Microamp", "5000"),
            ("max_microamp", "5000.00"),
            ("max-microamp", "5.00E+03"),
        ]:
            found = self.read(lines(f"{HEADER},{heading}", f"{POWER},{cell}"), WITH_RESISTOR)
            self.assertEqual(found, (["green:power green=1/1 5000"], []))
        for cell in ['"5,000"', "5.000", "5 mA", "-5000", "1.2345e+03"]:
            table = lines(f"{HEADER},max-microamp", f"{POWER},{cell}")
            self.refuses(WITH_RESISTOR, table, "row 2: the max-microamp is", "whole number")

    def test_a_limit_that_probe_would_refuse_is_refused(self):
        table = lines(f"{HEADER},max-microamp", f"{POWER},164")
        self.refuses(CHIP, table, "row 2: max-microamp needs --iset-ohms")
        self.refuses(WITH_RESISTOR, table, "row 2: max-microamp 164 cannot be met", "use 165 or")
        options = "--chip is31fl3731 --matrix row --iset-ohms 20000 --max-microamp"
        self.refuses(f"{options} 20000", None, "use 34000 or more, or fit a larger resistor")
        self.assertIn(b"led-max-microamp = <34000>;", self.generate(f"{options} 34000"))

    def test_the_lower_of_two_limits_holds(self):
        table = lines(f"{HEADER},max-microamp", f"{POWER},5000", f"{MAIL},20000", "x,80,SW2/CS1,ir")
        leds, notes = self.read(table, f"{WITH_RESISTOR} --max-microamp 10000")
        self.assertEqual([led.split()[-1] for led in leds], ["5000", "10000", "10000"])
        self.assertEqual(notes, ["row 3: --max-microamp lowers the limit of 20000 to 10000"])

    def test_a_trigger_has_the_case_that_the_kernel_expects(self):
        for cell, trigger, note in [
            ("Heartbeat", "heartbeat", None),
            ("MMC0", "mmc0", None),
            ("BAT0-charging", "BAT0-charging", "row 2: 'BAT0-charging' is not a common trigger"),
            ("hearbeat", "hearbeat", "row 2: 'hearbeat' is not a common trigger"),
            ("panic", "panic", "row 2: the panic trigger cannot work"),
        ]:
            leds, notes = self.read(lines(f"{HEADER},trigger", f"{POWER},{cell}"))
            self.assertEqual(leds, [f"green:power green=1/1 {trigger}"])
            self.assertEqual([text.startswith(note) for text in notes], [True] if note else [])
        table = lines(f"{HEADER},trigger", f"{POWER},heart beat")
        self.refuses(CHIP, table, "row 2: 'heart beat' is no trigger")
