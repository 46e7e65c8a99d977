// SPDX-License-Identifier: GPL-2.0

//! This module wraps the nodes of a device tree or of ACPI.

use crate::{
    bindings,
    error::to_result,
    prelude::*,
    sync::aref::{
        ARef,
        AlwaysRefCounted, //
    },
    types::Opaque, //
};
use core::{
    fmt,
    ptr::{
        self,
        NonNull, //
    }, //
};

/// A node.
///
/// # Invariants
///
/// It is valid.
#[repr(transparent)]
pub struct FwNode(Opaque<bindings::fwnode_handle>);

/// A type that a property can be counted in. The driver counts only bytes.
pub trait Element {}

impl Element for u8 {}

impl FwNode {
    /// Returns whether the node has the property `name`.
    pub fn property_present(&self, name: &CStr) -> bool {
        // SAFETY: The node is valid, and `name` is a C string.
        unsafe { bindings::fwnode_property_present(self.0.get(), name.as_char_ptr()) }
    }

    /// Returns the length of the property `name`.
    pub fn property_count_elem<T: Element>(&self, name: &CStr) -> Result<usize> {
        // SAFETY: The node is valid, and `name` is a C string.
        let count = unsafe { bindings::fwnode_property_count_u8(self.0.get(), name.as_char_ptr()) };
        to_result(count).map(|()| count as usize)
    }

    /// Returns the children that are not disabled.
    pub fn children(&self) -> impl Iterator<Item = ARef<Self>> + '_ {
        let after = |previous: Option<&Self>| {
            // The call drops a reference to the previous child, and returns one to the next child.
            previous.inspect(|child| child.inc_ref());
            let previous = previous.map_or(ptr::null_mut(), |child| child.0.get());
            // SAFETY: The node is valid. `previous` is null, or a child with an extra reference for
            // the call to drop.
            let next = unsafe { bindings::fwnode_get_next_child_node(self.0.get(), previous) };
            // SAFETY: We own a reference to the child, and `Self` is transparent.
            NonNull::new(next).map(|child| unsafe { ARef::from_raw(child.cast()) })
        };
        core::iter::successors(after(None), move |child| after(Some(child)))
    }
}

/// Shows the node's path.
impl fmt::Display for FwNode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut path = [0; 256];
        // SAFETY: The node is valid, and `path` has the size given.
        let len = unsafe { bindings::shim_node_path(self.0.get(), path.as_mut_ptr(), path.len()) };
        path.get(..len).ok_or(fmt::Error)?.escape_ascii().fmt(f)
    }
}

// SAFETY: A node lives until its last `fwnode_handle_put`.
unsafe impl AlwaysRefCounted for FwNode {
    fn inc_ref(&self) {
        // SAFETY: By the type invariant.
        unsafe { bindings::fwnode_handle_get(self.0.get()) };
    }

    unsafe fn dec_ref(this: NonNull<Self>) {
        // SAFETY: By the safety requirements.
        unsafe { bindings::fwnode_handle_put(this.as_ptr().cast()) }
    }
}
