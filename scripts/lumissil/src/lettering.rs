// SPDX-License-Identifier: GPL-2.0

//! This module lays out a line of text, and chooses its font.

use crate::{Error, Result};
use builtin::{Builtin, MIN_ROWS};
use embedded_graphics::prelude::*;
use std::collections::HashMap;

mod bdf;
mod builtin;
mod characters;

pub use bdf::Font;
pub use characters::Substitute;

/// One column of a glyph. It has a bit for each row, and bit 0 is the top row.
type Column = u128;

#[derive(Clone)]
struct Glyph {
    columns: Vec<Column>,
    /// Where its first column lies, counted from the end of the previous glyph.
    left: isize,
    /// How far the next glyph lies to the right.
    advance: usize,
}

/// A text that is ready to be drawn, from left to right.
///
/// The text is normalised first. A character that the font lacks is shown as a similar one, or else
/// as `?`.
pub struct Lettering {
    columns: Vec<Column>,
    /// How many rows are centred on the panel.
    rows: u32,
    substitutes: Vec<Substitute>,
    is_blank: bool,
}

impl Lettering {
    /// Lays out `text` for a panel of that size, in one of the built-in fonts.
    ///
    /// Of the fonts that fit the panel's height, it considers those that lose the fewest characters
    /// and accents. It uses the tallest of them in which the whole text fits. If the text is too
    /// wide in all of them, it uses the tallest.
    pub fn new(text: &str, panel: Size) -> Result<Self> {
        let text = characters::normalize(text);
        let set = |font: Builtin| {
            let lettering = Self::set(&text, font.rows, |character| font.glyph(character));
            let mut letters = text.clone();
            letters.sort_unstable();
            letters.dedup();
            letters.retain(|&letter| font.hides_accent_of(letter));
            (lettering.substitutes.len() + letters.len(), lettering)
        };
        let too_low = || {
            format!(
                "text needs {MIN_ROWS} rows, and the canvas has {}",
                panel.height
            )
        };
        let choices = Builtin::all_for(panel.height)
            .filter(|font| font.rows >= MIN_ROWS)
            .map(set);
        // Of equal choices, the first is returned, which is the tallest.
        let best =
            choices.min_by_key(|(losses, lettering)| (*losses, lettering.width() > panel.width));
        Ok(best.ok_or_else(|| Error::Unsuited(too_low()))?.1)
    }

    /// Lays out `text` for a panel of that size, with the glyphs and the spacing of `font`.
    ///
    /// The font may be taller than the panel, as long as the lit rows of this text fit.
    pub fn in_font(text: &str, panel: Size, font: &Font) -> Result<Self> {
        let text = characters::normalize(text);
        let mut lettering = Self::set(&text, font.rows(), |character| font.glyph(character));
        let Some(excess) = font.rows().checked_sub(panel.height) else {
            return Ok(lettering);
        };

        let lit = lettering.columns.iter().fold(0, |all, column| all | column);
        let (first, end) = (lit.trailing_zeros(), Column::BITS - lit.leading_zeros());
        let needed = end.saturating_sub(first);
        if needed > panel.height {
            return Err(Error::Unsuited(format!(
                "this text needs {needed} rows in that font, and the canvas has {}",
                panel.height
            )));
        }
        // The font is centred, unless that would cut off a lit row.
        let hidden = (excess / 2)
            .max(end.saturating_sub(panel.height))
            .min(first);
        lettering
            .columns
            .iter_mut()
            .for_each(|column| *column >>= hidden);
        lettering.rows = panel.height;
        Ok(lettering)
    }

    fn set(text: &[char], rows: u32, glyph_of: impl Fn(char) -> Option<Glyph>) -> Self {
        let (mut known, mut substitutes) = (HashMap::new(), Vec::new());
        let (mut columns, mut position) = (Vec::<Column>::new(), 0usize);
        for &character in text {
            let glyphs = known.entry(character).or_insert_with(|| {
                if let Some(glyph) = glyph_of(character) {
                    return vec![glyph];
                }
                let substitute = Substitute::find(character, |other| glyph_of(other).is_some());
                let glyphs = substitute.shown.chars().filter_map(&glyph_of).collect();
                substitutes.push(substitute);
                glyphs
            });
            for glyph in glyphs {
                // A first glyph that juts out to the left is moved to the right.
                if columns.is_empty() {
                    position = glyph.left.min(0).unsigned_abs();
                }
                let start = position.saturating_add_signed(glyph.left);
                position += glyph.advance;
                columns.resize(
                    columns.len().max(position).max(start + glyph.columns.len()),
                    0,
                );
                for (column, own) in columns[start..].iter_mut().zip(&glyph.columns) {
                    *column |= own;
                }
            }
        }
        // The gap after the last glyph is not part of the text.
        if columns.last() == Some(&0) {
            columns.pop();
        }
        Self {
            columns,
            rows,
            substitutes,
            is_blank: text.iter().all(|&character| character == ' '),
        }
    }

    /// Returns how many columns it takes.
    pub fn width(&self) -> u32 {
        self.columns.len() as u32
    }

    /// Returns the characters that the font lacks, each once.
    pub fn substitutes(&self) -> &[Substitute] {
        &self.substitutes
    }

    /// Returns whether the text has nothing but white space and invisible characters.
    pub fn is_blank(&self) -> bool {
        self.is_blank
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
