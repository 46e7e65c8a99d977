// SPDX-License-Identifier: GPL-2.0

//! These tests check the packages that `make packages` has left in `build/packages/`.

use boot::{checkout, devicetree::run};
use boot_macros::boot_test;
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

fn tools(arch: &str) -> PathBuf {
    format!(
        "build/packages/leds-lumissil-tools_{}_{arch}.deb",
        version()
    )
    .into()
}

fn release() -> PathBuf {
    format!("build/packages/leds-lumissil-{}.tar.gz", version()).into()
}

fn shell(script: &str) -> String {
    let output = run(Command::new("bash")
        .args(["-euo", "pipefail", "-c", script])
        .current_dir(checkout("")));
    String::from_utf8(output).unwrap()
}

const ARCHES: [&str; 3] = ["arm64", "armhf", "armel"];
const TOOLS_ARCHES: [&str; 3] = ["arm64", "armhf", "amd64"];

#[boot_test(Packages)]
fn the_tools_are_one_small_static_program_with_its_manual() {
    for (arch, machine) in TOOLS_ARCHES.into_iter().zip(["AArch64", "ARM", "X86-64"]) {
        let root = tempfile::tempdir().unwrap();
        let unpack = format!(
            "dpkg-deb -x {} {1}; cd {1}/usr",
            tools(arch).display(),
            root.path().display()
        );
        let elf = shell(&format!("{unpack}; llvm-readelf -hldA bin/lumissil"));
        assert!(
            elf.contains(&format!(" {machine}\n"))
                && !elf.contains("INTERP")
                && !elf.contains("NEEDED"),
            "{elf}"
        );
        assert_eq!(
            elf.contains("Description: ARM v5TE"),
            arch == "armhf",
            "{elf}"
        );
        let size = fs::metadata(root.path().join("usr/bin/lumissil"))
            .unwrap()
            .len();
        assert!(size <= 4 << 20, "{arch}: {size}");

        shell(&format!(
            "{unpack}/share; zgrep -q unattended man/man1/lumissil-check.1.gz; zgrep -q CHIP man/man1/lumissil.1.gz
             grep -q unattended zsh/vendor-completions/_lumissil; grep -q unattended fish/vendor_completions.d/lumissil.fish
             grep -q '^==== png ' doc/leds-lumissil-tools/copyright.crates
             grep -q 'UNICODE LICENSE' doc/leds-lumissil-tools/copyright.crates
             grep -q 'Redistribution and use' doc/leds-lumissil-tools/copyright.crates
             test -s ../lib/systemd/system/lumissil-test.timer; test ! -e ../../etc
             test -s doc/leds-lumissil-tools/examples/90-leds-lumissil-permissions.rules
             source bash-completion/completions/lumissil; COMP_WORDS=(lumissil wa) COMP_CWORD=1
             _lumissil lumissil wa lumissil; [[ $COMPREPLY == walk ]]"
        ));
    }
}

#[boot_test(Packages)]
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

#[boot_test(Packages)]
fn the_release_is_one_folder_with_the_objects_of_the_packages() {
    let release = release().display().to_string();
    assert_eq!(
        shell(&format!("tar -tf {release} | cut -d/ -f1 | uniq")),
        format!("leds-lumissil-{}\n", version())
    );
    for (arch, half) in [("arm64", "arm64"), ("arm64", "arm64-scs"), ("armhf", "arm")] {
        let object = format!("--wildcards '*/shipped/{half}/rust.o_shipped'");
        shell(&format!(
            "dpkg-deb --fsys-tarfile {} | tar -xO {object} | cmp - <(tar -xOf {release} {object})",
            package(arch).display()
        ));
    }
}

#[boot_test(Packages)]
fn the_one_for_armhf_has_armv6_code() {
    let attributes = shell(&format!(
        "dpkg-deb --fsys-tarfile {} | tar -xO --wildcards '*/rust.o_shipped' | llvm-readelf -A -",
        package("armhf").display()
    ));
    assert!(attributes.contains("Description: ARM v6\n"), "{attributes}");
}

#[boot_test(Packages)]
fn the_boot_tests_load_the_object_that_is_shipped() {
    shell(&format!(
        "dpkg-deb --fsys-tarfile {} | tar -xO --wildcards '*/arm64/rust.o_shipped' |
            cmp - $(ls -t build/debian-stable/objects/*/drivers/compat/rust.o | head -n 1)",
        package("arm64").display()
    ));
}

#[boot_test(Packages)]
fn another_run_in_another_folder_gives_the_same_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let elsewhere = folder.path().display();
    shell(&format!(
        "umask 077; tar -xf $(make -s dist) --no-same-permissions --touch --strip-components=1 -C {elsewhere}
         make -s -C {elsewhere} packages &>{elsewhere}/log || cat {elsewhere}/log >&2"
    ));
    for file in ARCHES
        .map(package)
        .into_iter()
        .chain(TOOLS_ARCHES.map(tools))
        .chain([release()])
    {
        let [ours, theirs] =
            [checkout(""), folder.path().into()].map(|top| fs::read(top.join(&file)).unwrap());
        assert!(ours == theirs, "{}", file.display());
    }
}
