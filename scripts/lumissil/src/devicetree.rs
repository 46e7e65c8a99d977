// SPDX-License-Identifier: GPL-2.0

//! This module finds the chips that the device tree describes, but that no driver has bound.

use crate::{chip::DEVICES, led::Naming, Folder, Result};
use std::{fmt, fs};

const ROOT: &str = "/sys/firmware/devicetree/base";

/// A chip that is described but not bound. Its probe has failed, or has not begun yet.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Missing {
    /// Its I2C device, or the path of its node if the kernel has not made that device yet.
    pub name: String,
    /// Its `issi,name-prefix`.
    pub prefix: Option<String>,
    /// Whether one of its LEDs is named `pixel-X-Y`.
    pub has_pixels: bool,
    pub(crate) naming: Option<Naming>,
}

impl fmt::Display for Missing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} is in the device tree but is not bound; \"dmesg | grep leds-lumissil\" may say why",
            self.name
        )
    }
}

/// Returns the text of a node's property.
pub(crate) fn property(node: &Folder, name: &str) -> Option<String> {
    Some(node.read(name).ok()?.trim_end_matches('\0').into())
}

pub(crate) fn missing_chips() -> Result<Vec<Missing>> {
    let mut devices = Vec::new();
    for name in Folder::new(DEVICES).list("")? {
        let files = Folder::new(format!("{DEVICES}/{name}"));
        let node = fs::canonicalize(files.path().join("of_node"));
        devices.extend(node.map(|node| (node, name, files.has("driver"))));
    }

    let (mut missing, mut nodes) = (Vec::new(), vec![Folder::new(ROOT)]);
    while let Some(node) = nodes.pop() {
        if !property(&node, "compatible").is_some_and(|list| list.starts_with("issi,is3")) {
            nodes.extend(enabled_children(&node));
            continue;
        }
        let name = match devices.iter().find(|(own, ..)| own == node.path()) {
            Some((_, _, true)) => continue,
            Some((_, name, false)) => name.clone(),
            None => node.path().to_string_lossy()[ROOT.len()..].into(),
        };
        let naming = Naming::of(enabled_children(&node).filter_map(|led| name_of(&led)));
        missing.push(Missing {
            name,
            prefix: property(&node, "issi,name-prefix"),
            has_pixels: naming == Some(Naming::Grid),
            naming,
        });
    }
    Ok(missing)
}

/// The root is missing on a system without a device tree, and an overlay can be removed at any
/// time. So a node that cannot be read counts as empty.
fn enabled_children(node: &Folder) -> impl Iterator<Item = Folder> {
    let entries = fs::read_dir(node.path()).into_iter().flatten().flatten();
    entries
        .filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()))
        .map(|entry| Folder::new(entry.path()))
        .filter(|child| property(child, "status").is_none_or(|status| status.starts_with("ok")))
}

/// Returns the end of the name that the LED of a node gets.
fn name_of(led: &Folder) -> Option<String> {
    if let Some(label) = property(led, "label") {
        return Some(label);
    }
    let function = property(led, "function")?;
    let cell = led.read_bytes("function-enumerator").ok();
    Some(match cell.and_then(|cell| cell.try_into().ok()) {
        Some(cell) => format!("{function}-{}", u32::from_be_bytes(cell)),
        None => function,
    })
}
