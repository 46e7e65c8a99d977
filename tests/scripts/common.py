# SPDX-License-Identifier: GPL-2.0
"""Provides what the tests of the scripts share."""

import subprocess
import tempfile
import unittest
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]


def run(*command, stdin=b"", **options):
    return subprocess.run(
        [*map(str, command)], input=stdin, capture_output=True, timeout=120, **options
    )


SERIES_IS_GONE = 3
needs_native_source = unittest.skipIf(
    run(TOP / "scripts/kernel/source").returncode == SERIES_IS_GONE,
    "Debian's backports no longer have the native kernel's source",
)


class ScriptTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def succeeds(self, *command, **options):
        """Returns the output of a command that must not fail or warn."""
        result = run(*command, **options)
        self.assertEqual((result.returncode, result.stderr.decode()), (0, ""))
        return result.stdout

    def generate(self, arguments, table=None):
        extra = [] if table is None else ["-"]
        return self.succeeds(
            TOP / "scripts/wiring-to-overlay", *arguments.split(), *extra, stdin=table or b""
        )

    def generate_with_notes(self, arguments, table):
        """Returns the overlay for a table on standard input, and the text of each warning."""
        command = (TOP / "scripts/wiring-to-overlay", *arguments.split(), "-")
        result = run(*command, stdin=table.encode())
        self.assertEqual(result.returncode, 0, result.stderr)
        lines = result.stderr.decode().splitlines()
        return result.stdout, [line.split(": warning: -: ")[1] for line in lines]

    def refuses(self, arguments, table, *phrases):
        table = table.encode() if isinstance(table, str) else table
        extra = [] if table is None else ["-"]
        result = run(
            TOP / "scripts/wiring-to-overlay", *arguments.split(), *extra, stdin=table or b""
        )
        self.assertNotEqual(result.returncode, 0)
        self.assertEqual(result.stdout, b"")
        self.assertNotIn(b"Traceback", result.stderr)
        for phrase in phrases:
            self.assertIn(phrase, result.stderr.decode())

    def compile(self, source):
        path = self.folder / "overlay.dtbo"
        self.succeeds("dtc", "-@", "-I", "dts", "-O", "dtb", "-o", path, stdin=source)
        return path
