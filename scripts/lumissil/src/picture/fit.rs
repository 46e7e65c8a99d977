// SPDX-License-Identifier: GPL-2.0

//! This module scales a picture. Each pixel of the result gets the mean light of the area that
//! it covers.

use super::limits::area;
use crate::srgb;
use embedded_graphics::geometry::Size;
use image::{Rgba, RgbaImage};

/// The part of a picture's pixel that falls on one pixel of the result, along one axis.
struct Overlap {
    source: usize,
    target: usize,
    /// The weights of one target pixel add up to the picture's length.
    weight: u64,
}

/// Scales one picture. Its rows may be added in any order. A row may also be added in several
/// parts, with black in place of the missing pixels.
pub(super) struct Fit {
    columns: Vec<Overlap>,
    rows: Vec<Overlap>,
    pixels: u64,
    fitted: Size,
    row_sums: Vec<[u64; 4]>,
    sums: Vec<[u64; 4]>,
}

/// Spreads `source` pixels over `fitted` pixels.
fn overlaps(source: u64, fitted: u64) -> Vec<Overlap> {
    let (mut overlaps, mut position) = (Vec::new(), 0);
    while position < source * fitted {
        let (pixel, place) = (position / fitted, position / source);
        let end = ((pixel + 1) * fitted).min((place + 1) * source);
        overlaps.push(Overlap {
            source: pixel as usize,
            target: place as usize,
            weight: end - position,
        });
        position = end;
    }
    overlaps
}

impl Fit {
    /// `picture` must not be empty.
    pub(super) fn new(picture: Size, fitted: Size) -> Self {
        Self {
            columns: overlaps(picture.width.into(), fitted.width.into()),
            rows: overlaps(picture.height.into(), fitted.height.into()),
            pixels: area(picture),
            fitted,
            row_sums: vec![[0; 4]; fitted.width as usize],
            sums: vec![[0; 4]; area(fitted) as usize],
        }
    }

    /// Adds a whole row, in sRGB over black. The alpha is scaled like a colour, so that it gives
    /// the picture's shape in white.
    pub(super) fn add_row(&mut self, y: usize, row: &[[u8; 4]]) {
        let light = &*srgb::LIGHT;
        self.row_sums.fill([0; 4]);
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

    /// Returns the scaled picture. Another picture of the same size can then be added.
    pub(super) fn finish(&mut self) -> RgbaImage {
        let value = |sum: u64| match sum {
            0 => 0,
            _ => srgb::value_of((sum / self.pixels) as u16),
        };
        let mut image = RgbaImage::new(self.fitted.width, self.fitted.height);
        for (pixel, sums) in image.pixels_mut().zip(&mut self.sums) {
            *pixel = Rgba(std::mem::take(sums).map(value));
        }
        image
    }
}
