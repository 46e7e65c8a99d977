# SPDX-License-Identifier: GPL-2.0
"""A Rust half that was compiled beforehand serves the kernels that it suits, and no others."""

import os
import shutil

import test_kernel_checks
from common import SERIES_IS_GONE, TOP, run

NO_RUST = os.environ | {"RUSTC": "/nowhere"}


class ShippedTest(test_kernel_checks.KernelTest):
    def setUp(self):
        super().setUp()
        self.copy_kernel(TOP / "scripts/kernel/debian", "trixie", "arm64", "arm64")
        self.source = self.folder / "source"
        self.source.mkdir()
        copied = "Kbuild Makefile drivers scripts/check-kernel scripts/packaging"
        script = f'source {TOP}/scripts/internal/lib.sh; copy_source "$0" {copied}'
        self.succeeds("bash", "-c", script, self.source)
        shutil.copy(TOP / "scripts/packaging/dkms.conf", self.source)
        self.succeeds(TOP / "scripts/internal/build-rust-half", "arm64", self.source)

    def check(self, environment=None):
        return run(self.source / "scripts/check-kernel", self.folder, env=environment)

    def dkms(self, program, *arguments):
        """Runs DKMS, without Rust, on a system whose kernels are those in modules/."""
        for name in ("state", "sources", "modules", "layer/modules"):
            (self.folder / name).mkdir(parents=True, exist_ok=True)
        # Debian 12's looks for headers in /lib/modules, whatever it is told.
        enter = """mount -t overlay overlay -o lowerdir=layer:/usr/lib /usr/lib
            mount --bind modules /usr/lib/modules; exec "$@"
        """
        result = run(
            *("unshare", "--map-root-user", "--mount", "sh", "-ec", enter, "-", program),
            *(*arguments, "--no-depmod", "--dkmstree", self.folder / "state"),
            *("--sourcetree", self.folder / "sources"),
            cwd=self.folder,
            env=NO_RUST,
        )
        return result.returncode, (result.stdout + result.stderr).decode()

    def passes_over_a_kernel_and_serves_the_others(self, program):
        self.configure(KASAN_GENERIC="y")
        reason = "does not honour CONFIG_KASAN_GENERIC"
        status, said = self.dkms(program, "add", self.source)
        self.assertEqual(status, 0, said)
        for release, headers in (("6.12.1-kasan", self.folder), ("6.12.2", self.tree)):
            (self.folder / "modules" / release).mkdir()
            (self.folder / "modules" / release / "build").symlink_to(headers)

        # A kernel's package runs this, and fails with it. The second refusal follows a build.
        for release in ("6.12.1-kasan", "6.12.2", "6.12.1-kasan"):
            status, said = self.dkms(program, "autoinstall", "-k", release)
            built = list((self.folder / "modules" / release).glob("updates/dkms/leds-lumissil.*"))
            expected = (0, True, 0) if "kasan" in release else (0, False, 1)
            self.assertEqual((status, reason in said, len(built)), expected, said)

        module = next((self.folder / "sources").iterdir()).name.rsplit("-", 1)
        status, said = self.dkms(program, "build", "/".join(module), "-k", "6.12.1-kasan")
        self.assertEqual((status, reason in said), (77, True), said)

    def test_a_usual_kernel_needs_no_rust(self):
        for options in ({}, {"ARM64_BTI_KERNEL": "y", "PREEMPT_RT": "y", "PROVE_LOCKING": "y"}):
            self.configure(**options)
            result = self.check(NO_RUST)
            self.assertIn(b"LUMISSIL_SHIPPED=drivers/compat/shipped/arm64\n", result.stdout)

    def test_one_that_needs_other_code_gets_it_compiled_or_is_refused_by_name(self):
        normalised = {"CFI_ICALL_NORMALIZE_INTEGERS": "y"}
        for option in (
            *("KASAN_GENERIC", "CFI", "CFI_CLANG", "SHADOW_CALL_STACK", "UNWIND_TABLES"),
            *("RUST_DEBUG_ASSERTIONS", "FUNCTION_ALIGNMENT_64B"),
        ):
            self.configure(**normalised, **{option: "y"})
            with_rust, without = self.check(), self.check(NO_RUST)
            self.assertEqual((with_rust.returncode, without.returncode), (0, 1))
            self.assertNotIn(b"LUMISSIL_SHIPPED", with_rust.stdout)
            self.assertRegex(without.stderr.decode(), f"CONFIG_{option}\\.\n.*\n.*rustc and")

    def test_a_static_shadow_call_stack_gets_the_half_that_has_one(self):
        self.succeeds(TOP / "scripts/internal/build-rust-half", "arm64-scs", self.source)
        self.configure(SHADOW_CALL_STACK="y")
        self.assertIn(b"=drivers/compat/shipped/arm64-scs\n", self.check(NO_RUST).stdout)
        self.configure(SHADOW_CALL_STACK="y", DYNAMIC_SCS="y", UNWIND_TABLES="y")
        self.assertRegex(self.check(NO_RUST).stderr.decode(), "not honour .*CONFIG_UNWIND_TABLES")

    def test_kbuild_runs_the_checks_whoever_calls_it(self):
        kernel = self.folder / "kernel"
        shutil.copytree(self.tree, kernel, ignore=shutil.ignore_patterns("scripts", "tools"))
        for name in ("scripts", "tools"):
            (kernel / name).symlink_to(self.tree / name)
        self.config = kernel / "include/config/auto.conf"
        call = ("make", "-C", kernel, f"M={self.source}", "RUSTC=/nowhere")
        forced = ("LUMISSIL_BUILD=compat", "LUMISSIL_SHIPPED=drivers/compat/shipped/arm64")
        for options, reason in (
            ({"LEDS_TRIGGERS": None}, b"lacks CONFIG_LEDS_TRIGGERS"),
            ({"RUST_DEBUG_ASSERTIONS": "y"}, b"does not honour CONFIG_RUST_DEBUG_ASSERTIONS"),
        ):
            self.configure(**options)
            for variables in ((), forced):
                result = run(*call, *variables, "modules")
                self.assertEqual((result.returncode, result.stderr.count(reason)), (2, 1))
                self.assertEqual(list(self.source.rglob("*.o")), [])
        self.succeeds(*call, "clean")

    def test_dkms_passes_over_such_a_kernel(self):
        self.passes_over_a_kernel_and_serves_the_others("dkms")

    def test_the_dkms_of_debian_12_does_so_too(self):
        found = run(TOP / "scripts/toolchain/older-dkms")
        if found.returncode == SERIES_IS_GONE:
            self.skipTest("the mirror no longer has Debian 12")
        self.assertEqual(found.returncode, 0, found.stderr)
        self.passes_over_a_kernel_and_serves_the_others(found.stdout.decode().strip())

    def test_overflow_checks_are_not_left_out_in_silence(self):
        self.configure(RUST_OVERFLOW_CHECKS="y")
        self.assertIn(b"without CONFIG_RUST_OVERFLOW_CHECKS", self.check(NO_RUST).stderr)

    def test_another_machine_or_a_changed_source_does_not_get_it(self):
        self.configure(ARM64=None, ARM="y")
        self.assertIn(b"is for another machine", self.check(NO_RUST).stderr)
        self.configure()
        with (self.source / "drivers/leds/lumissil/chip.rs").open("a") as file:
            file.write("\n")
        self.assertIn(b"is older than its source", self.check(NO_RUST).stderr)

    def test_a_wrong_assumption_fails_the_build_and_names_itself(self):
        declarations = [
            (self.source / "drivers" / name).read_text()
            for name in ("compat/kernel/bindings.rs", "leds/lumissil/abstractions/helpers.rs")
        ]
        mistakes = (
            ("E2BIG: u32 = 7", "E2BIG: u32 = 8", "assumes that E2BIG is 8"),
            ("mutex[26]", "mutex[1]", "assumes that struct mutex fits 1 words"),
            ("umode_t = u16", "umode_t = u32", "assumes that umode_t has the type"),
            ("pub len: u16", "pub len: u8", "assumes that i2c_msg.len lies where"),
            ("[c_char; 128]", "[c_char; 64]", "assumes that struct of_device_id has the size"),
            ("may_log() -> bool", "may_log() -> u8", "assumes that lumissil_may_log has the type"),
            ("put_device(dev: *mut device)", "put_device(dev: *mut mutex)", "error.*put_device"),
            ("kvfree(memory: *mut c_void)", "kvfree()", "too few arguments.*kvfree"),
        )
        paths = [self.folder / "bindings.rs", self.folder / "helpers.rs"]
        for path, text in zip(paths, declarations, strict=True):
            for right, wrong, _ in mistakes:
                text = text.replace(right, wrong)
            path.write_text(text)
        glue = self.succeeds(TOP / "build/rust-half/arm64/translate", *paths)
        (self.source / "drivers/compat/shipped/arm64/glue.h").write_bytes(glue)

        result = run("make", "-C", self.source, f"KDIR={self.tree}", env=NO_RUST)
        self.assertNotEqual(result.returncode, 0)
        for _, _, message in mistakes:
            self.assertRegex(result.stderr.decode(), message)
