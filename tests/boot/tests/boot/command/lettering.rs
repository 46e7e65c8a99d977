// SPDX-License-Identifier: GPL-2.0

//! These tests check the letters and the colours of `text`.

use super::{filmed, gray_panel, picture, spelled, upload_samples, with_rgb_pixels};
use crate::fixture::*;

#[boot_test(Stable)]
fn signs_and_letters_are_drawn_and_a_missing_one_is_named() {
    let chip = gray_panel(16, 9);
    let guest = guest_with(&chip);
    let drawn = |text: &str| {
        assert_eq!(guest.shell(&format!("lumissil text '{text}'")), "");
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
    assert_eq!(drawn("\u{feff}e\u{301}ßN\u{303}"), letters);

    let mut pictures = Vec::from_iter("’“–…€→łřЖΩ?".chars().map(|own| drawn(&own.to_string())));
    for (text, near) in [("Ｗ", "W"), ("\u{f0000}", "?")] {
        let warning = guest.shell(&format!("lumissil text {text}{text}"));
        assert!(
            warning.ends_with(&format!("({text}), so \"{near}\" is shown for it")),
            "{warning}"
        );
        assert_eq!(warning.lines().count(), 1);
        assert_eq!(
            spelled(&picture(&guest, &chip), 16, 9),
            drawn(&near.repeat(2))
        );
    }
    pictures.sort();
    pictures.dedup();
    assert_eq!(pictures.len(), 11);
}

#[boot_test(Stable)]
fn a_font_of_the_user_writes_on_four_rows() {
    let chip = gray_panel(6, 4);
    let guest = guest_with(&chip);
    upload_samples(&guest, &["tiny.bdf"]);
    assert_eq!(guest.shell("lumissil text --font /tmp/tiny.bdf Lj"), "");
    assert_eq!(
        spelled(&picture(&guest, &chip), 6, 4),
        [".#....", ".#..#.", ".##.#.", "...#.."]
    );
}

#[boot_test(Stable)]
fn text_on_white_leds_takes_the_brightest_channel_and_stays_lit() {
    let chip = gray_panel(1, 5);
    let guest = guest_with(&chip);
    for (options, level) in [
        ("--color blue", 255),
        ("--color 10,128,50", 55),
        ("--color 0,0,1", 1),
        ("--color 1,0,0 --brightness 0.1", 1),
    ] {
        assert_eq!(guest.shell(&format!("lumissil text {options} :")), "");
        guest.expect_picture(&chip, &[(1, level), (4, level)]);
    }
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
        ("--color 3,1,0", [1, 0, 0]),
        ("--color white --brightness 0.1", [1, 1, 1]),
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
