// SPDX-License-Identifier: GPL-2.0

//! These tests check the letters and the colours of `text`.

use super::{filmed, gray_panel, picture, spelled, with_rgb_pixels};
use crate::fixture::*;

#[boot_test(Stable)]
fn signs_and_latin_1_letters_are_drawn_and_others_are_question_marks() {
    let chip = gray_panel(16, 9);
    let guest = guest_with(&chip);
    let drawn = |text: &str| {
        guest.shell(&format!("lumissil text '{text}'"));
        spelled(&picture(&guest, &chip), 16, 9)
    };

    let cold = [
        "................",
        "....###..#...#..",
        "....#...#.#.#.#.",
        "###.##...#..#...",
        "......#.....#.#.",
        "....##.......#..",
        "................",
        "................",
        "................",
    ];
    assert_eq!(drawn("-5°C"), cold);
    let letters = [
        "...#........#.#.",
        "..#....##..#.#..",
        "......#..#.#..#.",
        "..##..#.#..##.#.",
        ".#.##.#.#..#.##.",
        ".##...#..#.#..#.",
        "..###.#.#..#..#.",
        "................",
        "................",
    ];
    assert_eq!(drawn("éßÑ"), letters);
    assert_eq!(drawn("€"), drawn("?"));
}

#[boot_test(Stable)]
fn the_height_of_the_canvas_picks_the_font() {
    for (height, lit_rows) in [(5, 5), (7, 6), (10, 7), (13, 9), (20, 13)] {
        // One column is enough, as the stem of the H scrolls through it.
        let chip = gray_panel(1, height);
        let guest = guest_with(&chip);
        let film = filmed(&guest, &chip, || {
            guest.shell("lumissil text --speed 1000 H")
        });
        let lit = |picture: &Vec<u32>| picture.iter().filter(|&&pwm| pwm != 0).count();
        assert_eq!(film.iter().map(lit).max(), Some(lit_rows), "{height}");
    }
}

#[boot_test(Stable)]
fn a_colour_in_each_form_is_srgb() {
    let chip = with_rgb_pixels(Controller::new(Kind::Is31fl3743a), "", 1, 5);
    let guest = guest_with(&chip);
    // The upper dot of the colon is the second pixel.
    let light_of = |options: &str| {
        guest.shell(&format!("lumissil clear; lumissil text {options} :"));
        let picture = picture(&guest, &chip);
        [picture[5], picture[4], picture[3]]
    };

    for (options, light) in [
        ("", [255, 255, 255]),
        ("--color Orange", [255, 96, 0]),
        ("--color ff800a", [255, 55, 1]),
        ("--color '#0A80FF'", [1, 55, 255]),
        ("--color f80", [255, 63, 0]),
        ("--color 128,10,255", [55, 1, 255]),
        ("--color 128,10,255 --brightness 20", [11, 0, 51]),
    ] {
        assert_eq!(light_of(options), light, "{options}");
    }

    // The driver's own curve takes the place of the command's.
    guest.write(&chip.file("gamma"), 1);
    light_of("--color 128,10,255");
    assert_eq!(
        guest.read(&led("rgb:pixel-0-1", "multi_intensity")),
        "128 10 255"
    );
}
