# SPDX-License-Identifier: GPL-2.0
"""A build picks the way that suits a kernel, or says what is missing and the way out."""

import os
import re
import shutil
from pathlib import Path

from common import SERIES_IS_GONE, TOP, ScriptTest, needs_native_source, run

CHECK = TOP / "scripts/check-kernel"


class KernelTest(ScriptTest):
    def copy_kernel(self, *command):
        """Copies what the checks read from a real kernel."""
        self.tree = Path(run(*command, check=True).stdout.decode().strip())
        self.config = self.folder / "include/config/auto.conf"
        self.config.parent.mkdir(parents=True)
        for name in ("auto.conf", "kernel.release"):
            shutil.copy(self.tree / "include/config" / name, self.config.parent)
        self.whole = self.config.read_text()

    def configure(self, **changes):
        """Sets options, or with None unsets them. All others are as the kernel has them."""
        lines = dict(line.split("=", 1) for line in self.whole.splitlines() if "=" in line)
        lines |= {f"CONFIG_{name}": value for name, value in changes.items()}
        self.config.write_text("".join(f"{k}={v}\n" for k, v in lines.items() if v is not None))

    def set_release(self, release):
        (self.config.parent / "kernel.release").write_text(release + "\n")

    def choice(self, **environment):
        """Returns the build that is chosen, and what is said of it."""
        result = run(CHECK, self.folder, env=os.environ | environment)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result.stdout.decode().split()[0].split("=")[1], result.stderr.decode()

    def refusal(self, *variables):
        result = run("make", "-C", TOP, f"KDIR={self.folder}", *variables)
        self.assertNotEqual(result.returncode, 0)
        return result.stderr.decode()

    def tool(self, script):
        path = self.folder / "tool"
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)
        return path


