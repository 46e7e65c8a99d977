// SPDX-License-Identifier: GPL-2.0

//! These tests check how a picture is scaled.

use crate::{
    colors, load,
    pngs::{info, png, shown},
    random, read, spelled, Color,
};
use lumissil::{embedded_graphics::geometry::Size, picture::Options};
use png::{BitDepth::*, ColorType::*};

#[test]
fn a_picture_keeps_its_aspect_in_the_middle() {
    let lit = |width, height| {
        let file = png(
            info(width, height, Grayscale, Eight),
            vec![vec![255; width as usize]; height as usize],
        );
        spelled(&load(&file, 7, 3).unwrap()[0], 7)
    };
    assert_eq!(lit(1, 1), "..###.. ..###.. ..###..");
    assert_eq!(lit(500, 300), ".#####. .#####. .#####.");
    assert_eq!(lit(70, 10), "....... ####### .......");
    assert_eq!(lit(1, 1000), "...#... ...#... ...#...");
}

#[test]
fn shrinking_keeps_the_light_and_not_the_values() {
    let checkers = png(info(2, 2, Grayscale, Eight), [[0, 255], [255, 0]]);
    assert!(matches!(shown(&checkers, 1, 1)[..], [[187..=188, _, _]]));
    // Half of the middle pixel falls on each position, and covers a third of that position's area.
    let stripe = png(info(3, 3, Grayscale, Eight), [[0, 255, 0]; 3]);
    assert_eq!(shown(&stripe, 2, 2), [[156; 3]; 4]);
}

#[test]
fn a_picture_that_fits_grows_by_a_whole_factor_and_keeps_its_colours() {
    let mut random = random();
    for _ in 0..200 {
        let (width, height) = (random.usize(1..10), random.usize(1..10));
        let (room_x, room_y) = (random.usize(width..40), random.usize(height..40));
        let pixels: Vec<Color> = (0..width * height)
            .map(|_| [(); 3].map(|()| random.u8(..)))
            .collect();
        let file = png(
            info(width as u32, height as u32, Rgb, Eight),
            pixels.chunks(width).map(<[_]>::as_flattened),
        );

        let factor = (room_x / width).min(room_y / height);
        let (left, top) = (
            (room_x - factor * width) / 2,
            (room_y - factor * height) / 2,
        );
        let mut expected = vec![[0; 3]; room_x * room_y];
        for (x, y) in (0..factor * width).flat_map(|x| (0..factor * height).map(move |y| (x, y))) {
            expected[(top + y) * room_x + left + x] = pixels[y / factor * width + x / factor];
        }
        assert_eq!(shown(&file, room_x as u32, room_y as u32), expected);
    }
}

#[test]
fn a_picture_that_scrolls_is_fitted_to_the_height_alone() {
    let scrolled = |width, height, canvas| {
        let file = png(
            info(width, height, Grayscale, Eight),
            vec![vec![255; width as usize]; height as usize],
        );
        let mut options = Options::new(canvas);
        options.scrolls = true;
        read(&file, options).map(|picture| {
            let lit = colors(&picture.frames[0])
                .into_iter()
                .filter(|&color| color == [255; 3]);
            (picture.size.width, picture.size.height, lit.count())
        })
    };
    let canvas = Size::new(13, 9);
    assert_eq!(scrolled(64, 8, canvas).unwrap(), (64, 9, 64 * 8));
    assert_eq!(scrolled(20, 4, canvas).unwrap(), (40, 9, 40 * 8));
    assert_eq!(scrolled(200, 18, canvas).unwrap(), (100, 9, 100 * 9));
    assert_eq!(scrolled(20, 90, canvas).unwrap(), (13, 9, 2 * 9));
    let error = scrolled(32768, 1, canvas).unwrap_err().to_string();
    assert!(
        error.ends_with("it would scroll as 294912 by 9; the limit is 524288 pixels"),
        "{error}"
    );
}
