// SPDX-License-Identifier: GPL-2.0

//! This module finds the sync outputs in the whole device tree.

use super::node::parts_of;
use crate::{
    abstractions::device,
    chip::SYNC_MODE, //
};
use kernel::device::property::FwNode;

/// Counts the sync outputs that are bound, or could be bound.
pub(crate) fn count_sync_outputs() -> usize {
    device::nodes_with(SYNC_MODE)
        .filter(|node| device::read_string(node, SYNC_MODE) == Some(c"output") && can_bind(node))
        .count()
}

fn can_bind(node: &FwNode) -> bool {
    parts_of(node).any(|part| part.chip.takes(SYNC_MODE))
        && node.property_present(c"reg")
        && device::is_enabled_throughout(node)
}
