// SPDX-License-Identifier: GPL-2.0

//! This module converts the colour of a pixel to the level of one of its dots.

use super::Content;
use crate::srgb;
use embedded_graphics::{pixelcolor::Rgb888, prelude::RgbColor};

const PRIMARIES: [&str; 3] = ["red", "green", "blue"];

/// Says which of red, green and blue a pixel has.
#[derive(Clone, Copy, Default)]
pub(super) struct Primaries([bool; 3]);

impl Primaries {
    /// Notes that the pixel has a dot of that colour.
    pub(super) fn add(&mut self, color: &str) {
        for (has, primary) in self.0.iter_mut().zip(PRIMARIES) {
            *has |= primary == color;
        }
    }
}

/// Says which part of a pixel's colour a dot shows.
#[derive(Clone, Copy)]
pub(super) enum Component {
    /// The channel with this index, in a pixel that has these primaries.
    Primary(usize, Primaries),
    /// The whole colour as one level.
    Gray,
    Nothing,
}

impl Component {
    /// A pixel with a single colour shows grey. The white dot of a pixel that also has red, green
    /// and blue stays dark.
    pub(super) fn of(color: &str, pixel: Primaries) -> Self {
        let count = pixel.0.iter().filter(|&&has| has).count();
        match (count, PRIMARIES.iter().position(|&own| own == color)) {
            (2.., Some(index)) => Self::Primary(index, pixel),
            (3, None) => Self::Nothing,
            _ => Self::Gray,
        }
    }
}

pub(super) struct Levels {
    /// For each value of a channel from 0 to 255, the level out of 65535.
    table: [u32; 256],
    has_brightness: bool,
}

impl Levels {
    pub(super) fn new(is_made_linear: bool, brightness: f32) -> Self {
        let table = std::array::from_fn(|value| {
            let level = if is_made_linear {
                srgb::LIGHT[value]
            } else {
                257 * value as u16
            };
            (f32::from(level) * brightness).round() as u32
        });
        Self {
            table,
            has_brightness: brightness > 0.0,
        }
    }

    /// Returns the level of a dot whose highest level is `max`.
    pub(super) fn of(
        &self,
        color: Rgb888,
        content: Content,
        component: Component,
        max: u32,
    ) -> u32 {
        let values = [color.r(), color.g(), color.b()];
        let level = |value: u8| self.table[usize::from(value)];
        let scaled = |level: u32| (level * max + 0x7fff) / 0xffff;

        let (value, rivals) = match (component, content) {
            (Component::Nothing, _) => return 0,
            (Component::Gray, Content::Picture) => {
                // The weights of ITU-R BT.709, out of 65536.
                let [red, green, blue] = values.map(level);
                return scaled((13933 * red + 46871 * green + 4732 * blue) >> 16);
            }
            (Component::Gray, _) => (values[0].max(values[1]).max(values[2]), [false; 3]),
            (Component::Primary(index, pixel), _) => (values[index], pixel.0),
        };
        // Only the brightest dot of a pixel is kept lit, because raising the others would change
        // the hue.
        let is_brightest = || {
            values
                .iter()
                .zip(rivals)
                .all(|(&other, has)| !has || other <= value)
        };
        let stays_lit =
            content == Content::Text && self.has_brightness && value != 0 && is_brightest();
        scaled(level(value)).max(u32::from(stays_lit).min(max))
    }
}
