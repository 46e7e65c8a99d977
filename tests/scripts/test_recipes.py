# SPDX-License-Identifier: GPL-2.0
"""The recipes for Buildroot and Yocto agree with the rest of the release.

Neither system is in Debian, so these tests cannot run them. The manual says what was run by hand.
"""

import hashlib
import os
import re
import shutil

from common import TOP, ScriptTest, run

PACKAGING = TOP / "scripts/packaging"
FRAGMENT = PACKAGING / "yocto/recipes-kernel/linux/files/leds-lumissil.cfg"


class RecipesTest(ScriptTest):
    def test_both_turn_on_the_same_options_and_the_driver_needs_no_others(self):
        package = PACKAGING / "buildroot/package/leds-lumissil/leds-lumissil.mk"
        options = re.findall(r"KCONFIG_ENABLE_OPT,(\w+)", package.read_text())
        self.assertEqual(options, re.findall(r"(\w+)=y", FRAGMENT.read_text()))

        config = self.folder / "include/config/auto.conf"
        config.parent.mkdir(parents=True)
        config.write_text("CONFIG_ARM64=y\nCONFIG_MODULES=y\n")
        (config.parent / "kernel.release").write_text("6.12.0\n")
        self.assertEqual(run(TOP / "scripts/check-kernel", self.folder).returncode, 1)
        with config.open("a") as file, FRAGMENT.open() as fragment:
            shutil.copyfileobj(fragment, file)
        result = run(TOP / "scripts/check-kernel", self.folder)
        self.assertEqual(result.returncode, 0, result.stderr)

    def test_buildroot_looks_for_the_tarball_beside_the_release_or_where_it_is_told(self):
        tree = PACKAGING / "buildroot"
        # Buildroot would define this variable, and include the file in the same way.
        call = ("make", "-s", "-f", tree / "external.mk", f"BR2_EXTERNAL_LUMISSIL_PATH={tree}")
        show = "--eval=show: ; @echo $(LEDS_LUMISSIL_SITE) $(LEDS_LUMISSIL_TOOLS_SITE)"
        for variables, expected in (({}, TOP.parent), ({"LUMISSIL_TARBALL_DIR": "/dl"}, "/dl")):
            sites = self.succeeds(*call, show, "show", env={"PATH": os.environ["PATH"]} | variables)
            self.assertEqual(sites.decode(), f"{expected} {expected}\n")

    def test_yocto_has_the_checksum_of_the_licence(self):
        checksum = hashlib.md5((TOP / "LICENSE").read_bytes()).hexdigest()
        self.assertIn(checksum, (PACKAGING / "yocto/include/leds-lumissil.inc").read_text())

    def test_the_files_that_they_install_exist(self):
        recipes = [*PACKAGING.rglob("*.mk"), *PACKAGING.rglob("*.bb")]
        text = "".join(recipe.read_text() for recipe in recipes)
        files = set(re.findall(r"(?:\$\(@D\)|\$\{S\})/([\w./-]+)(?=\s)", text))
        self.assertGreater(len(files), 3)
        self.assertEqual([name for name in files if not (TOP / name).exists()], [])
