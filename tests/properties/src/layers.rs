// SPDX-License-Identifier: GPL-2.0

//! These tests check that each layer of the driver uses only those below it, so that no imports
//! form a circle.

use std::{fs, path::Path};

const DRIVER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../drivers/leds/lumissil");

/// Returns the code in a file or a folder, without its comments.
fn code_in(path: &Path) -> String {
    if let Ok(folder) = fs::read_dir(path) {
        return folder
            .map(|entry| code_in(&entry.unwrap().path()))
            .collect();
    }
    let is_rust = path.extension().is_some_and(|extension| extension == "rs");
    let text = if is_rust {
        fs::read_to_string(path).unwrap()
    } else {
        String::new()
    };
    let lines = text.lines().filter_map(|line| line.split("//").next());
    lines.flat_map(|line| [line, "\n"]).collect()
}

/// Returns the first name of each path that starts at the crate's root.
fn imports(code: &str) -> Vec<String> {
    let name = |text: &str| {
        let is_name = |c: &char| c.is_alphanumeric() || *c == '_';
        text.trim_start()
            .chars()
            .take_while(is_name)
            .collect::<String>()
    };
    let mut names = Vec::new();
    for path in code.split("crate::").skip(1) {
        let mut depth = 0;
        names.push(name(path));
        for (at, c) in path.char_indices() {
            depth += i32::from(c == '{') - i32::from(c == '}');
            match (depth, c) {
                (0, _) => break,
                (1, '{' | ',') => names.push(name(&path[at + 1..])),
                _ => (),
            }
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

#[test]
fn imports_are_found_in_any_spelling() {
    let code = "use crate::{\n a::{x, y},\n b,\n};\nfn f() { crate::c::g(1, z) }";
    assert_eq!(imports(code), ["a", "b", "c"]);
}

#[test]
fn a_layer_uses_only_those_below_it() {
    let root = code_in(&Path::new(DRIVER).join("leds_lumissil.rs"));
    let layers: Vec<_> = root
        .lines()
        .filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';'))
        .collect();
    assert_eq!((layers[0], layers.last()), ("probe", Some(&"abstractions")));

    for (index, layer) in layers.iter().enumerate() {
        let top = code_in(&Path::new(DRIVER).join(format!("{layer}.rs")));
        let below = code_in(&Path::new(DRIVER).join(layer));
        assert!(
            !top.contains("use super") && !below.contains("super::super"),
            "{layer} reaches the root by another name"
        );
        for used in imports(&(top + &below)) {
            assert!(layers[index..].contains(&&*used), "{layer} uses {used}");
        }
    }
}

/// The boot tests cannot prove this. They see only the calls that they reach, and that the compiler
/// has left indirect.
#[test]
fn no_closure_is_a_trait_object_as_that_fails_cfi() {
    assert!(!code_in(Path::new(DRIVER)).contains("dyn Fn"));
}

#[test]
fn each_file_names_what_it_imports() {
    let code = code_in(Path::new(DRIVER)).replace("prelude::*", "");
    assert!(!code.contains("super::*") && !code.contains("    *,"));
}
