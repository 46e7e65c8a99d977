// SPDX-License-Identifier: GPL-2.0

//! This module restores a chip after `walk` or `check`.

use crate::stop;
use lumissil::{Chip, Result, Snapshot};

/// Restores the LEDs and then the settings. The driver accepts both while the bus is stalled, but
/// the write of a setting then does not return.
pub fn restore(chip: &Chip, mut snapshot: Snapshot) -> Result {
    let settings = snapshot.take_settings();
    let leds = snapshot.restore();
    let settings = stop::interruptible(|| settings.restore()).unwrap_or(Ok(()));
    leds.and(settings.map_err(|error| chip.explain(error)))
}
