// SPDX-License-Identifier: GPL-2.0

//! This module takes glyphs from the fixed fonts of the X Window System, and gives them the narrow
//! spacing that a small panel needs.

use super::{Column, Glyph};
use embedded_graphics::{
    image::GetPixel, mono_font::MonoFont, pixelcolor::BinaryColor, prelude::*,
};
use embedded_graphics_unicodefonts as fixed;
use unicode_normalization::{char::is_combining_mark, UnicodeNormalization};

/// Letters with fewer rows than this cannot be read.
pub(super) const MIN_ROWS: u32 = 5;

/// The fonts, from the tallest to the lowest.
const FONTS: [&MonoFont; 9] = [
    &fixed::MONO_10X20,
    &fixed::MONO_9X15,
    &fixed::MONO_6X13,
    &fixed::MONO_6X12,
    &fixed::MONO_6X10,
    &fixed::MONO_6X9,
    &fixed::MONO_5X8,
    &fixed::MONO_5X7,
    &fixed::MONO_4X6,
];

/// One of the fonts, for a panel of some height.
pub(super) struct Builtin {
    font: &'static MonoFont<'static>,
    pub(super) rows: u32,
    digit_width: usize,
}

impl Builtin {
    /// Returns the fonts for a panel of that height, from the tallest to the lowest. The lowest has
    /// one row more than [`MIN_ROWS`], and loses that row if need be.
    pub(super) fn all_for(height: u32) -> impl Iterator<Item = Self> {
        let fits = move |font: &&MonoFont| font.character_size.height <= height.max(MIN_ROWS + 1);
        FONTS.into_iter().filter(fits).map(move |font| {
            let digits = ('0'..='9').map(|digit| trimmed(columns_of(font, digit)).len());
            Self {
                font,
                rows: font.character_size.height.min(height),
                digit_width: digits.max().unwrap_or(0),
            }
        })
    }

    pub(super) fn glyph(&self, character: char) -> Option<Glyph> {
        let mut columns = trimmed(columns_of(self.font, character));
        if character == ' ' {
            columns = vec![0; self.digit_width.div_ceil(2) - 1];
        } else if columns.is_empty() || !self.has(character) {
            return None;
        } else if character.is_ascii_digit() {
            // All digits get the same width, so that the digits of a clock do not move sideways.
            let padding = self.digit_width - columns.len();
            columns.splice(..0, vec![0; padding / 2]);
            columns.resize(self.digit_width, 0);
        }
        if self.font.character_size.height > self.rows {
            squeeze(&mut columns, self.rows);
        }
        Some(Glyph {
            left: 0,
            advance: columns.len() + 1,
            columns,
        })
    }

    fn has(&self, character: char) -> bool {
        // Text runs from left to right, so Hebrew and Arabic would read backwards. The marks of
        // these fonts would stand beside their letter, and not above it.
        let is_right_to_left = matches!(character, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{fdff}' | '\u{fe70}'..='\u{fefe}');
        // A font gives the same index for all characters that it lacks.
        let index = |character| self.font.glyph_mapping.index(character);
        index(character) != index(char::MAX) && !is_right_to_left && !is_combining_mark(character)
    }

    /// Returns whether `letter` looks like the same letter without its accent. That is so for most
    /// capitals in the font for seven rows.
    pub(super) fn hides_accent_of(&self, letter: char) -> bool {
        let plain = letter.nfd().next().filter(|&plain| plain != letter);
        plain.is_some_and(|plain| columns_of(self.font, plain) == columns_of(self.font, letter))
    }
}

fn columns_of(font: &MonoFont, character: char) -> Vec<Column> {
    let Size { width, height } = font.character_size;
    let per_row = font.image.size().width / width;
    let index = font.glyph_mapping.index(character) as u32;
    let corner = Point::zero() + Size::new(index % per_row * width, index / per_row * height);
    let is_lit = |x, y| font.image.pixel(corner + Size::new(x, y)) == Some(BinaryColor::On);
    let column = |x| (0..height).map(|y| Column::from(is_lit(x, y)) << y).sum();
    (0..width).map(column).collect()
}

fn trimmed(mut glyph: Vec<Column>) -> Vec<Column> {
    glyph.truncate(
        glyph
            .iter()
            .rposition(|&column| column != 0)
            .map_or(0, |last| last + 1),
    );
    glyph
        .into_iter()
        .skip_while(|&column| column == 0)
        .collect()
}

/// Removes one row from a glyph that is one row taller than `rows`, so that a letter such as g
/// keeps its tail. It removes an empty row if there is one. Otherwise it removes the row that is
/// most like its neighbour.
fn squeeze(glyph: &mut [Column], rows: u32) {
    if glyph.iter().all(|column| column >> rows == 0) {
        return;
    }
    let loss = |row: u32| {
        let lit = glyph
            .iter()
            .filter(|&column| (column >> row) & 1 != 0)
            .count();
        let unlike = glyph
            .iter()
            .filter(|&column| ((column >> row) ^ (column >> (row + 1))) & 1 != 0);
        (lit != 0, unlike.count())
    };
    let above = (1 << (0..rows).min_by_key(|&row| loss(row)).unwrap_or(0)) - 1;
    for column in glyph {
        *column = *column & above | (*column >> 1) & !above;
    }
}
