// SPDX-License-Identifier: GPL-2.0

//! This module lays out a line of text, with the narrow spacing that a small panel needs.

use crate::{Error, Result};
use embedded_graphics::{
    image::GetPixel,
    mono_font::{iso_8859_1 as latin1, MonoFont},
    pixelcolor::BinaryColor,
    prelude::*,
};

/// Letters with fewer rows than this cannot be read.
const MIN_ROWS: u32 = 5;

/// The fonts, from the tallest to the lowest.
const FONTS: [&MonoFont; 9] = [
    &latin1::FONT_10X20,
    &latin1::FONT_9X15,
    &latin1::FONT_6X13,
    &latin1::FONT_6X12,
    &latin1::FONT_6X10,
    &latin1::FONT_6X9,
    &latin1::FONT_5X8,
    &latin1::FONT_5X7,
    &latin1::FONT_4X6,
];

/// One column of a glyph. It has a bit for each row, and bit 0 is the top row.
type Column = u32;

/// A text that is ready to be drawn. Characters outside Latin-1 show as `?`.
pub struct Lettering {
    columns: Vec<Column>,
    rows: u32,
}

impl Lettering {
    /// Lays out `text` for a panel of that size. It uses the tallest font in which the whole text
    /// fits. If the text is too wide in all fonts, it uses the tallest font that fits the panel's
    /// height.
    pub fn new(text: &str, panel: Size) -> Result<Self> {
        if panel.height < MIN_ROWS {
            return Err(Error::Unsuited(format!(
                "text needs {MIN_ROWS} rows, and the canvas has {}",
                panel.height
            )));
        }
        let suits = |font: &&MonoFont| {
            font.character_size.height <= panel.height && keeps_accents(font, text)
        };
        let set = |font| Self::in_font(text, font, panel.height);
        let mut choices = FONTS.into_iter().filter(suits).map(set);
        let tallest = choices.next().unwrap_or_else(|| set(&latin1::FONT_4X6));
        if tallest.width() <= panel.width {
            return Ok(tallest);
        }
        Ok(choices
            .find(|lower| lower.width() <= panel.width)
            .unwrap_or(tallest))
    }

    fn in_font(text: &str, font: &MonoFont, most_rows: u32) -> Self {
        let digits = ('0'..='9').map(|digit| trimmed(glyph(font, digit)).len());
        let digit_width = digits.max().unwrap_or(0);
        let mut columns = Vec::new();
        for character in text.chars() {
            let mut own = trimmed(glyph(font, character));
            if character.is_whitespace() {
                own = vec![0; digit_width.div_ceil(2) - 1];
            } else if character.is_ascii_digit() {
                // All digits get the same width, so that the digits of a clock do not move
                // sideways.
                let padding = digit_width - own.len();
                own.splice(..0, vec![0; padding / 2]);
                own.resize(digit_width, 0);
            }
            if font.character_size.height > most_rows {
                squeeze(&mut own, most_rows);
            }
            columns.extend(own.into_iter().chain([0]));
        }
        columns.pop();
        let rows = font.character_size.height.min(most_rows);
        Self { columns, rows }
    }

    /// Returns how many columns it takes.
    pub fn width(&self) -> u32 {
        self.columns.len() as u32
    }

    /// Draws the text in the vertical centre of `target`, with its first column at `left`.
    pub fn draw<T: DrawTarget>(
        &self,
        target: &mut T,
        left: i32,
        color: T::Color,
    ) -> std::result::Result<(), T::Error> {
        let size = target.bounding_box().size;
        let top = size.height.saturating_sub(self.rows) / 2;
        let pixels = (0..size.width as i32).flat_map(|x| {
            let index = usize::try_from(i64::from(x) - i64::from(left)).ok();
            let column = index.and_then(|index| self.columns.get(index).copied());
            let lit = (0..self.rows).filter(move |row| column.unwrap_or(0) & (1 << row) != 0);
            lit.map(move |row| Pixel(Point::new(x, (top + row) as i32), color))
        });
        target.draw_iter(pixels)
    }
}

/// Returns whether `font` shows the accents of `text`. The font for seven rows draws most capitals
/// the same with and without an accent.
fn keeps_accents(font: &MonoFont, text: &str) -> bool {
    let is_like_plain = |letter| ('A'..='Z').any(|plain| glyph(font, plain) == glyph(font, letter));
    !('À'..='Ý').any(|letter| text.contains(letter) && is_like_plain(letter))
}

fn glyph(font: &MonoFont, character: char) -> Vec<Column> {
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
