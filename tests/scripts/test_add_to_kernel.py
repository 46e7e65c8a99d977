# SPDX-License-Identifier: GPL-2.0
"""scripts/add-to-kernel gives each tree the right build. "make test-ports" compiles such trees."""

import os
import re
import shutil
from pathlib import Path

from common import TOP, ScriptTest, needs_native_source, run

# The script reads or edits these files of a kernel, and no others.
KERNEL_FILES = (
    "Documentation/leds/index.rst",
    "MAINTAINERS",
    "Makefile",
    "drivers/leds/Kconfig",
    "drivers/leds/Makefile",
    "include/linux/cleanup.h",
    "rust/kernel/i2c.rs",
    "tools/testing/selftests/Makefile",
)


@needs_native_source
class AddToKernelTest(ScriptTest):
    def setUp(self):
        super().setUp()
        source = Path(run(TOP / "scripts/kernel/source", check=True).stdout.decode().strip())
        for name in KERNEL_FILES:
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(source / name, self.folder / name)
        self.driver = self.folder / "drivers/leds/lumissil"

    def set_series(self, series):
        makefile = self.folder / "Makefile"
        text = makefile.read_text()
        for name, number in zip(("VERSION", "PATCHLEVEL"), series.split("."), strict=True):
            text = re.sub(f"(?m)^{name} = .*", f"{name} = {number}", text)
        makefile.write_text(text)

    def add(self, build=""):
        environment = os.environ | {"LUMISSIL_BUILD": build}
        return run(TOP / "scripts/add-to-kernel", self.folder, env=environment)

    def files(self):
        paths = (path for path in self.folder.rglob("*") if path.is_file())
        return {path: path.read_bytes() for path in paths}

    def test_the_series_or_the_user_chooses_the_build_and_the_other_one_is_removed(self):
        for series, asked, expected in (
            ("7.3", "", "native"),
            ("7.3", "compat", "compatibility"),
            ("7.4", "native", "native"),
            ("7.4", "", "compatibility"),
        ):
            self.set_series(series)
            self.assertIn(f"Added the {expected} build", self.add(asked).stderr.decode())
            is_native = expected == "native"
            place = self.driver if is_native else self.driver / "drivers/leds/lumissil"
            roots = list(self.driver.rglob("leds_lumissil.rs"))
            self.assertEqual(roots, [place / "leds_lumissil.rs"])
            # The kernel would prefer a Kbuild to the native build's Makefile.
            self.assertEqual((self.driver / "Kbuild").exists(), not is_native)
            kconfig = (self.driver / "Kconfig").read_text()
            self.assertEqual(bool(re.search(r"depends on .*\bRUST\b", kconfig)), is_native)

    def test_a_second_run_changes_nothing(self):
        for build in ("native", "compat"):
            self.assertEqual(self.add(build).returncode, 0)
            once = self.files()
            self.assertEqual(self.add(build).returncode, 0)
            self.assertEqual(self.files(), once)

    def test_a_refusal_names_its_cause_and_leaves_the_tree_as_it_was(self):
        self.set_series("6.0")
        for name in ("include/linux/cleanup.h", "rust/kernel/i2c.rs"):
            (self.folder / name).unlink()
        before = self.files()
        for build, cause in (
            ("", "Linux 6.0 .* is too old"),
            ("native", "lacks rust/kernel/i2c.rs"),
            ("both", "use native or compat"),
        ):
            result = self.add(build)
            self.assertEqual(result.returncode, 1)
            self.assertRegex(result.stderr.decode(), cause)
            self.assertEqual(self.files(), before)
