// SPDX-License-Identifier: GPL-2.0

//! These tests check how text is drawn at each height.

mod fonts;

use lumissil::{
    embedded_graphics::{
        mock_display::MockDisplay, pixelcolor::BinaryColor, prelude::*, primitives::Rectangle,
    },
    Lettering,
};
use std::collections::HashMap;

/// Returns the rows that `text` takes on a panel. The text may be wider than the panel.
fn rows(text: &str, width: u32, height: u32) -> Vec<String> {
    rows_of(
        &Lettering::new(text, Size::new(width, height)).unwrap(),
        height,
    )
}

fn rows_of(lettering: &Lettering, height: u32) -> Vec<String> {
    let mut display = MockDisplay::new();
    let area = Rectangle::new(Point::zero(), Size::new(64, height));
    // A clipped target would hide a pixel that is drawn outside the panel. A cropped one shows it.
    let Ok(()) = lettering.draw(&mut display.cropped(&area), 0, BinaryColor::On);
    let used = display.affected_area();
    assert_eq!(used.intersection(&area).size, used.size, "at {height}");

    let sign = |x, y| display.get_pixel(Point::new(x, y)).map_or('.', |_| '#');
    let row = |y| (0..lettering.width() as i32).map(|x| sign(x, y)).collect();
    (0..height as i32).map(row).collect()
}

#[test]
fn digits_signs_and_letters_can_be_told_apart_at_each_height() {
    let signs = ('0'..='9').chain([':', '°', '?', '-', '.']);
    let letters: Vec<_> = ('A'..='ÿ')
        .filter(|letter| letter.is_alphabetic())
        .collect();
    for height in 5..=24 {
        let mut alike = HashMap::<_, String>::new();
        for character in signs.clone().chain(letters.iter().copied()) {
            let rows = rows(&character.to_string(), 64, height);
            assert!(rows.concat().contains('#'), "{character} at {height}");
            alike.entry(rows).or_default().push(character);
        }
        let mut groups: Vec<_> = alike
            .into_values()
            .filter(|group| group.chars().count() > 1)
            .collect();
        groups.sort();
        let expected: &[_] = match height {
            5 => &["Pp", "Þþ"],
            7 => &["°º"],
            8..=11 => &["ÂÅ"],
            _ => &[],
        };
        assert_eq!(groups, expected, "at {height}");
    }
}

#[test]
fn a_clock_stands_still_on_17_by_7() {
    let widths = (0..60).map(|minute| {
        let time = format!("{:02}:{minute:02}", minute % 24);
        Lettering::new(&time, Size::new(17, 7)).unwrap().width()
    });
    assert!(widths.eq([17; 60]));
}

#[test]
fn a_taller_panel_gets_taller_letters() {
    let lit_rows = |height| {
        rows("H", 1, height)
            .iter()
            .filter(|row| row.contains('#'))
            .count()
    };
    assert_eq!([5, 7, 10, 13, 20, 40].map(lit_rows), [5, 6, 7, 9, 13, 13]);
}

#[test]
fn five_rows_keep_a_tail() {
    assert_eq!(
        rows("g°", 64, 5),
        [".##..#.", "#.#.#.#", ".##..#.", "..#....", "##....."]
    );
}

#[test]
fn european_letters_and_common_signs_have_glyphs_at_each_height() {
    let letters = ('Ā'..='ſ')
        .chain('Ș'..='ț')
        .chain('Α'..='Ρ')
        .chain('Σ'..='ώ')
        .chain('А'..='я');
    let text: String = letters
        .chain("ЁёЄєІіЇїҐґ‘’‚“”„–—…•€™←↑→↓≤≥≠∞♥".chars())
        .collect();
    for height in 5..=24 {
        let lettering = Lettering::new(&text, Size::new(64, height)).unwrap();
        assert_eq!(lettering.substitutes(), [], "at {height}");

        let mut glyphs = Vec::from_iter(
            "?'-’“–…€→lłrřЖΩ"
                .chars()
                .map(|own| rows(&own.to_string(), 64, height)),
        );
        glyphs.sort();
        glyphs.dedup();
        assert!(glyphs.len() >= 14, "at {height}");
    }
    // Only the taller fonts have room for two accents on one letter.
    let vietnamese = |height| {
        Lettering::new("Việt", Size::new(64, height))
            .unwrap()
            .substitutes()
            .len()
    };
    assert_eq!([5, 13].map(vietnamese), [1, 0]);
}

#[test]
fn a_text_is_normalised_first() {
    for (typed, clean) in [
        ("e\u{301}", "é"),
        ("\u{feff}a", "a"),
        ("\u{2126}", "\u{3a9}"),
        ("♥\u{fe0f}", "♥"),
        ("a\u{ad}b\u{200d}c", "abc"),
        ("a\u{a0}b\nc", "a b c"),
    ] {
        assert_eq!(rows(typed, 64, 9), rows(clean, 64, 9), "{typed:?}");
        assert_eq!(
            Lettering::new(typed, Size::new(64, 9))
                .unwrap()
                .substitutes(),
            []
        );
    }
}

#[test]
fn a_missing_glyph_becomes_a_near_one_and_only_then_a_question_mark() {
    for (text, shown, warning) in [
        (
            "ệ",
            "e",
            "the font has no U+1EC7 (ệ), so \"e\" is shown for it",
        ),
        ("ἄ", "α", "so \"α\" is shown for it"),
        ("Ａ", "A", "so \"A\" is shown for it"),
        ("字", "Zi ", "so \"Zi\" is shown for it"),
        ("ש", "sh", "so \"sh\" is shown for it"),
        ("x\u{301}", "x", "the font has no U+0301, so it is left out"),
        ("\u{f0000}", "?", "so \"?\" is shown for it"),
        (
            "\u{1b}",
            "?",
            "the font has no U+001B, so \"?\" is shown for it",
        ),
    ] {
        let lettering = Lettering::new(&text.repeat(2), Size::new(64, 5)).unwrap();
        let warnings: Vec<_> = lettering
            .substitutes()
            .iter()
            .map(ToString::to_string)
            .collect();
        assert!(
            matches!(&warnings[..], [own] if own.ends_with(warning)),
            "{warnings:?}"
        );
        assert_eq!(
            rows_of(&lettering, 5),
            rows(&shown.repeat(2), 64, 5),
            "{text}"
        );
    }
}

#[test]
fn a_text_may_be_empty_and_four_rows_are_refused() {
    assert_eq!(Lettering::new("", Size::new(1, 5)).unwrap().width(), 0);
    let error = Lettering::new("a", Size::new(28, 4)).err().unwrap();
    assert_eq!(error.to_string(), "text needs 5 rows, and the canvas has 4");
}