class StockKernelTest(KernelTest):
    def setUp(self):
        super().setUp()
        self.copy_kernel(TOP / "scripts/kernel/debian", "trixie", "arm64", "arm64")

    def flags(self, **changes):
        self.configure(**changes)
        return self.succeeds(TOP / "drivers/compat/rustflags", self.config, self.folder).decode()

    def test_one_line_names_the_build(self):
        build, said = self.choice()
        self.assertEqual(build, "compat")
        self.assertRegex(said, r"\A.*compatibility build for Linux 6\.12.*CONFIG_RUST=y\n\Z")

    def test_releases_from_6_1_on(self):
        for release in ("6.1.0", "6.6.51", "6.18.39+rpt-rpi-v8", "6.19-rc1", "7.10.2", "10.0.0"):
            self.set_release(release)
            self.assertEqual(self.choice()[0], "compat")
        for release in ("4.19.0", "5.15.0", "6.0.19"):
            self.set_release(release)
            self.assertIn("needs Linux 6.1 ", self.refusal())

    def test_a_release_without_cleanup_h_is_told_to_upgrade(self):
        self.set_release("6.1.0-rpi7-rpi-v8")
        common = self.folder / "common"
        for source, makefile in (
            (self.folder, "include $(srctree)/arch/$(SRCARCH)/Makefile"),
            (common, f"include {common}/Makefile"),
            (common, "include common/Makefile"),
        ):
            (self.folder / "Makefile").write_text(makefile + "\n")
            headers = source / "include/linux"
            headers.mkdir(parents=True)
            (headers / "mutex.h").touch()
            self.assertRegex(self.refusal(), "rpi-v8 is too old.*6.1.79.*\n.*apt full-upgrade")
            (headers / "cleanup.h").touch()
            self.assertEqual(self.choice()[0], "compat")
            shutil.rmtree(headers)

    def test_each_missing_option_is_named(self):
        for option in ("MODULES", "SYSFS", "I2C", "LEDS_CLASS", "LEDS_TRIGGERS"):
            self.configure(**{option: None})
            self.assertRegex(self.refusal(), f"lacks CONFIG_{option}\\.\n.*linux-image")

    def test_a_driver_that_is_built_in_needs_no_modules(self):
        self.configure(MODULES=None)
        self.assertEqual(run(CHECK, self.folder, "built-in").returncode, 0)

    def test_the_kernel_may_be_named_as_yocto_does(self):
        self.configure(I2C=None)
        for variables, environment in (
            ([f"KERNEL_SRC={self.folder}"], {}),
            ([], {"KERNEL_SRC": str(self.folder)}),
            (["KERNEL_SRC=/nowhere", f"O={self.folder}"], {}),
            ([f"O={self.folder}"], {}),
            (["KERNEL_SRC=/nowhere"], {"KBUILD_OUTPUT": str(self.folder)}),
            ([f"KDIR={self.folder}"], {"KERNEL_SRC": "/nowhere", "O": "/nowhere"}),
        ):
            result = run("make", "-C", TOP, *variables, env=os.environ | environment)
            self.assertIn(f"in {self.folder} lacks CONFIG_I2C", result.stderr.decode())

    def test_each_missing_tool_is_named_with_its_package(self):
        for variable, package in (("RUSTC", "rustc and rust-src"), ("RUST_LIB_SRC", "rust-src")):
            self.assertRegex(self.refusal(f"{variable}=/nowhere"), f"/nowhere.*\n.*{package},")

    def test_tools_that_do_not_suit(self):
        for variable, script, message in (
            ("RUSTC", "echo rustc 1.63.0", "1.63.0, and must be 1.85"),
            ("RUSTC", '[ "$1" = --version ] && echo rustc 1.99.1 || echo /usr', "same suite"),
        ):
            self.assertIn(message, self.refusal(f"{variable}={self.tool(script)}"))

    def test_installing_needs_no_compiler(self):
        environment = os.environ | {"RUSTC": "/nowhere"}
        settings = self.succeeds(CHECK, self.folder, "modules_install", env=environment)
        self.assertEqual(settings, b"ARCH=arm64\n")

    def test_what_cannot_be_honoured_is_refused_by_name(self):
        arm, x86 = {"ARM64": None, "ARM": "y"}, {"ARM64": None, "X86_64": "y"}
        for option, machine in (
            *((name, {}) for name in ("CPU_BIG_ENDIAN", "KASAN_SW_TAGS", "KMSAN")),
            *((name, {}) for name in ("CFI", "CFI_CLANG", "UML")),
            *((name, arm) for name in ("THUMB2_KERNEL", "CPU_32v5", "KASAN")),
            *((name, x86) for name in ("FINEIBT", "FINEIBT_BHI")),
        ):
            self.configure(**machine, **{option: "y"})
            self.assertIn(f"cannot honour CONFIG_{option}=y", self.refusal())
        self.configure(ARM64=None, RISCV="y")
        self.assertIn("needs CONFIG_ARM64, CONFIG_ARM or CONFIG_X86_64", self.refusal())

    def test_a_dynamic_shadow_call_stack_is_left_to_the_loader(self):
        flags = self.flags(SHADOW_CALL_STACK="y", DYNAMIC_SCS="y", UNWIND_TABLES="y")
        self.assertIn("-Zfixed-x18\n", flags)
        self.assertIn("-Cforce-unwind-tables=y\n", flags)
        self.assertNotIn("shadow-call-stack", flags)

    def test_cfi_under_its_older_name(self):
        self.assertIn("=kcfi", self.flags(CFI_CLANG="y", CFI_ICALL_NORMALIZE_INTEGERS="y"))

    def test_the_mitigations_of_x86_under_both_names(self):
        for prefix in ("", "MITIGATION_"):
            options = {prefix + name: "y" for name in ("RETPOLINE", "RETHUNK", "SLS")}
            flags = self.flags(ARM64=None, X86_64="y", **options)
            self.assertIn("-Zfunction-return=thunk-extern", flags)
            target = Path(re.search("--target=(.*)", flags)[1]).read_text()
            self.assertRegex(target, "retpoline-external-thunk.*harden-sls-ret")

    def test_a_build_that_is_forced(self):
        self.assertRegex(self.refusal("LUMISSIL_BUILD=native"), "lacks CONFIG_RUST=y.*\n.*rebuild")
        self.assertIn("Use native or compat", self.refusal("LUMISSIL_BUILD=both"))

    def test_no_kernel(self):
        self.assertIn("linux-headers-6.12.1-v8,", self.refusal("KDIR=/lib/modules/6.12.1-v8/build"))
        armbian = "KDIR=/lib/modules/6.12.1-current-rockchip64/build"
        self.assertIn("linux-headers-current-rockchip64,", self.refusal(armbian))
        result = run(TOP / "scripts/add-to-kernel", self.folder)
        self.assertEqual(result.returncode, 1)
        self.assertIn(b"lacks drivers/leds/Kconfig", result.stderr)

    def test_an_unknown_test_kernel(self):
        result = run("make", "-C", TOP, "module", "KERNEL=kernel8")
        self.assertRegex(result.stderr.decode(), "no kernel called 'kernel8'.*debian-stable")

    def test_a_series_that_the_mirror_lacks_is_told_from_a_failure(self):
        result = run(TOP / "scripts/kernel/source", env=os.environ | {"NATIVE_SERIES": "6.1"})
        if b"could not read the package lists" in result.stderr:
            self.assertNotEqual(result.returncode, SERIES_IS_GONE)
            self.skipTest("the mirror is out of reach")
        self.assertEqual(result.returncode, SERIES_IS_GONE)
        self.assertIn(b"no longer have Linux 6.1", result.stderr)


