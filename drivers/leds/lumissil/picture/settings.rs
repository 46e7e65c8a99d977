// SPDX-License-Identifier: GPL-2.0

//! This module holds the settings that scale the light of a whole chip.

use super::level;

/// The red, green or blue dots of a chip, which share a gain.
#[derive(Clone, Copy)]
pub(crate) enum Primary {
    Red,
    Green,
    Blue,
}

impl Primary {
    pub(crate) const ALL: [Self; 3] = [Self::Red, Self::Green, Self::Blue];
}

/// The gain of each [`Primary`], from 0 to 255.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct WhiteBalance(pub(crate) [u8; 3]);

impl WhiteBalance {
    pub(crate) const NEUTRAL: Self = Self([u8::MAX; 3]);

    /// Returns `None` if a gain is above 255.
    pub(crate) fn new(gains: [u32; 3]) -> Option<Self> {
        let are_valid = gains.iter().all(|&gain| gain <= u8::MAX.into());
        are_valid.then_some(Self(gains.map(|gain| gain as u8)))
    }

    /// Returns the gain of a dot. A dot of any other colour is not scaled.
    pub(crate) fn gain(self, primary: Option<Primary>) -> u8 {
        primary.map_or(u8::MAX, |primary| self.0[primary as usize])
    }
}

/// One of the two dimmers that a chip can have.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum DimmerSlot {
    /// The controller's own `dimmer` node.
    Own,
    /// The node of another controller, which `issi,dimmer` names.
    Linked,
}

/// None of these settings changes the levels in the shadow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Settings {
    pub(crate) gamma: bool,
    pub(crate) white_balance: WhiteBalance,
    /// The value of `global_current`, from 0 to 255.
    pub(crate) global_current: u8,
    /// The brightness of each [`DimmerSlot`]. It is 255 if the slot has no dimmer.
    pub(crate) dimmers: [u8; 2],
    /// The most microamps that the LEDs may draw together, on average.
    pub(crate) budget: Option<u32>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            gamma: false,
            white_balance: WhiteBalance::NEUTRAL,
            global_current: u8::MAX,
            dimmers: [u8::MAX; 2],
            budget: None,
        }
    }
}

impl Settings {
    /// Returns the product of the dimmers, from 0 to 255.
    pub(crate) fn dimmer(&self) -> u8 {
        let [own, linked] = self.dimmers;
        level::dim(own, linked.into(), 255)
    }

    /// Returns whether a dimmer is at 0.
    pub(crate) fn is_dimmed_out(&self) -> bool {
        self.dimmers[0] == 0 || self.dimmers[1] == 0
    }
}
