// SPDX-License-Identifier: GPL-2.0

//! This module reads a font in the Glyph Bitmap Distribution Format, BDF.
//!
//! It looks only at the lines that affect the pixels, and takes them in any order, because font
//! editors differ in what else they write.

use super::{Column, Glyph};
use crate::{Error, Result};
use std::{collections::HashMap, fs::File, io::Read, path::Path};
use unicode_normalization::char::is_combining_mark;

/// The most bytes of a file. GNU Unifont has about 10 MiB.
const MOST_BYTES: u64 = 32 << 20;

/// The most rows of a font, and the largest size or offset of a glyph.
const MOST_SIDE: i32 = Column::BITS as i32;

type Parsed<T = ()> = std::result::Result<T, String>;

/// A glyph as the file has it. Its offsets count from the origin on the baseline, and Y runs upwards.
#[derive(Default)]
struct Bitmap {
    width: i32,
    height: i32,
    left: i32,
    bottom: i32,
    advance: Option<i32>,
    /// The rows from the top. Bit 0 is the leftmost pixel.
    rows: Vec<u128>,
}

/// A bitmap font from a BDF file.
pub struct Font {
    bitmaps: HashMap<char, Bitmap>,
    /// How many rows lie above the baseline, and how many below it.
    ascent: i32,
    descent: i32,
}

impl Font {
    /// Reads the BDF file at `path`.
    pub fn open(path: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|error| Error::File(path.into(), error))?;
        Self::parse(&bytes).map_err(|reason| Error::Font(path.into(), reason))
    }

    fn parse(bytes: &[u8]) -> Parsed<Self> {
        // Comments and names may be in any encoding, but all that is read here is ASCII.
        let text = String::from_utf8_lossy(bytes)
            .replace("\r\n", "\n")
            .replace('\r', "\n");
        let text = text.trim_start_matches('\u{feff}');
        if !text
            .lines()
            .any(|line| line.trim_start().starts_with("STARTFONT"))
        {
            return Err("it is not a BDF font in plain text, as it has no line STARTFONT".into());
        }
        if bytes.len() as u64 > MOST_BYTES {
            return Err(format!("it has more than {MOST_BYTES} bytes"));
        }
        let mut parser = Parser::default();
        for (line, number) in text.lines().zip(1..) {
            parser
                .read(line)
                .map_err(|reason| format!("line {number}: {reason}"))?;
        }
        parser.finish()
    }

    pub(super) fn rows(&self) -> u32 {
        (self.ascent + self.descent) as u32
    }

    pub(super) fn glyph(&self, character: char) -> Option<Glyph> {
        let Some(bitmap) = self.bitmaps.get(&character) else {
            // A font for a clock may have nothing but digits.
            return (character == ' ').then(|| Glyph {
                columns: Vec::new(),
                left: 0,
                advance: self.rows().div_ceil(3) as usize,
            });
        };
        let advance = bitmap.advance.unwrap_or(bitmap.left + bitmap.width + 1);
        // Such a mark would stand beside its letter, and not above it.
        if is_combining_mark(character) && advance != 0 {
            return None;
        }
        let top = self.ascent - bitmap.bottom - bitmap.height;
        let column = |x| {
            bitmap
                .rows
                .iter()
                .zip(top..)
                .map(|(row, y)| ((row >> x) & 1) << y)
                .sum()
        };
        Some(Glyph {
            columns: (0..bitmap.width).map(column).collect(),
            left: bitmap.left as isize,
            advance: advance.max(0) as usize,
        })
    }
}

#[derive(Default)]
struct Parser {
    bitmaps: HashMap<char, Bitmap>,
    /// The properties `CHARSET_REGISTRY` and `CHARSET_ENCODING`.
    registry: String,
    encoding: String,
    /// The advance of glyphs that state none.
    advance: Option<i32>,
    /// The glyph that is being read.
    glyph: Option<Bitmap>,
    character: Option<char>,
    is_in_bitmap: bool,
    has_ended: bool,
}

