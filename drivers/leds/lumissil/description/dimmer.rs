// SPDX-License-Identifier: GPL-2.0

//! This module reads a controller's `dimmer` node, and its link to the dimmer of another one.

use super::{
    led::{
        check_pattern,
        read_color,
        read_state,
        DefaultState,
        COLOR,
        DEFAULT_BRIGHTNESS,
        REG, //
    },
    names::Names,
    node::{
        parts_of,
        Node, //
    },
};
use crate::{
    abstractions::{
        device,
        led::Color, //
    },
    chip::Refused, //
};
use kernel::{
    device::property::FwNode,
    prelude::*,
    str::CString,
    sync::aref::ARef, //
};

pub(super) const LINK: &CStr = c"issi,dimmer";

/// What every chip of a dimmer must know of it.
#[derive(Clone, Copy)]
pub(crate) struct DimmerRef {
    /// It identifies the dimmer. A dimmer without one has no other chips.
    pub(crate) phandle: Option<u32>,
    pub(crate) first_brightness: u8,
}

/// What is needed to register a dimmer as an LED.
pub(crate) struct DimmerDescription {
    pub(crate) node: ARef<FwNode>,
    pub(crate) name: CString,
    pub(crate) color: Color,
    pub(crate) reference: DimmerRef,
}

/// Returns whether a child of a controller is its dimmer. An LED may have the same name, but it has
/// `reg` or children.
pub(super) fn is_dimmer(node: &FwNode) -> bool {
    device::has_name(node, c"dimmer")
        && !node.property_present(REG)
        && device::all_children(node).next().is_none()
}

/// Returns whether a controller has a child for an LED, even a disabled one.
pub(super) fn has_led_nodes(controller: Node<'_>) -> bool {
    let has_any = |node| device::all_children(node).any(|child| !is_dimmer(&child));
    controller.firmware.is_some_and(has_any)
}

pub(super) fn read(
    controller: Node<'_>,
    dimmer: &FwNode,
    names: &Names<'_>,
) -> Result<DimmerDescription> {
    let node = controller.child(dimmer);
    let color = read_color(node.properties())?;
    if color.is_some_and(Color::is_multicolor) {
        let reason = format_args!("a dimmer needs a single colour");
        Err(node.properties().refuse_property(COLOR, reason))?;
    }
    check_pattern(node)?;
    Ok(DimmerDescription {
        node: dimmer.into(),
        name: names.read(node, color, &"dimmer")?,
        color: color.unwrap_or_default(),
        reference: read_reference(controller, dimmer)?,
    })
}

fn read_reference(controller: Node<'_>, dimmer: &FwNode) -> Result<DimmerRef, Refused> {
    let node = controller.child(dimmer);
    let given = node.properties().number_in(DEFAULT_BRIGHTNESS, 0, 255)?;
    let is_off = read_state(node.properties())? == Some(DefaultState::Off);
    Ok(DimmerRef {
        phandle: device::phandle(dimmer),
        first_brightness: if is_off {
            0
        } else {
            given.unwrap_or(255) as u8
        },
    })
}

/// Reads `issi,dimmer`. A dimmer that is disabled dims nothing, so it gives `None` too.
pub(super) fn read_link(controller: Node<'_>) -> Result<Option<DimmerRef>, Refused> {
    let Some(phandle) = controller.properties().number(LINK)? else {
        return Ok(None);
    };
    let is_other_controller = |node: ARef<FwNode>| {
        let is_own = controller
            .firmware
            .is_some_and(|own| core::ptr::eq(own, &*node));
        !is_own && parts_of(&node).next().is_some()
    };
    let dimmer = device::find_by_phandle(phandle)
        .filter(|node| is_dimmer(node) && device::parent(node).is_some_and(is_other_controller))
        .ok_or_else(|| {
            let reason = format_args!("must point to the dimmer node of another controller");
            controller.properties().refuse_property(LINK, reason)
        })?;
    let is_enabled = device::is_enabled_throughout(&dimmer);
    is_enabled
        .then(|| read_reference(controller, &dimmer))
        .transpose()
}
