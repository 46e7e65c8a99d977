// SPDX-License-Identifier: GPL-2.0

//! This module darkens chips for `walk` and `check`, raises their dimmers, and restores all that
//! afterwards.

use crate::{stop, warn};
use lumissil::{Chip, Inventory, Led, Lock, Result, Snapshot, Wait};

/// The chips that a command was asked to use, locked together with those that share their dimmers.
pub struct Selection {
    pub named: Vec<Chip>,
    neighbours: Vec<Chip>,
    _lock: Lock,
}

struct Candidate {
    chip: Chip,
    is_named: bool,
}

impl AsRef<Chip> for Candidate {
    fn as_ref(&self) -> &Chip {
        &self.chip
    }
}

impl Selection {
    /// Locks the chips that `choose` picks, and their neighbours.
    pub fn lock(wait: Wait, choose: impl Fn(&Inventory) -> Result<Vec<Chip>>) -> Result<Self> {
        let (lock, candidates) = Lock::choose(wait, |all| {
            let named = choose(all)?;
            let mut candidates: Vec<Candidate> = Vec::new();
            let neighbours = named.iter().flat_map(|chip| all.dimmed_with(chip));
            for (index, chip) in named.iter().chain(neighbours).enumerate() {
                if candidates
                    .iter()
                    .all(|other| other.chip.device != chip.device)
                {
                    candidates.push(Candidate {
                        chip: chip.clone(),
                        is_named: index < named.len(),
                    });
                }
            }
            Ok(candidates)
        })?;
        let (mut named, mut neighbours) = (Vec::new(), Vec::new());
        for Candidate { chip, is_named } in candidates {
            (if is_named {
                &mut named
            } else {
                &mut neighbours
            })
            .push(chip);
        }
        Ok(Self {
            named,
            neighbours,
            _lock: lock,
        })
    }

    /// Darkens `chips`, and raises their dimmers. The other chips of a dimmer that is raised are
    /// darkened too, as their pictures would otherwise get brighter.
    pub fn darken<'a>(&'a self, chips: &[Chip]) -> Result<Darkened<'a>> {
        let all = || self.named.iter().chain(&self.neighbours);
        let dims_them = |owner: &&Chip| chips.iter().any(|chip| chip.is_dimmed_by(owner));
        let owners: Vec<_> = all()
            .filter(dims_them)
            .filter(|owner| must_be_raised(owner))
            .collect();

        let mut darkened = Darkened(Vec::new());
        for chip in all() {
            let is_asked_for = chips.iter().any(|own| own.device == chip.device);
            if is_asked_for || owners.iter().any(|owner| chip.is_dimmed_by(owner)) {
                darkened.0.push((chip, Snapshot::take(chip)?));
            }
        }
        for (chip, snapshot) in &mut darkened.0 {
            let is_owner = owners.iter().any(|owner| owner.device == chip.device);
            if is_owner && !snapshot.raise_dimmer()? {
                warn(format!(
                    "{}: the dimmer stays as it is, as another driver has it",
                    chip.device
                ));
            }
        }
        Ok(darkened)
    }
}

/// Returns whether the dimmer of a chip may be below full brightness, now or later.
fn must_be_raised(owner: &Chip) -> bool {
    owner.dimmer.as_ref().is_some_and(|dimmer| {
        let is_full = dimmer.files.number("brightness").ok() == Some(dimmer.max_brightness);
        !is_full || !matches!(dimmer.trigger(), Ok(None))
    })
}

/// The saved state of some chips. It is restored when this is dropped, if that has not been done
/// before.
pub struct Darkened<'a>(Vec<(&'a Chip, Snapshot<'a>)>);

impl<'a> Darkened<'a> {
    /// Returns the LEDs of `chip` that are free to use.
    pub fn leds_of(&self, chip: &Chip) -> Vec<&'a Led> {
        let own = self.0.iter().filter(|(own, _)| own.device == chip.device);
        own.flat_map(|(_, snapshot)| snapshot.leds()).collect()
    }

    /// Restores all that it can, and returns the first error.
    pub fn restore(mut self) -> Result {
        let dimmers = self.restore_dimmers();
        let restore = |(chip, snapshot)| restore_chip(chip, snapshot);
        let chips: Vec<_> = self.0.drain(..).map(restore).collect();
        dimmers.and(chips.into_iter().collect())
    }

    /// This comes before the LEDs of any chip, so that no picture flashes at full brightness.
    fn restore_dimmers(&mut self) -> Result {
        let snapshots = self.0.iter_mut();
        let results: Vec<_> = snapshots
            .map(|(_, snapshot)| snapshot.restore_dimmer())
            .collect();
        results.into_iter().collect()
    }
}

impl Drop for Darkened<'_> {
    fn drop(&mut self) {
        // There is something to restore only while another error is being returned, and the user
        // will see that one.
        let _ = self.restore_dimmers();
    }
}

/// Restores the LEDs and then the settings. The driver accepts both while the bus is stalled, but
/// the write of a setting then does not return.
fn restore_chip(chip: &Chip, mut snapshot: Snapshot) -> Result {
    let settings = snapshot.take_settings();
    let leds = snapshot.restore();
    let settings = stop::interruptible(|| settings.restore()).unwrap_or(Ok(()));
    leds.and(settings.map_err(|error| chip.explain(error)))
}
