// SPDX-License-Identifier: GPL-2.0

//! This module adds what [`Device`] and [`FwNode`] lack, such as uevents and the reason for a
//! deferred probe.
//!
//! [`FwNode`] cannot walk up or across the tree, list a node's properties, or read a list of
//! strings. It can read one string, or cells whose number is known only at run time, but only into
//! a new allocation. That could fail, and the LED core needs a string that lives as long as its
//! node. For everything else, the driver uses [`FwNode`] itself.

use super::helpers;
use core::{
    iter::successors,
    ptr::{
        self,
        NonNull, //
    }, //
};
use kernel::{
    bindings,
    device::{
        property::FwNode,
        Device,
        DeviceContext, //
    },
    error::to_result,
    prelude::*,
    sync::aref::ARef, //
};

/// No `compatible` or list of names that the driver reads has more strings than this.
const MAX_STRINGS: usize = 8;

pub(super) fn raw_device<Ctx: DeviceContext>(device: &Device<Ctx>) -> *mut bindings::device {
    // CAST: `Device` is a transparent wrapper of `Opaque<bindings::device>`.
    ptr::from_ref(device).cast_mut().cast()
}

pub(super) fn raw_node(node: &FwNode) -> *mut bindings::fwnode_handle {
    // CAST: `FwNode` is a transparent wrapper of `Opaque<bindings::fwnode_handle>`.
    ptr::from_ref(node).cast_mut().cast()
}

/// Wakes whoever polls the attribute `name` of `device`.
pub(crate) fn notify(device: &Device, name: &CStr) {
    // SAFETY: `device` is valid, and `name` is a C string. An attribute that does not exist is
    // ignored.
    unsafe { helpers::lumissil_notify(raw_device(device), name.as_char_ptr()) }
}

/// Sends a `change` uevent with two `KEY=value` strings.
pub(crate) fn send_change_event(device: &Device, variables: [&CStr; 2]) -> Result {
    let [first, second] = variables.map(|variable| variable.as_char_ptr().cast_mut());
    let mut environment = [first, second, ptr::null_mut()];

    // SAFETY: `device` is valid, and `environment` is a null-terminated array of C strings, which
    // the callee only reads.
    to_result(unsafe {
        helpers::lumissil_send_change(raw_device(device), environment.as_mut_ptr())
    })
}

/// Logs that probe could not get `resource`, or records it as the reason for a deferral.
pub(crate) fn missing_resource(device: &Device, error: Error, resource: &CStr) -> Error {
    // SAFETY: `device` is valid, and `resource` is a C string.
    unsafe {
        helpers::lumissil_log_missing(raw_device(device), error.to_errno(), resource.as_char_ptr())
    };
    error
}

/// Returns whether the module's rate limit has room for another line in the log.
pub(crate) fn may_log() -> bool {
    // SAFETY: The helper has no requirements.
    unsafe { helpers::lumissil_may_log() }
}

/// Returns whether a device tree node has this name, apart from its unit address.
pub(crate) fn has_name(node: &FwNode, name: &CStr) -> bool {
    // SAFETY: `node` is valid, and `name` is a C string.
    unsafe { helpers::lumissil_node_has_name(raw_node(node), name.as_char_ptr()) }
}

/// Returns the phandle of a node, if it has one.
pub(crate) fn phandle(node: &FwNode) -> Option<u32> {
    // SAFETY: `node` is valid.
    Some(unsafe { helpers::lumissil_node_phandle(raw_node(node)) }).filter(|&handle| handle != 0)
}

/// Returns the names of a device tree node's properties. Any other node gives none.
pub(crate) fn property_names(node: &FwNode) -> impl Iterator<Item = &CStr> {
    (0..).map_while(|index| {
        // SAFETY: `node` is valid. The result is null, or a C string that lives as long.
        unsafe {
            let name = helpers::lumissil_property_name(raw_node(node), index);
            (!name.is_null()).then(|| CStr::from_char_ptr(name))
        }
    })
}

/// Returns whether the device lies in a power domain, which runtime PM may switch off.
pub(crate) fn has_power_domain(device: &Device) -> bool {
    // SAFETY: `device` is valid.
    unsafe { helpers::lumissil_has_power_domain(raw_device(device)) }
}

/// # Safety
///
/// `node` must be null, or come with a count for the caller.
unsafe fn adopt(node: *mut bindings::fwnode_handle) -> Option<ARef<FwNode>> {
    // SAFETY: By the safety requirements, and `FwNode` is transparent.
    NonNull::new(node).map(|node| unsafe { ARef::from_raw(node.cast()) })
}

