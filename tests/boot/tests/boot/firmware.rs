// SPDX-License-Identifier: GPL-2.0

//! This module builds overlays, and sets their parameters as a Raspberry Pi's firmware does.

use boot::{checkout, devicetree::run};
use fdt::{node::FdtNode, Fdt};
use std::{fs, path::Path, process::Command};

/// Returns a file that `dts/Makefile` makes.
pub fn make(file: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let target = folder.path().join(file);
    run(Command::new("make")
        .arg("-sC")
        .arg(checkout("dts"))
        .arg(format!("OUT={}", folder.path().display()))
        .arg(&target));
    fs::read(target).unwrap()
}

/// Returns the source that `wiring-to-overlay` prints.
pub fn generate(options: &str, table: &Path) -> String {
    let mut command = Command::new(checkout("scripts/wiring-to-overlay"));
    String::from_utf8(run(command.args(options.split_whitespace()).arg(table))).unwrap()
}

/// Returns a shipped overlay, for what follows `dtoverlay=` in `config.txt`.
pub fn dtoverlay(line: &str) -> Vec<u8> {
    let (name, parameters) = line.split_once(',').unwrap_or((line, ""));
    with_parameters(&make(&format!("{name}.dtbo")), parameters)
}

fn path_of(node: FdtNode, phandle: &[u8]) -> Option<String> {
    if node
        .property("phandle")
        .is_some_and(|own| own.value == phandle)
    {
        return Some(String::new());
    }
    node.children()
        .find_map(|child| Some(format!("/{}{}", child.name, path_of(child, phandle)?)))
}

/// Returns each node that a parameter changes, with a description of the change.
fn targets(overlay: &[u8], parameter: &str) -> Vec<(String, String)> {
    let tree = Fdt::new(overlay).unwrap();
    let found = tree
        .find_node("/__overrides__")
        .unwrap()
        .property(parameter);
    let mut rest = found.unwrap_or_else(|| panic!("no {parameter}")).value;
    let mut targets = Vec::new();
    while let Some((phandle, tail)) = rest.split_at_checked(4) {
        let how = tail.split(|&byte| byte == 0).next().unwrap();
        let node = path_of(tree.find_node("/").unwrap(), phandle).unwrap();
        targets.push((node, String::from_utf8(how.to_vec()).unwrap()));
        rest = &tail[how.len() + 1..];
    }
    targets
}

/// Gives a node another address of two digits, wherever it is named.
fn rename(file: &Path, node: &str, address: &str) {
    let old = node.rsplit('/').next().unwrap();
    let new = format!("{}{address}", &old[..old.len() - 2]);
    let mut blob = fs::read(file).unwrap();
    for at in 0..blob.len() {
        if blob[at..].starts_with(old.as_bytes()) {
            blob[at..][..old.len()].copy_from_slice(new.as_bytes());
        }
    }
    fs::write(file, blob).unwrap();
}

/// Takes parameters such as `addr=0x77,i2c3`.
pub fn with_parameters(overlay: &[u8], parameters: &str) -> Vec<u8> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, overlay).unwrap();
    let put = |option: &str, words: &[&str]| {
        run(Command::new("fdtput")
            .arg(option)
            .arg(file.path())
            .args(words));
    };

    for parameter in parameters.split_terminator(',') {
        let (name, value) = parameter.split_once('=').unwrap_or((parameter, "on"));
        for (node, how) in targets(&fs::read(&file).unwrap(), name) {
            if how == "reg:0" {
                put("-tx", &[&node, "reg", value]);
                rename(file.path(), &node, value.strip_prefix("0x").unwrap());
            } else if let Some(property) = how.strip_suffix(":0") {
                put("-tu", &[&node, property, value]);
            } else if how == "target?=0" {
                put("-d", &[&node, "target"]);
                // The firmware has resolved that label by now, and fdtoverlay would do it later.
                put("-d", &["/__fixups__", "i2c1"]);
            } else {
                let (property, text) = how.split_once('=').unwrap_or((&how, value));
                assert!(
                    !property.contains(['.', ';', ':', '#', '?', '!', '[', '{']),
                    "{how}"
                );
                put("-ts", &[&node, property, text]);
            }
        }
    }
    fs::read(file).unwrap()
}
