// SPDX-License-Identifier: GPL-2.0

//! This module gives each pixel of the chosen chips its position on the canvas.

use crate::{led::Naming, panel::Bounds, Chip, Error, Inventory, Missing, Panel, Result};
use embedded_graphics::geometry::Size;
use std::collections::HashMap;

/// The most positions on a canvas, including those that have no LED. This limits the memory that a
/// frame takes.
const MAX_PLACES: u64 = 1 << 18;

/// A chip, with the position of each of its LEDs that is a pixel.
pub(super) struct Placed {
    pub(super) chip: Chip,
    pub(super) places: Vec<Option<(u32, u32)>>,
}

impl AsRef<Chip> for Placed {
    fn as_ref(&self) -> &Chip {
        &self.chip
    }
}

pub(super) fn lay_out(inventory: &Inventory, panels: &[Panel]) -> Result<Vec<Placed>> {
    let mut placed = Vec::new();
    if inventory.bound.is_empty() {
        return Err(Error::Unsuited(Chip::why_none().into()));
    }
    if panels.is_empty() {
        let has_grid = naming_of(&inventory.bound) == Some(Naming::Grid);
        let is_part = |chip: &&Missing| chip.has_pixels || (chip.naming.is_some() && !has_grid);
        if let Some(missing) = inventory.missing.iter().find(is_part) {
            return Err(Error::Unsuited(format!(
                "a part of the canvas is missing: {missing}. To draw without it, name the other \
                 chips with --panel"
            )));
        }
        placed = at_own_places(inventory.bound.clone(), "no chip has an LED")?;
    }
    for panel in panels {
        let chips = inventory.named(&panel.chip)?;
        let mut group = at_own_places(chips, &format!("{} has no LED", panel.chip))?;
        let bounds = Bounds::around(places_of(&group));
        for place in group.iter_mut().flat_map(|chip| &mut chip.places) {
            *place = bounds
                .zip(*place)
                .map(|(bounds, own)| panel.place(bounds, own));
        }
        for member in group {
            let device = &member.chip.device;
            if placed.iter().any(|other| other.chip.device == *device) {
                return Err(Error::Unsuited(format!("{device} is in two panels")));
            }
            placed.push(member);
        }
    }
    Ok(placed)
}

pub(super) fn size_of(placed: &[Placed]) -> Result<Size> {
    let end = |far: (u64, u64), (x, y)| (far.0.max(u64::from(x) + 1), far.1.max(u64::from(y) + 1));
    let (width, height) = places_of(placed).fold((0, 0), end);
    if width.saturating_mul(height) > MAX_PLACES {
        return Err(Error::Unsuited(format!(
            "the canvas would be {width} by {height}, and may have {MAX_PLACES} places at most"
        )));
    }
    Ok(Size::new(width as u32, height as u32))
}

fn places_of(chips: &[Placed]) -> impl Iterator<Item = (u32, u32)> + Clone + '_ {
    chips
        .iter()
        .flat_map(|chip| &chip.places)
        .flatten()
        .copied()
}

fn naming_of(chips: &[Chip]) -> Option<Naming> {
    Naming::of(
        chips
            .iter()
            .flat_map(|chip| &chip.leds)
            .map(|led| &led.name),
    )
}

/// Keeps those of `chips` that have pixels. Fails if two pixels have the same position.
fn at_own_places(chips: Vec<Chip>, if_none: &str) -> Result<Vec<Placed>> {
    let Some(naming) = naming_of(&chips) else {
        return Err(Error::Unsuited(format!(
            "{if_none} named pixel-X-Y or pixel-N; a wiring table with the columns x and y gives \
             such names"
        )));
    };
    let with_places = |chip: Chip| Placed {
        places: chip.leds.iter().map(|led| led.place_by(naming)).collect(),
        chip,
    };
    let mut placed: Vec<_> = chips.into_iter().map(with_places).collect();
    placed.retain(|chip| chip.places.iter().any(Option::is_some));

    let (mut owners, mut rivals) = (HashMap::new(), Vec::new());
    for (index, chip) in placed.iter().enumerate() {
        for place in chip.places.iter().flatten() {
            let owner = *owners.entry(place).or_insert(index);
            rivals.extend([owner, index].into_iter().filter(|_| owner != index));
        }
    }
    rivals.sort_unstable();
    rivals.dedup();
    let Some(&first) = rivals.first() else {
        return Ok(placed);
    };
    let titles: Vec<_> = rivals
        .iter()
        .map(|&rival| placed[rival].chip.title())
        .collect();
    Err(Error::Unsuited(format!(
        "these chips have pixels in the same places: {}. Pick one with --panel {}, or give each a \
         place with --panel CHIP@X,Y",
        titles.join(", "),
        placed[first].chip.device
    )))
}
