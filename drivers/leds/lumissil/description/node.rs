// SPDX-License-Identifier: GPL-2.0

//! This module implements [`Properties`] for a firmware node.

use crate::{
    abstractions::device,
    chip::{
        parts::{
            self,
            Part, //
        },
        Properties,
        Refused, //
    }, //
};
use kernel::{
    device::{
        property::FwNode,
        Device, //
    },
    fmt,
    prelude::*,
    sync::aref::ARef, //
};

/// The node of a controller or of one of its LEDs.
#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    pub(super) device: &'a Device,
    /// `None` for a chip made through `new_device`, which has no properties.
    pub(super) firmware: Option<&'a FwNode>,
}

impl<'a> Node<'a> {
    pub(super) fn of(device: &'a Device) -> Self {
        Self {
            device,
            firmware: device.fwnode(),
        }
    }

    pub(super) fn children(self) -> impl Iterator<Item = ARef<FwNode>> + 'a {
        self.firmware.into_iter().flat_map(FwNode::children)
    }

    pub(super) fn child(self, node: &'a FwNode) -> Self {
        let firmware = Some(node);
        Self { firmware, ..self }
    }

    /// Gives access to the checked reads.
    pub(super) fn properties(&self) -> &dyn Properties {
        self
    }

    /// Returns how many cells the property has, if it has whole cells.
    pub(super) fn cell_count(self, name: &CStr) -> Option<usize> {
        let firmware = self.firmware?;
        // Counted in bytes, because the kernel logs an error of its own for a partial cell.
        let bytes = firmware.property_count_elem::<u8>(name).ok()?;
        (bytes % size_of::<u32>() == 0).then_some(bytes / size_of::<u32>())
    }

    pub(super) fn string(self, name: &CStr) -> Option<&'a CStr> {
        device::read_string(self.firmware?, name)
    }
}

/// Returns the parts as which the driver could bind a node.
pub(super) fn parts_of(node: &FwNode) -> impl Iterator<Item = &'static Part> + '_ {
    // The I2C core also binds by the name alone, whatever the vendor.
    device::read_strings(node, c"compatible").filter_map(|compatible| {
        let name = compatible.to_bytes().rsplit(|&byte| byte == b',').next();
        parts::ALL
            .iter()
            .find(|part| Some(part.name.to_bytes()) == name)
    })
}

impl Properties for Node<'_> {
    #[inline(never)]
    fn has(&self, name: &CStr) -> bool {
        self.firmware
            .is_some_and(|firmware| firmware.property_present(name))
    }

    fn read_cells(&self, name: &CStr, cells: &mut [u32]) -> Option<usize> {
        let count = self.cell_count(name).filter(|&count| count > 0)?;
        device::read_cells(self.firmware?, name, cells.get_mut(..count)?).ok()?;
        Some(count)
    }

    fn is_string(&self, name: &CStr, value: &CStr) -> bool {
        self.string(name) == Some(value)
    }

    fn refuse(&self, reason: fmt::Arguments<'_>) -> Refused {
        match self.firmware {
            Some(firmware) => dev_err!(self.device, "{}: {}\n", firmware, reason),
            None => dev_err!(self.device, "{}\n", reason),
        }
        Refused
    }
}

impl From<Refused> for Error {
    fn from(_: Refused) -> Self {
        EINVAL
    }
}
