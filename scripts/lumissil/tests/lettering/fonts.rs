// SPDX-License-Identifier: GPL-2.0

//! These tests check fonts from BDF files.

use crate::rows_of;
use lumissil::{embedded_graphics::geometry::Size, Font, Lettering};

const FONT: &str = include_str!("../../../../tests/boot/samples/tiny.bdf");

fn open(bytes: impl AsRef<[u8]>) -> Result<Font, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let name = format!("{}: ", file.path().display());
    Font::open(file.path()).map_err(|error| error.to_string().strip_prefix(&name).unwrap().into())
}

fn drawn(font: &Font, text: &str, height: u32) -> String {
    match Lettering::in_font(text, Size::new(64, height), font) {
        Ok(lettering) => rows_of(&lettering, height).join(" "),
        Err(error) => error.to_string(),
    }
}

#[test]
fn glyphs_keep_their_offsets_and_their_spacing() {
    let font = open(FONT).unwrap();
    assert_eq!(drawn(&font, "Lj", 5), ".... #... #..# ##.# ..#.");
    assert_eq!(drawn(&font, "j", 5), ".. .. .# .# #.");
    assert_eq!(
        drawn(&font, "L —", 5),
        ".............. #............. #....######### ##............ .............."
    );
    assert_eq!(drawn(&font, "L\u{301}", 7), ".. .# #. #. ## .. ..");
}

#[test]
fn a_font_may_be_taller_than_the_panel_if_the_text_is_not() {
    let font = open(FONT).unwrap();
    assert_eq!(drawn(&font, "L", 3), "#. #. ##");
    assert_eq!(drawn(&font, "j", 3), ".# .# #.");
    assert_eq!(
        drawn(&font, "Lj", 3),
        "this text needs 4 rows in that font, and the canvas has 3"
    );
}

#[test]
fn missing_glyphs_are_replaced_within_the_font() {
    let shown = |font: &str, text| {
        let lettering = Lettering::in_font(text, Size::new(64, 5), &open(font).unwrap()).unwrap();
        Vec::from_iter(lettering.substitutes().iter().map(|own| own.shown.clone()))
    };
    assert_eq!(shown(FONT, "Ł—x"), ["L", ""]);
    // The codes of another character set must not be taken for Unicode.
    assert_eq!(shown(&FONT.replace("\"ISO10646\"", "\"KOI8\""), "L—"), [""]);
}

#[test]
fn a_font_as_other_editors_save_it_gives_the_same_text() {
    let expected = drawn(&open(FONT).unwrap(), "Lj—", 5);
    for variant in [
        FONT.replace('\n', "\r\n").into_bytes(),
        FONT.replace('\n', "\r").into(),
        FONT.replace('\n', " \n\n").replace(' ', "\t ").into(),
        FONT.replace("BITMAP", "COMMENT a note\nATTRIBUTES 0000\nBITMAP")
            .into(),
        FONT.replace("C0\n", "c000\n").into(),
        FONT.replace(
            "CHARS 4",
            "STARTCHAR none\nENCODING -1 76\nBBX 0 0 0 0\nBITMAP\nENDCHAR",
        )
        .into(),
        format!("\u{feff}{}", FONT.trim_end()).into(),
        [b"COMMENT \xa9 in Latin-1\n", FONT.as_bytes()].concat(),
    ] {
        assert_eq!(drawn(&open(&variant).unwrap(), "Lj—", 5), expected);
    }
}

#[test]
fn a_damaged_font_is_refused_with_its_line_and_none_panics() {
    for (old, new, cause) in [
        ("STARTFONT", "\x01fcp", "it is not a BDF font"),
        ("ENDFONT", "", "it ends too early"),
        (
            "BBX 2 3 0 0",
            "BBX 2 4 0 0",
            "line 21: BBX says 2 by 4, and BITMAP has 3 rows",
        ),
        ("BBX 2 3 0 0", "BBX 2 3 0", "line 16: BBX lacks a number"),
        (
            "BBX 2 3 0 0",
            "BBX 2000000000 3 0 0",
            "line 16: BBX lacks a number, or has one beyond 128",
        ),
        (
            "BBX 2 3 0 0",
            "BBX 2 3 0 128",
            "it has 132 rows; the limit is 128",
        ),
        (
            "C0\n",
            "X0\n",
            "line 20: a row of BITMAP must be 2 pixels in hex",
        ),
    ] {
        let error = open(FONT.replacen(old, new, 1)).err().unwrap();
        assert!(error.starts_with(cause), "{error}");
    }

    let mut random =
        fastrand::Rng::with_seed(std::env::var("SEED").map_or(3733, |seed| seed.parse().unwrap()));
    let (words, mut accepted): (Vec<_>, _) = (FONT.split_inclusive([' ', '\n']).collect(), 0);
    for _ in 0..3000 {
        let mut words = Vec::from_iter(words.iter().map(|word| word.to_string()));
        for _ in 0..2 {
            let word = random.choice(&mut words).unwrap();
            let number = random.choice([-128, -100, -1, 0, 1, 100, 128]).unwrap();
            *word = format!("{number}{}", &word[word.trim_end().len()..]);
        }
        if let Ok(font) = open(words.concat()) {
            let lettering =
                Lettering::in_font("jL\u{301} —", Size::new(9, random.u32(1..200)), &font);
            accepted += usize::from(lettering.is_ok());
        }
    }
    assert!(accepted > 300, "{accepted}");
}