/// Returns a pointer to `node` with a count of its own, or null.
fn counted(node: Option<&FwNode>) -> *mut bindings::fwnode_handle {
    // SAFETY: The node is valid.
    let counted = node.map(|node| unsafe { bindings::fwnode_handle_get(raw_node(node)) });
    counted.unwrap_or(ptr::null_mut())
}

/// Returns the nodes of the whole device tree that have `property`.
pub(crate) fn nodes_with(property: &CStr) -> impl Iterator<Item = ARef<FwNode>> + '_ {
    let after = |previous: Option<&FwNode>| {
        let (previous, property) = (counted(previous), property.as_char_ptr());
        // SAFETY: The helper gets a C string, and either null or a node with an extra reference for
        // it to drop. It returns null, or a node with a reference that we own.
        unsafe { adopt(helpers::lumissil_next_node_with(previous, property)) }
    };
    successors(after(None), move |node| after(Some(node)))
}

/// Returns the children of a device tree node, disabled ones too. Any other node gives none.
pub(crate) fn all_children(node: &FwNode) -> impl Iterator<Item = ARef<FwNode>> + '_ {
    let after = |previous: Option<&FwNode>| {
        // SAFETY: The helper gets a valid node, and either null or a child with an extra reference
        // for it to drop. It returns null, or a node with a reference that we own.
        unsafe {
            adopt(helpers::lumissil_next_child(
                raw_node(node),
                counted(previous),
            ))
        }
    };
    successors(after(None), move |child| after(Some(child)))
}

pub(crate) fn find_by_phandle(phandle: u32) -> Option<ARef<FwNode>> {
    // SAFETY: The helper takes any number. It returns null, or a node with a count.
    unsafe { adopt(helpers::lumissil_find_by_phandle(phandle)) }
}

pub(crate) fn parent(node: &FwNode) -> Option<ARef<FwNode>> {
    // SAFETY: The node is valid. Its parent is null, or comes with a count.
    unsafe { adopt(bindings::fwnode_get_parent(raw_node(node))) }
}

/// Returns whether neither the node nor any above it is disabled.
pub(crate) fn is_enabled_throughout(node: &FwNode) -> bool {
    let is_enabled = |node: ARef<FwNode>| {
        // SAFETY: The node is valid.
        unsafe { bindings::fwnode_device_is_available(raw_node(&node)) }
    };
    successors(Some(ARef::from(node)), |node| parent(node)).all(is_enabled)
}

/// Fills `cells` from the start of the property `name`.
pub(crate) fn read_cells(node: &FwNode, name: &CStr, cells: &mut [u32]) -> Result {
    // SAFETY: `node` is valid, `name` is a C string, and `cells` has room for the count given.
    to_result(unsafe {
        bindings::fwnode_property_read_u32_array(
            raw_node(node),
            name.as_char_ptr(),
            cells.as_mut_ptr(),
            cells.len(),
        )
    })
}

/// Returns the first string of the property `name`.
pub(crate) fn read_string<'a>(node: &'a FwNode, name: &CStr) -> Option<&'a CStr> {
    let mut value = ptr::null();

    // SAFETY: `node` is valid, `name` is a C string, and `value` can be written.
    let status = unsafe {
        bindings::fwnode_property_read_string(raw_node(node), name.as_char_ptr(), &mut value)
    };
    // SAFETY: On success, `value` is a C string that lives as long as the node.
    (status == 0).then(|| unsafe { CStr::from_char_ptr(value) })
}

/// Returns the first [`MAX_STRINGS`] strings of the property `name`.
pub(crate) fn read_strings<'a>(node: &'a FwNode, name: &CStr) -> impl Iterator<Item = &'a CStr> {
    let mut values = [ptr::null(); MAX_STRINGS];

    // SAFETY: `node` is valid, `name` is a C string, and `values` has room for the count given.
    let count = unsafe {
        bindings::fwnode_property_read_string_array(
            raw_node(node),
            name.as_char_ptr(),
            values.as_mut_ptr(),
            MAX_STRINGS,
        )
    };
    let filled = values.into_iter().take(count.try_into().unwrap_or(0));
    // SAFETY: The first `count` pointers are C strings that live as long as the node.
    filled.map(|value| unsafe { CStr::from_char_ptr(value) })
}
