// SPDX-License-Identifier: GPL-2.0

//! These tests check which pictures count as icons, and which as blank.

use crate::{
    colors, made_by_pillow,
    pngs::{info, png},
    read, spelled,
};
use lumissil::{
    embedded_graphics::{geometry::Size, pixelcolor::Rgb888},
    picture::{Options, Picture},
};
use png::{BitDepth::Eight, ColorType::Rgba};

const CLEAR: [u8; 4] = [77, 200, 3, 0];
const BLACK: [u8; 4] = [0, 0, 0, 255];

fn row_of(pixels: &[[u8; 4]], icon_color: Option<Rgb888>) -> Picture {
    let width = pixels.len() as u32;
    let mut options = Options::new(Size::new(width, 1));
    options.icon_color = icon_color;
    read(
        &png(info(width, 1, Rgba, Eight), [pixels.as_flattened()]),
        options,
    )
    .unwrap()
}

#[test]
fn a_dark_icon_is_lit_and_a_colour_applies_to_a_bright_one_too() {
    let orange = [255, 100, 0];
    // Each case has the visible pixels, and their colours without and with a colour for icons.
    let cases = [
        (
            [BLACK, [0, 0, 0, 51]],
            [[255; 3], [51; 3]],
            [orange, [51, 20, 0]],
        ),
        (
            [[95, 99, 104, 255], [128, 128, 128, 2]],
            [[255; 3], [2; 3]],
            [orange, [2, 1, 0]],
        ),
        ([[0, 0, 128, 255]; 2], [[255; 3]; 2], [orange; 2]),
        ([[0, 0, 129, 255]; 2], [[0, 0, 129]; 2], [orange; 2]),
        ([[255; 4]; 2], [[255; 3]; 2], [orange; 2]),
        ([BLACK, [255; 4]], [[0; 3], [255; 3]], [[0; 3], [255; 3]]),
        (
            [BLACK, [90, 0, 0, 255]],
            [[0; 3], [90, 0, 0]],
            [[0; 3], [90, 0, 0]],
        ),
    ];
    for ([first, second], plain, colored) in cases {
        for (color, expected) in [(None, plain), (Some(Rgb888::new(255, 100, 0)), colored)] {
            let picture = row_of(&[first, second, CLEAR], color);
            assert_eq!(
                colors(&picture.frames[0]),
                [expected[0], expected[1], [0; 3]],
                "{first:?}"
            );
            assert!(!picture.is_blank);
        }
    }
}

#[test]
fn a_picture_without_a_shape_is_no_icon() {
    for (pixel, is_blank) in [(BLACK, true), (CLEAR, true), ([1, 0, 0, 255], false)] {
        let picture = row_of(&[pixel; 2], Some(Rgb888::new(9, 9, 9)));
        assert_eq!(
            (picture.is_blank, picture.is_recolored),
            (is_blank, false),
            "{pixel:?}"
        );
    }
}

#[test]
fn a_large_icon_shows_its_shape_in_each_format_that_can_be_transparent() {
    for saving in [
        "save(out, 'PNG')",
        "convert('LA').save(out, 'PNG')",
        "save(out, 'GIF')",
        "save(out, 'WEBP')",
        "save(out, 'WEBP', lossless=True)",
    ] {
        let file = made_by_pillow(&format!(
            "icon = Image.new('RGBA', (48, 32)); icon.paste((33, 33, 33, 255), (0, 0, 24, 16)); icon.{saving}"
        ));
        let picture = read(&file, Options::new(Size::new(3, 2))).unwrap();
        assert_eq!(spelled(&picture.frames[0], 3), "#?. ...", "{saving}");
    }
}