@needs_native_source
class NativeKernelTest(KernelTest):
    def setUp(self):
        super().setUp()
        self.copy_kernel(TOP / "scripts/kernel/build", "arm64")
        self.metadata = self.folder / "rust/libkernel.rmeta"
        self.metadata.parent.mkdir()
        self.metadata.touch()

    def falls_back(self, reason, way_out):
        build, said = self.choice()
        self.assertEqual(build, "compat")
        self.assertRegex(said, reason)
        self.assertRegex(self.refusal("LUMISSIL_BUILD=native"), f"{reason}.*\n.*{way_out}")

    def test_a_suitable_kernel_gives_its_settings(self):
        settings = self.succeeds(CHECK, self.folder)
        self.assertEqual(settings, b"LUMISSIL_BUILD=native\nLLVM=1\nARCH=arm64\n")
        self.assertEqual(self.choice(LUMISSIL_BUILD="compat")[0], "compat")

    def test_missing_metadata(self):
        self.metadata.unlink()
        self.falls_back("Rust metadata", "KDIR=")

    def test_another_compiler(self):
        self.configure(RUSTC_VERSION_TEXT="rustc 1.90.0")
        self.falls_back("built with rustc 1.90.0, and there is rustc 1", "RUSTC=")

    def test_modular_i2c(self):
        self.configure(I2C="m")
        self.falls_back("CONFIG_I2C=y", "rebuild")

    def test_another_series(self):
        for release in ("7.2.12", "7.4.0", "7.30.1"):
            self.set_release(release)
            self.assertEqual(self.choice()[0], "compat")
            self.assertRegex(self.choice(LUMISSIL_BUILD="native")[1], "warning: .* for Linux 7.3")

    def test_a_thumb_kernel(self):
        self.configure(THUMB2_KERNEL="y")
        self.assertRegex(self.refusal(), "has CONFIG_THUMB2_KERNEL=y.*\n.*Unset it")

    def test_a_kernel_tree_does_not_get_the_layer(self):
        tree = Path(
            run(TOP / "scripts/kernel/source-with-driver", check=True).stdout.decode().strip()
        )
        self.assertTrue((tree / "drivers/leds/lumissil/Kconfig").exists())
        self.assertFalse((tree / "drivers/compat").exists())

    def test_the_top_kconfig_offers_the_driver_to_a_parent_tree(self):
        needs = ("RUST", "SYSFS", "I2C", "LEDS_CLASS", "LEDS_TRIGGERS")
        (self.folder / "vendor").symlink_to(TOP)
        for missing in (None, *needs):
            stubs = "".join(f"config {name}\n\tdef_bool y\n" for name in needs if name != missing)
            (self.folder / "Kconfig").write_text(stubs + 'source "vendor/Kconfig"\n')
            self.succeeds(
                self.tree / "scripts/kconfig/conf", "--allyesconfig", "Kconfig", cwd=self.folder
            )
            is_offered = "CONFIG_LEDS_LUMISSIL=y" in (self.folder / ".config").read_text()
            self.assertEqual(is_offered, missing is None, missing)
