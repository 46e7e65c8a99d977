// SPDX-License-Identifier: GPL-2.0

//! This module scales a picture. Each position of the canvas gets the mean light of the area that
//! it covers.

use crate::srgb;
use embedded_graphics::{geometry::Size, pixelcolor::Rgb888, prelude::RgbColor};

/// The part of a picture's pixel that falls on one position of the canvas, along one axis.
struct Overlap {
    source: usize,
    target: usize,
    /// The weights of one target position add up to the picture's length.
    weight: u64,
}

/// Scales one picture. Its rows may be added in any order. A row may also be added in several
/// parts, with black in place of the missing pixels.
pub(super) struct Fit {
    columns: Vec<Overlap>,
    rows: Vec<Overlap>,
    pixels: u64,
    row_sums: Vec<[u64; 3]>,
    sums: Vec<[u64; 3]>,
}

/// Spreads `source` pixels over `fitted` positions, which are centred within `room` positions.
fn overlaps(source: u64, fitted: u64, room: u64) -> Vec<Overlap> {
    let (mut overlaps, mut position) = (Vec::new(), 0);
    while position < source * fitted {
        let (pixel, place) = (position / fitted, position / source);
        let end = ((pixel + 1) * fitted).min((place + 1) * source);
        overlaps.push(Overlap {
            source: pixel as usize,
            target: (place + (room - fitted) / 2) as usize,
            weight: end - position,
        });
        position = end;
    }
    overlaps
}

impl Fit {
    /// `picture` must not be empty.
    pub(super) fn new(picture: Size, canvas: Size) -> Self {
        let [width, height, room_x, room_y] =
            [picture.width, picture.height, canvas.width, canvas.height].map(u64::from);
        let scaled = |length: u64, by: u64, per: u64| ((2 * length * by + per) / (2 * per)).max(1);
        Self {
            columns: overlaps(width, scaled(width, room_y, height).min(room_x), room_x),
            rows: overlaps(height, scaled(height, room_x, width).min(room_y), room_y),
            pixels: width * height,
            row_sums: vec![[0; 3]; room_x as usize],
            sums: vec![[0; 3]; (room_x * room_y) as usize],
        }
    }

    /// Adds a whole row, in sRGB.
    pub(super) fn add_row(&mut self, y: usize, row: &[[u8; 3]]) {
        let light = &*srgb::LIGHT;
        self.row_sums.fill([0; 3]);
        for column in &self.columns {
            let sums = &mut self.row_sums[column.target];
            for (sum, value) in sums.iter_mut().zip(row[column.source]) {
                *sum += column.weight * u64::from(light[usize::from(value)]);
            }
        }

        let first = self.rows.partition_point(|overlap| overlap.source < y);
        for overlap in self.rows[first..]
            .iter()
            .take_while(|overlap| overlap.source == y)
        {
            let sums = self.sums[overlap.target * self.row_sums.len()..].as_flattened_mut();
            for (sum, part) in sums.iter_mut().zip(self.row_sums.as_flattened()) {
                *sum += overlap.weight * part;
            }
        }
    }

    /// Returns the colours of the canvas. Another picture of the same size can then be added.
    pub(super) fn finish(&mut self) -> Vec<Rgb888> {
        let value = |sum: u64| srgb::value_of((sum / self.pixels) as u16);
        let color = |sums: &mut [u64; 3]| match std::mem::take(sums) {
            [0, 0, 0] => Rgb888::BLACK,
            [red, green, blue] => Rgb888::new(value(red), value(green), value(blue)),
        };
        self.sums.iter_mut().map(color).collect()
    }
}