impl Parser {
    fn read(&mut self, line: &str) -> Parsed {
        let words: Vec<_> = line.split_whitespace().collect();
        let [keyword, ref values @ ..] = words[..] else {
            return Ok(());
        };
        let text = || values.concat().trim_matches('"').to_uppercase();
        match (keyword, &mut self.glyph) {
            ("COMMENT", _) => (),
            ("CHARSET_REGISTRY", None) => self.registry = text(),
            ("CHARSET_ENCODING", None) => self.encoding = text(),
            ("DWIDTH", None) => self.advance = Some(sizes::<1>(keyword, values)?[0]),
            ("STARTCHAR", None) => {
                self.glyph = Some(Bitmap {
                    advance: self.advance,
                    ..Bitmap::default()
                })
            }
            ("ENDFONT", None) => self.has_ended = true,
            (_, None) => (),
            ("STARTCHAR" | "ENDFONT", Some(_)) => return Err("ENDCHAR is missing".into()),
            ("ENDCHAR", Some(_)) => self.end_glyph()?,
            (_, Some(glyph)) if self.is_in_bitmap => glyph.rows.push(row_of(keyword, glyph.width)?),
            ("ENCODING", Some(_)) => {
                let code = values.first().and_then(|code| code.parse::<i64>().ok());
                // A glyph with the code -1 belongs to no character.
                let code = u32::try_from(code.ok_or("ENCODING needs a number")?);
                self.character = code.ok().and_then(char::from_u32);
            }
            ("DWIDTH", Some(glyph)) => glyph.advance = Some(sizes::<1>(keyword, values)?[0]),
            ("BBX", Some(glyph)) => {
                [glyph.width, glyph.height, glyph.left, glyph.bottom] = sizes(keyword, values)?
            }
            ("BITMAP", Some(_)) => self.is_in_bitmap = true,
            (_, Some(_)) => (),
        }
        Ok(())
    }

    fn end_glyph(&mut self) -> Parsed {
        let mut glyph = self.glyph.take().unwrap_or_default();
        // Editors disagree on whether a glyph without columns has rows.
        if glyph.width == 0 && glyph.rows.iter().all(|&row| row == 0) {
            (glyph.height, glyph.rows) = (0, Vec::new());
        }
        if glyph.width < 0 || usize::try_from(glyph.height) != Ok(glyph.rows.len()) {
            let (width, height, count) = (glyph.width, glyph.height, glyph.rows.len());
            return Err(format!(
                "BBX says {width} by {height}, and BITMAP has {count} rows"
            ));
        }
        self.is_in_bitmap = false;
        self.bitmaps
            .extend(self.character.take().map(|character| (character, glyph)));
        Ok(())
    }

    fn finish(mut self) -> Parsed<Font> {
        if !self.has_ended {
            return Err("it ends too early, as it has no line ENDFONT".into());
        }
        // The codes of other character sets agree with Unicode only for ASCII.
        let is_unicode = matches!(
            (self.registry.as_str(), self.encoding.as_str()),
            ("" | "ISO10646" | "UNICODE" | "FONTSPECIFIC", _) | ("ISO8859", "1")
        );
        self.bitmaps
            .retain(|character, _| is_unicode || character.is_ascii());

        let drawn = || self.bitmaps.values().filter(|glyph| glyph.height > 0);
        let ascent = drawn().map(|glyph| glyph.bottom + glyph.height).max();
        let descent = drawn().map(|glyph| -glyph.bottom).max();
        let (ascent, descent) = ascent
            .zip(descent)
            .ok_or("it has no glyphs for Unicode or ASCII")?;
        if ascent + descent > MOST_SIDE {
            return Err(format!(
                "it has {} rows; the limit is {MOST_SIDE}",
                ascent + descent
            ));
        }
        Ok(Font {
            bitmaps: self.bitmaps,
            ascent,
            descent,
        })
    }
}

/// Parses the first `N` of a line's values, which are sizes or offsets in pixels.
fn sizes<const N: usize>(keyword: &str, values: &[&str]) -> Parsed<[i32; N]> {
    let number = |text: &&str| {
        text.parse()
            .ok()
            .filter(|size| (-MOST_SIDE..=MOST_SIDE).contains(size))
    };
    let numbers: Option<Vec<_>> = values.iter().take(N).map(number).collect();
    let numbers = numbers.and_then(|numbers| numbers.try_into().ok());
    numbers.ok_or_else(|| format!("{keyword} lacks a number, or has one beyond {MOST_SIDE}"))
}

/// Parses a row of `width` pixels. Its first hex digit has the leftmost four.
fn row_of(text: &str, width: i32) -> Parsed<u128> {
    let digits: Option<Vec<_>> = text.chars().map(|digit| digit.to_digit(16)).collect();
    let digits = digits.filter(|digits| 4 * digits.len() as i64 >= width.into());
    let digits = digits.ok_or_else(|| format!("a row of BITMAP must be {width} pixels in hex"))?;
    let is_lit = |&x: &i32| digits[x as usize / 4] & (8 >> (x % 4)) != 0;
    Ok((0..width).filter(is_lit).map(|x| 1 << x).sum())
}
