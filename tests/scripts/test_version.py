# SPDX-License-Identifier: GPL-2.0
"""A report from the hardware checklist names the release that it came from."""

import re
import unittest

from common import TOP


class VersionTest(unittest.TestCase):
    def test_the_packages_the_module_and_the_command_agree(self):
        places = {
            "scripts/packaging/dkms.conf": r"PACKAGE_VERSION=(.+)",
            "Kbuild": r"""LUMISSIL_VERSION='"(.+)"'""",
            "scripts/packaging/buildroot/external.mk": r"LUMISSIL_RELEASE = (.+)",
            "scripts/packaging/yocto/include/leds-lumissil.inc": r'PV = "(.+)"',
            "scripts/lumissil/Cargo.toml": r'\nversion = "(.+)"',
        }
        versions = {re.search(line, (TOP / file).read_text())[1] for file, line in places.items()}
        self.assertEqual(len(versions), 1, versions)
