// SPDX-License-Identifier: GPL-2.0

//! This module describes what the LEDs should show: levels, patterns and the shadow. It makes no
//! kernel calls.

/// Defines an index type for the dots or for the LEDs of a chip, so that the two cannot be mixed
/// up.
macro_rules! number {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub(crate) struct $name(pub(crate) u16);

        impl From<$name> for usize {
            fn from(number: $name) -> Self {
                number.0.into()
            }
        }

        impl $crate::util::SetKey for $name {
            type Bits = [u32; $crate::picture::MAX_DOTS.div_ceil(32)];

            fn at(index: usize) -> Self {
                Self(index as u16)
            }
        }
    };
}

/// The most dots of any chip, and so the most LEDs.
const MAX_DOTS: usize = 351;

mod engines;
mod geometry;
mod layout;
pub(crate) mod level;
mod pattern;
mod settings;
mod shadow;
mod timer;

pub(crate) use engines::{
    Completion,
    EngineId,
    Programs,
    ENGINE_COUNT, //
};
pub(crate) use geometry::{
    Dot,
    Geometry,
    Lines, //
};
pub(crate) use layout::{
    Layout,
    LedId, //
};
pub(crate) use pattern::{
    Breath,
    Loops,
    Pattern,
    Phase,
    Step,
    TimeScale,
    MAX_PHASE_MS,
    MAX_STEPS, //
};
pub(crate) use settings::{
    DimmerSlot,
    Primary,
    Settings,
    WhiteBalance, //
};
pub(crate) use shadow::{
    DotState,
    PatternEvents,
    Shadow, //
};
