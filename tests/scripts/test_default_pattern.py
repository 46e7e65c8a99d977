# SPDX-License-Identifier: GPL-2.0
"""Tests the generator's option for issi,default-pattern."""

import re

from common import ScriptTest

TABLE = "name,address,dot,color\nstatus,0x50,SW1/CS1,red\nmail,0x50,SW1/CS2,blue\n"
CHIP = "--chip is31fl3733b"


class DefaultPatternTest(ScriptTest):
    def patterns(self, options, arguments=""):
        """Returns the pattern of each LED that has one. The options stand in the table."""
        source = self.generate(arguments, f"# options: {options}\n{TABLE}".encode())
        self.compile(source)
        return dict(re.findall(r'"(\w+)";\s+issi,default-pattern = <(.*)>;', source.decode()))

    def test_the_named_leds_get_it(self):
        for text in ("'0 1000 160 1300'", "'<0 1000 160 1300>'"):
            found = self.patterns(f"{CHIP} --default-pattern status {text}")
            self.assertEqual(found, {"status": "0 1000 160 1300"}, text)
        longest = "9 5 9 1 0 2 0 3 0 0"
        options = f"{CHIP} --default-pattern * '{longest}' --default-pattern mail '1 2 3 4'"
        self.assertEqual(self.patterns(options), {"status": longest, "mail": "1 2 3 4"})

    def test_the_command_line_replaces_those_of_the_table(self):
        found = self.patterns(
            f"{CHIP} --default-pattern status '0 1 9 1'", "--default-pattern mail 0,2,9,2"
        )
        self.assertEqual(found, {"mail": "0 2 9 2"})

    def test_the_highest_level_follows_the_chip(self):
        option = "--default-pattern mail 0,840,511,840"
        self.assertEqual(self.patterns("--chip is31fl3738", option), {"mail": "0 840 511 840"})
        self.refuses(f"--chip is31fl3738 --pwm-bits 8 {option}", TABLE, "a level above 255")

    def test_what_the_driver_would_refuse_is_named(self):
        for text, phrase in [
            ("0,1000,255", "two to five pairs"),
            ("0,1s,255,1s", "two to five pairs"),
            ("0,1000,256,1000", "a level above 255"),
            ("0,86400001,255,1", "more than a day"),
            ("0,1000,255,0", "a fade"),
            ("0,1,9,1,9,1,0,1,0,1", "fifth pair"),
            ("9,1,9,1", "two levels"),
            ("0,1,5,1,9,1", "two levels"),
            ("0,1,9,1,0,1,9,1", "two levels"),
            ("0,0,9,0,9,0", "two levels"),
        ]:
            self.refuses(
                f"{CHIP} --default-pattern mail {text}", TABLE, "--default-pattern", phrase
            )
        self.refuses(f"{CHIP} --default-pattern post 0,1,9,1", TABLE, "no LED is named 'post'")
