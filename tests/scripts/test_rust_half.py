# SPDX-License-Identifier: GPL-2.0
"""A Rust half that was compiled beforehand serves the kernels that it suits, and no others."""

import os
import shutil

import test_kernel_checks
from common import TOP, run

NO_RUST = os.environ | {"RUSTC": "/nowhere"}


class ShippedTest(test_kernel_checks.KernelTest):
    def setUp(self):
        super().setUp()
        self.copy_kernel(TOP / "scripts/kernel/debian", "trixie", "arm64", "arm64")
        self.source = self.folder / "source"
        self.source.mkdir()
        copied = "Kbuild Makefile drivers scripts/check-kernel"
        script = f'source {TOP}/scripts/internal/lib.sh; copy_source "$0" {copied}'
        self.succeeds("bash", "-c", script, self.source)
        shutil.copy(TOP / "scripts/packaging/dkms.conf", self.source)
        self.succeeds(TOP / "scripts/internal/build-rust-half", "arm64", self.source)

    def check(self, environment=None):
        return run(self.source / "scripts/check-kernel", self.folder, env=environment)

    def is_passed_over(self):
        """Has DKMS build for the kernel, and returns what it says if it declines."""
        trees = self.folder / "dkms"
        shutil.rmtree(trees, ignore_errors=True)
        for name in ("state", "source", "modules"):
            (trees / name).mkdir(parents=True)
        result = run(
            *("unshare", "--map-root-user", "dkms", "build", self.source, "-k", "6.12.0"),
            *("--dkmstree", trees / "state", "--sourcetree", trees / "source"),
            *("--installtree", trees / "modules", "--kernelsourcedir", self.folder),
            env=NO_RUST,
        )
        # This status does not fail the installation of a kernel.
        self.assertEqual(result.returncode, 77, result.stdout + result.stderr)
        return result.stderr.decode()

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

    def test_dkms_passes_over_such_a_kernel(self):
        self.configure(KASAN_GENERIC="y")
        self.assertIn("does not honour CONFIG_KASAN_GENERIC", self.is_passed_over())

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
            ("EBUSY: u32 = 16", "EBUSY: u32 = 17", "assumes that EBUSY is 17"),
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
