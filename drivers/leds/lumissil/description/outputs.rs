// SPDX-License-Identifier: GPL-2.0

//! This module finds the sync outputs in the whole device tree.

use crate::{
    abstractions::device,
    chip::{
        parts,
        SYNC_MODE, //
    }, //
};
use kernel::{
    device::property::FwNode,
    prelude::*, //
};

/// Counts the sync outputs that are bound, or could be bound.
pub(crate) fn count_sync_outputs() -> usize {
    device::nodes_with(SYNC_MODE)
        .filter(|node| device::read_string(node, SYNC_MODE) == Some(c"output") && can_bind(node))
        .count()
}

fn can_bind(node: &FwNode) -> bool {
    // The I2C core also binds by the name alone, whatever the vendor.
    let has_sync_pin = |compatible: &CStr| {
        let name = compatible.to_bytes().rsplit(|&byte| byte == b',').next();
        let mut parts = parts::ALL.iter();
        parts.any(|part| Some(part.name.to_bytes()) == name && part.chip.takes(SYNC_MODE))
    };
    device::read_strings(node, c"compatible").any(has_sync_pin)
        && node.property_present(c"reg")
        && device::is_enabled_throughout(node)
}
