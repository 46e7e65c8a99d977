// SPDX-License-Identifier: GPL-2.0

//! Ways to build that need more kernels, or user namespaces. `make test-ports` runs them.

use crate::installing::{install_and_boot, try_way};

#[test]
fn dkms() {
    install_and_boot("dkms", "arm64");
}

#[test]
fn in_tree_built_in() {
    let guest = install_and_boot("built-in", "arm64-release");
    assert!(guest
        .shell("/selftests/drivers/leds-lumissil/attributes.sh")
        .contains("pass:6 fail:0"));
}

#[test]
fn in_tree_module() {
    let guest = install_and_boot("in-tree-module", "arm64-release");
    assert_eq!(guest.read("/sys/module/leds_lumissil/taint"), "");
}

#[test]
fn x86_64_builds() {
    let folder = tempfile::tempdir().unwrap();
    try_way("x86-64", folder.path());
    let module = std::fs::read(folder.path().join("leds-lumissil.ko")).unwrap();
    assert_eq!(module[18..20], [62, 0], "the ELF machine is x86-64");
}
