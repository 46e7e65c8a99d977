// SPDX-License-Identifier: GPL-2.0

//! This crate simulates Lumissil chips on an I2C bus.
//!
//! The models are written from the datasheets, and share no code or table with the driver. They are
//! strict: a use that a datasheet does not allow is recorded as a violation, and the tests fail on
//! any.

mod bus;
mod chip;
mod chips;
mod curve;
mod departure;
mod kind;
mod model;
pub mod pins;
pub mod vhost;

pub use bus::{Bus, Glitch, Message, Nak, SharedBus};
pub use chip::{Chip, Wiring};
pub use chips::eeprom::{Eeprom, ShortAddress};
pub use curve::Curve;
pub use departure::Departure;
pub use kind::Kind;
pub use model::{Fault, Light, Sync};

/// Returns the seed of the random tests: `SEED` from the environment, or a fixed one.
pub fn seed() -> u64 {
    match std::env::var("SEED") {
        Ok(text) => text.parse().expect("SEED must be a number"),
        Err(_) => 3733,
    }
}
