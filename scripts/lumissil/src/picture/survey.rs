// SPDX-License-Identifier: GPL-2.0

//! This module finds out from a picture's pixels whether it is an icon, or blank.

/// The pixels of one colour may differ from it by this much, as lossy compression adds noise.
const NOISE: u8 = 12;

/// A colour is dark if no channel is above this. That is about a fifth of the full light.
const DARK: u8 = 128;

/// What the pixels so far have in common.
pub(super) struct Survey {
    /// For each channel, the range of values that suits all visible pixels. It is empty if they
    /// have different colours.
    low: [u8; 3],
    high: [u8; 3],
    has_transparent: bool,
    has_visible: bool,
    has_light: bool,
    last: Option<[u8; 4]>,
}

impl Survey {
    pub(super) fn new() -> Self {
        Self {
            low: [0; 3],
            high: [u8::MAX; 3],
            has_transparent: false,
            has_visible: false,
            has_light: false,
            last: None,
        }
    }

    /// Takes the red, green, blue and alpha of a pixel.
    pub(super) fn add(&mut self, pixel: [u8; 4]) {
        if self.last.replace(pixel) == Some(pixel) {
            return;
        }
        let [color @ .., alpha] = pixel;
        if alpha == 0 {
            self.has_transparent = true;
            return;
        }
        self.has_visible = true;
        self.has_light |= color != [0; 3];
        // Drawing programs round the colour of a faint pixel coarsely, as on a smoothed edge.
        let tolerance = NOISE.saturating_add((u8::MAX - 1) / alpha);
        for ((low, high), value) in self.low.iter_mut().zip(&mut self.high).zip(color) {
            *low = value.saturating_sub(tolerance).max(*low);
            *high = value.saturating_add(tolerance).min(*high);
        }
    }

    /// Returns whether the picture is a shape of one colour on a transparent ground.
    pub(super) fn is_icon(&self) -> bool {
        let has_one_color = self
            .low
            .iter()
            .zip(&self.high)
            .all(|(low, high)| low <= high);
        self.has_shape() && has_one_color
    }

    pub(super) fn is_dark_icon(&self) -> bool {
        self.is_icon() && self.low.iter().all(|&low| low <= DARK - NOISE)
    }

    pub(super) fn is_blank(&self) -> bool {
        !self.has_light && !self.has_shape()
    }

    fn has_shape(&self) -> bool {
        self.has_transparent && self.has_visible
    }
}
