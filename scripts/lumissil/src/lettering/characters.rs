// SPDX-License-Identifier: GPL-2.0

//! This module decides which characters are drawn for a text.

use std::fmt;
use unicode_normalization::{char::is_combining_mark, UnicodeNormalization};

/// Returns the visible characters of `text`. Letters are joined with their accents, and all white
/// space becomes a plain space.
pub(super) fn normalize(text: &str) -> Vec<char> {
    let visible = text.chars().filter(|&character| !is_invisible(character));
    let plain = |character: char| {
        if character.is_whitespace() {
            ' '
        } else {
            character
        }
    };
    visible.nfc().map(plain).collect()
}

/// These characters only guide the layout. They are the soft hyphen, the joiners and the marks of
/// direction, the variation selectors, the byte order mark and the tags.
fn is_invisible(character: char) -> bool {
    matches!(
        u32::from(character),
        0xad | 0x200b..=0x200f | 0x202a..=0x202e | 0x2060..=0x206f | 0xfe00..=0xfe0f | 0xfeff | 0xe0000..=0xe0fff
    )
}

/// A character that a font lacks. As text, it is a warning for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Substitute {
    /// The character of the text.
    pub missing: char,
    /// What is shown in its place. It is empty for an accent that is left out.
    pub shown: String,
}

impl Substitute {
    /// Finds the nearest text for `missing` that a font can draw. `has` says whether the font has
    /// a character.
    pub(super) fn find(missing: char, has: impl Fn(char) -> bool) -> Self {
        // The parts of a character come first, so that a Greek letter loses its accent but stays
        // Greek.
        let parts = missing
            .nfkd()
            .filter(|&part| has(part) || !is_combining_mark(part));
        let ascii = deunicode::deunicode_char(missing).unwrap_or_default();
        let mut choices = [parts.collect(), ascii.into(), String::from("?")].into_iter();
        let is_usable = |text: &String| !text.trim().is_empty() && text.chars().all(&has);
        let shown = match is_combining_mark(missing) {
            true => None,
            false => choices.find(is_usable),
        };
        Self {
            missing,
            shown: shown.unwrap_or_default(),
        }
    }
}

impl fmt::Display for Substitute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the font has no U+{:04X}", u32::from(self.missing))?;
        if !self.missing.is_control() && !is_combining_mark(self.missing) {
            write!(f, " ({})", self.missing)?;
        }
        match self.shown.trim_end() {
            "" => write!(f, ", so it is left out"),
            shown => write!(f, ", so \"{shown}\" is shown for it"),
        }
    }
}
