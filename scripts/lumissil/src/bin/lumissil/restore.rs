// SPDX-License-Identifier: GPL-2.0

//! Gives a chip back after `walk` or `check`.

use crate::stop;
use lumissil::{Chip, Result, Snapshot};

/// Puts back the LEDs and then the settings. The driver takes both even while the bus is stalled, but
/// the write of a setting then does not return.
pub fn restore(chip: &Chip, mut snapshot: Snapshot) -> Result {
    let settings = snapshot.take_settings();
    let leds = snapshot.restore();
    let settings = stop::interruptible(|| settings.restore()).unwrap_or(Ok(()));
    leds.and(settings.map_err(|error| chip.explain(error)))
}
