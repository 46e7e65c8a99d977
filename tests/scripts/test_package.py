# SPDX-License-Identifier: GPL-2.0
"""A kernel that the driver cannot be built for is passed over, and dpkg still succeeds.

The package, dpkg, DKMS, its hooks and the kernel's headers are real. They work on a writable layer
over the toolchain root. Only the answers to "which kernel runs, on which system?" are made up.
"""

import os
import re
import shutil
import subprocess
from pathlib import Path

from common import SERIES_IS_GONE, TOP, ScriptTest, run

ENTER = """
for folder in usr var; do
    layers=lowerdir=/$folder,upperdir=$folder,workdir=$folder-work
    mount -t overlay overlay -o userxattr,$layers /$folder
done
mount --bind etc /etc
exec "$@"
"""

# For each fault that add_kernel() can give a kernel, what the user must be told.
REASONS = {
    "refused": r"lacks CONFIG_LEDS_TRIGGERS\.\n.*Set it",
    "old": r"is too old: it lacks linux/cleanup\.h.*\n.*full-upgrade",
    "uncompilable": r"failed:\n.*\.[ch]:\d+:\d+: error: ",
    "unlinkable": r'failed:\n.*"i2c_register_driver".* undefined',
    "compilerless": r"failed:\n.*gcc-99.*(not found|No such file)",
}


def path_from(*command: str | Path) -> Path:
    return Path(run(*command, check=True).stdout.decode().strip())


