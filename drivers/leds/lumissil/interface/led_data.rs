// SPDX-License-Identifier: GPL-2.0

//! This module links an LED class device to its chip, for the callbacks and the files that use it.

use crate::{
    abstractions::led::{
        self,
        Color, //
    },
    controller::SharedData,
    picture::{
        Dot,
        Layout,
        LedId,
        Shadow, //
    }, //
};
use kernel::{
    prelude::*,
    sync::Arc, //
};

/// The names of the files that wake poll().
pub(super) const BREATHING: &CStr = c"breathing";
pub(super) const FAULT: &CStr = c"fault";
pub(super) const PATTERN_SOURCE: &CStr = c"pattern_source";

pub(super) type Led = led::Led<LedData>;
pub(super) type Registered = led::Registered<LedData>;

/// Links an LED class device to its chip and its dots.
pub(crate) struct LedData {
    pub(super) shared: Arc<SharedData>,
    pub(super) id: LedId,
    pub(super) max_level: u16,
    /// The dot of a single-colour LED, whose brightness is its level.
    pub(super) single_dot: Option<Dot>,
    /// The `color` of its node. The class device cannot tell a missing one from white.
    pub(super) color: Option<Color>,
    pub(super) starts_with_pattern: bool,
}

impl LedData {
    pub(super) fn layout(&self) -> &Layout {
        &self.shared.board().layout
    }

    pub(super) fn dots(&self) -> &[Dot] {
        self.layout().dots_of(self.id)
    }
}

/// Copies the state of the class device into the shadow, and returns whether a dot has changed.
#[inline(never)]
pub(super) fn redraw(led: &Led, shadow: &mut Shadow) -> bool {
    let data = led.data();
    let brightness = led.brightness().clamped(data.max_level);
    shadow.show(data.layout(), data.id, brightness, |index, cap| {
        led.intensity(index).map_or(cap, |value| value.clamped(cap))
    })
}
