# SPDX-License-Identifier: GPL-2.0
"""A build for a kernel that does not suit says what is missing, and the way out."""

from pathlib import Path

from common import TOP, ScriptTest, run


class KernelCheckTest(ScriptTest):
    def setUp(self):
        """Copies what the check reads from the real test kernel."""
        super().setUp()
        built = Path(run(TOP / "scripts/kernel/build", "arm64", check=True).stdout.decode().strip())
        for name in (
            "include/config/auto.conf",
            "include/config/kernel.release",
            "rust/libkernel.rmeta",
        ):
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_bytes((built / name).read_bytes()[:100_000])
        self.built = built
        self.config = self.folder / "include/config/auto.conf"

    def refusal(self, *variables):
        result = run("make", "-C", TOP, f"KDIR={self.folder}", *variables)
        self.assertNotEqual(result.returncode, 0)
        return result.stderr.decode()

    def test_a_suitable_kernel_gives_its_settings(self):
        self.assertEqual(
            self.succeeds(TOP / "scripts/check-kernel", self.folder), b"LLVM=1\nARCH=arm64\n"
        )

    def test_each_missing_option_is_named(self):
        whole = self.config.read_text()
        for option in ("RUST", "I2C", "LEDS_CLASS_MULTICOLOR", "LEDS_TRIGGERS"):
            self.config.write_text(whole.replace(f"CONFIG_{option}=y\n", ""))
            self.assertRegex(self.refusal(), f"lacks CONFIG_{option}=y.*\n.*rebuild")

    def test_a_thumb_kernel(self):
        self.config.write_text(self.config.read_text() + "CONFIG_THUMB2_KERNEL=y\n")
        self.assertRegex(self.refusal(), "has CONFIG_THUMB2_KERNEL=y.*\n.*Unset it")

    def test_missing_metadata(self):
        (self.folder / "rust/libkernel.rmeta").unlink()
        self.assertRegex(self.refusal(), "Rust metadata.*\n.*KDIR=")

    def test_another_compiler(self):
        self.assertRegex(
            self.refusal("RUSTC=/nowhere"), "built with rustc 1.* no /nowhere.*\n.*RUSTC="
        )

    def test_an_old_kernel(self):
        (self.folder / "include/config/kernel.release").write_text("6.12.9\n")
        self.assertIn("needs Linux 7.3", self.refusal())

    def test_the_top_kconfig_offers_the_driver_to_a_parent_tree(self):
        needs = ("RUST", "I2C", "LEDS_CLASS_MULTICOLOR", "LEDS_TRIGGERS")
        stubs = "".join(f"config {name}\n\tdef_bool y\n" for name in needs)
        (self.folder / "vendor").symlink_to(TOP)
        (self.folder / "Kconfig").write_text(stubs + 'source "vendor/Kconfig"\n')
        self.succeeds(
            self.built / "scripts/kconfig/conf", "--allyesconfig", "Kconfig", cwd=self.folder
        )
        self.assertIn("CONFIG_LEDS_LUMISSIL=y", (self.folder / ".config").read_text())

    def test_no_kernel(self):
        self.config.unlink()
        self.assertIn("not a configured and built kernel tree", self.refusal())
        result = run(TOP / "scripts/add-to-kernel", self.folder)
        self.assertEqual(result.returncode, 1)
        self.assertIn(b"lacks drivers/leds/Kconfig", result.stderr)
