// SPDX-License-Identifier: GPL-2.0

//! The packages that `make packages` has left in `build/packages/`.

use boot::{checkout, devicetree::run};
use std::{fs, path::PathBuf, process::Command};

fn version() -> String {
    let settings = fs::read_to_string(checkout("scripts/packaging/dkms.conf")).unwrap();
    let mut versions = settings
        .lines()
        .filter_map(|line| line.strip_prefix("PACKAGE_VERSION="));
    versions.next().unwrap().into()
}

fn package(arch: &str) -> PathBuf {
    format!("build/packages/leds-lumissil-dkms_{}_{arch}.deb", version()).into()
}

fn shell(script: &str) -> String {
    let output = run(Command::new("bash")
        .args(["-euo", "pipefail", "-c", script])
        .current_dir(checkout("")));
    String::from_utf8(output).unwrap()
}

const ARCHES: [&str; 3] = ["arm64", "armhf", "armel"];

#[test]
fn each_has_its_object_its_source_and_its_copyright_and_asks_for_no_rust() {
    for (arch, machine) in ARCHES.into_iter().zip(["arm64", "arm", "arm"]) {
        let package = package(arch).display().to_string();
        let fields = shell(&format!(
            "dpkg-deb -f {package} Architecture Depends Pre-Depends Recommends"
        ));
        assert!(
            fields.starts_with(&format!("Architecture: {arch}\nDepends: dkms")),
            "{fields}"
        );
        assert!(["rust", "bindgen", "clang"]
            .iter()
            .all(|tool| !fields.contains(tool)));

        let files = shell(&format!("dpkg-deb -c {package}"));
        for file in [
            &format!("shipped/{machine}/rust.o_shipped"),
            "leds_lumissil.rs",
            "dkms/copyright",
        ] {
            assert!(files.contains(file), "{arch} lacks {file}");
        }
    }
}

#[test]
fn the_one_for_armhf_has_armv6_code() {
    let attributes = shell(&format!(
        "dpkg-deb --fsys-tarfile {} | tar -xO --wildcards '*/rust.o_shipped' | llvm-readelf -A -",
        package("armhf").display()
    ));
    assert!(attributes.contains("Description: ARM v6\n"), "{attributes}");
}

#[test]
fn the_boot_tests_load_the_object_that_is_shipped() {
    shell(&format!(
        "dpkg-deb --fsys-tarfile {} | tar -xO --wildcards '*/rust.o_shipped' |
            cmp - $(ls -t build/debian-stable/objects/*/drivers/compat/rust.o | head -n 1)",
        package("arm64").display()
    ));
}

#[test]
fn another_run_in_another_folder_gives_the_same_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let elsewhere = folder.path().display();
    shell(&format!(
        "umask 077; tar -xf $(make -s dist) --no-same-permissions --touch --strip-components=1 -C {elsewhere}
         make -s -C {elsewhere} packages &>{elsewhere}/log || cat {elsewhere}/log >&2"
    ));
    for arch in ARCHES {
        let [ours, theirs] = [checkout(""), folder.path().into()]
            .map(|top| fs::read(top.join(package(arch))).unwrap());
        assert!(ours == theirs, "{arch}");
    }
}