class PackageTest(ScriptTest):
    package: Path
    headers: Path

    @classmethod
    def setUpClass(cls) -> None:
        cls.headers = path_from(TOP / "scripts/kernel/debian", "trixie", "arm64", "arm64")
        cls.package = path_from(TOP / "scripts/packaging/make-deb", "arm64")

    def setUp(self) -> None:
        super().setUp()
        for name in ("usr/lib/modules", "usr-work", "var", "var-work", "bin"):
            (self.folder / name).mkdir(parents=True)
        self.modules = self.folder / "usr/lib/modules"
        # An overlay cannot cover the files that are mounted within /etc.
        self.succeeds("cp", "-r", "/etc", self.folder)

    def boot(self, release: str, machine: str = "aarch64", system: str = "arm64") -> None:
        for program, answers in (
            ("uname", {"-r": release, "-m": machine}),
            ("dpkg", {"--print-architecture": system}),
        ):
            cases = "".join(f"{option}) echo {answer} ;; " for option, answer in answers.items())
            path = self.folder / "bin" / program
            path.write_text(f'#!/bin/sh\ncase $* in {cases}*) exec /bin/{program} "$@" ;; esac\n')
            path.chmod(0o755)

    def as_root(self, *command: str | Path) -> str:
        """Returns all that a command says. It must succeed."""
        path = f"{self.folder}/bin:{os.environ['PATH']}"
        result = subprocess.run(
            ["unshare", "--map-root-user", "--mount", "sh", "-ec", ENTER, "-", *command],
            cwd=self.folder,
            env=os.environ | {"PATH": path, "RUSTC": "/nowhere"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            # One command can build for six kernels, on a host that is busy.
            timeout=900,
        )
        self.assertEqual(result.returncode, 0, result.stdout)
        return result.stdout

    def install(self) -> str:
        return self.as_root("dpkg", "-i", "--force-architecture", "--force-depends", self.package)

    def add_kernel(self, release: str) -> None:
        """Adds Debian's headers. The last word of the release can name a fault to give them."""
        kdir = self.modules / release / "build"
        shutil.copytree(self.headers, kdir, ignore=shutil.ignore_patterns("scripts", "tools"))
        for name in ("scripts", "tools"):
            (kdir / name).symlink_to(self.headers / name)
        (kdir / "include/config/kernel.release").write_text(release + "\n")

        def edit(name: str, pattern: str, replacement: str) -> None:
            text, count = re.subn(pattern, replacement, (kdir / name).read_text())
            self.assertGreater(count, 0, name)
            (kdir / name).write_text(text)

        match release.rsplit("-", 1)[1]:
            case "refused":
                edit("include/config/auto.conf", "CONFIG_LEDS_TRIGGERS=.*\n", "")
            case "old":
                (kdir / "common/include/linux").mkdir(parents=True)
                (kdir / "common/include/linux/mutex.h").touch()
                edit("Makefile", "include .*", "include common/Makefile")
            case "uncompilable":
                # As if a later kernel had dropped what that header declares.
                edit(
                    "include/generated/autoconf.h",
                    r"\Z",
                    "#define _LINUX_MULTICOLOR_LEDS_H_INCLUDED\n",
                )
            case "unlinkable":
                edit("Module.symvers", ".*\ti2c_register_driver\t.*\n", "")
            case "compilerless":
                edit(".kernelvariables", "gcc-14", "gcc-99")

    def run_hook(self, hook: str, release: str) -> str:
        """Does as the postinst of a kernel's package does, which fails if this fails."""
        return self.as_root(
            "run-parts", "--exit-on-error", f"--arg={release}", f"/etc/kernel/{hook}.d"
        )

    def kernels_with_the_module(self) -> list[str]:
        found = self.modules.glob("*/updates/dkms/leds-lumissil.ko*")
        return sorted(path.parents[2].name for path in found)


class Debian13Test(PackageTest):
    dkms_version = "dkms-3.2"

    def test_bad_kernels_that_are_there_already(self) -> None:
        self.assertIn(self.dkms_version, self.as_root("dkms", "--version"))
        bad = {f"6.12.1-{fault}": reason for fault, reason in REASONS.items()}
        for release in (*bad, "6.12.2-good"):
            self.add_kernel(release)
        self.boot("6.12.1-unlinkable")

        said = self.install()
        self.assertEqual(self.kernels_with_the_module(), ["6.12.2-good"])
        for release, reason in bad.items():
            self.assertRegex(said, reason)
            self.assertEqual(f"{release} is passed over" in said, "unlinkable" not in release, said)
        self.assertRegex(
            said,
            "undefined(.*\n)+.*dkms install .* -k 6.12.1-unlinkable\n"
            ".*NOT BUILT for the running kernel, Linux 6.12.1-unlinkable.*\n"
            ".*have the module: 6.12.2-good\n",
        )

        self.as_root("dpkg", "--purge", "leds-lumissil-dkms:arm64")
        self.assertEqual(self.kernels_with_the_module(), [])
        self.assertEqual(
            self.as_root("find", "/var/lib/dkms", "/usr/src", "-name", "*lumissil*"), ""
        )

    def test_kernels_that_are_installed_later(self) -> None:
        self.boot("6.12.1-good")
        self.add_kernel("6.12.1-good")
        self.assertNotIn("NOT BUILT", self.install())

        self.add_kernel("6.12.2-good")
        said = self.run_hook("header_postinst", "6.12.2-good")
        said += self.run_hook("postinst", "6.12.2-good")
        self.assertEqual(said.count("Building module"), 1, said)

        # Debian 12's DKMS now reads dkms.conf for both of those kernels, and must build only once.
        for number, (fault, reason) in enumerate(REASONS.items()):
            release = f"6.12.3-{fault}"
            self.add_kernel(release)
            said = self.run_hook(("postinst", "header_postinst")[number % 2], release)
            self.assertRegex(said, reason)
            self.assertEqual(said.count(f"{release} is passed over"), 1, said)
        self.assertEqual(self.kernels_with_the_module(), ["6.12.1-good", "6.12.2-good"])

    def test_the_running_kernel_gets_its_headers_later(self) -> None:
        self.boot("6.12.1-good")
        (self.modules / "6.12.1-good").mkdir()
        self.assertRegex(
            self.install(),
            "Install the package linux-headers-6.12.1-good,.*\n"
            ".*NOT BUILT for the running kernel.*\n.*No kernel has the module",
        )

        # A failure is not remembered, and it does not keep another driver from being installed.
        self.add_kernel("6.12.1-good")
        symbols = self.modules / "6.12.1-good/build/Module.symvers"
        whole = symbols.read_text()
        symbols.write_text(whole.replace("\ti2c_register_driver\t", "\trenamed\t"))
        other = self.folder / "other"
        other.mkdir()
        (other / "Kbuild").write_text("obj-m += other.o\n")
        (other / "other.c").write_text('#include <linux/module.h>\nMODULE_LICENSE("GPL");\n')
        (other / "dkms.conf").write_text(
            "PACKAGE_NAME=other PACKAGE_VERSION=1 AUTOINSTALL=yes STRIP=no\n"
            "BUILT_MODULE_NAME=other DEST_MODULE_LOCATION=/updates/dkms\n"
        )
        self.as_root("dkms", "add", other)
        said = self.run_hook("header_postinst", "6.12.1-good")
        self.assertRegex(said, f"{REASONS['unlinkable']}(.*\n)+.*NOT BUILT for the running kernel")
        self.assertRegex(self.as_root("dkms", "status"), r"lumissil.*: added\nother.*: installed\n")

        symbols.write_text(whole)
        self.run_hook("header_postinst", "6.12.1-good")
        self.assertEqual(self.kernels_with_the_module(), ["6.12.1-good"])


class Debian12Test(Debian13Test):
    dkms_version = "dkms-3.0"

    def setUp(self) -> None:
        super().setUp()
        found = run(TOP / "scripts/toolchain/older-dkms")
        if found.returncode == SERIES_IS_GONE:
            self.skipTest("the mirror no longer has Debian 12")
        self.assertEqual(found.returncode, 0, found.stderr)
        older = Path(found.stdout.decode().strip()).parents[2]
        for name in ("etc/dkms", "etc/kernel"):
            shutil.rmtree(self.folder / name)
        self.succeeds("cp", "-r", older / "etc", older / "usr", self.folder)


class RunningKernelTest(PackageTest):
    def test_a_64_bit_kernel_under_a_32_bit_system(self) -> None:
        (self.modules / "6.12.1-rpi-v8").mkdir()
        for machine, system, needs_64_bits in (
            ("aarch64", "armhf", True),
            ("armv8l", "armel", True),
            ("aarch64", "arm64", False),
            ("armv7l", "armhf", False),
        ):
            self.boot("6.12.1-rpi-v8", machine, system)
            said = self.install()
            remedy = "Install the 64-bit system.*arm_64bit=0" if needs_64_bits else "linux-headers-"
            self.assertRegex(said, f"{remedy}.*\n.*NOT BUILT for the running kernel")
            self.assertEqual("linux-headers-" in said, not needs_64_bits, said)

    def test_an_upgrade_builds_for_a_shadow_call_stack_that_was_passed_over(self) -> None:
        self.boot("6.12.1-refused")
        self.add_kernel("6.12.1-refused")
        self.assertIn("NOT BUILT", self.install())

        # The kernel stays the same for DKMS, but the package no longer has a reason to refuse it.
        config = "include/config/auto.conf"
        options = (self.headers / config).read_text() + "CONFIG_SHADOW_CALL_STACK=y\n"
        (self.modules / "6.12.1-refused/build" / config).write_text(options)
        self.assertNotIn("NOT BUILT", self.install())
        (module,) = self.modules.glob("*/updates/dkms/leds-lumissil.ko*")
        unpacked = run("xz", "--decompress", "--force", "--stdout", module, check=True).stdout
        code = run("llvm-objdump", "-d", "-", stdin=unpacked, check=True).stdout
        # The names of the Rust half's functions have a dot, and those of the C half have none.
        in_rust = [text for text in code.split(b"\n\n") if re.match(rb"\w+ <\S+\.[a-z_]+>", text)]
        self.assertGreater(sum(b"x30, [x18]" in text for text in in_rust), 50)

    def test_a_kernel_that_is_not_this_systems(self) -> None:
        self.boot("6.12.1-host")
        said = self.install()
        self.assertRegex(said, "NOT BUILT for the running kernel.*not installed.*\n.*chroot")
        self.assertNotIn("linux-headers-6.12.1-host", said)
