// SPDX-License-Identifier: GPL-2.0

//! These tests show the pictures of `tests/boot/samples/` on 13 by 9 pixels.

use super::{filmed, gray_panel, picture, spelled, upload_samples, with_rgb_pixels, Job};
use crate::fixture::*;

fn show(guest: &Fixture, options: &str, name: &str) {
    upload_samples(guest, &[name]);
    assert_eq!(
        guest.shell(&format!("lumissil show {options} /tmp/{name}")),
        ""
    );
}

/// Returns the pixels of a picture of 8 by 8 for which `is_lit` holds, as they lie on the panel.
fn centred(is_lit: impl Fn(usize, usize) -> bool) -> Vec<usize> {
    let places = (0..8).flat_map(|y| (0..8).map(move |x| (x, y)));
    places
        .filter(|&(x, y)| is_lit(x, y))
        .map(|(x, y)| 13 * y + x + 2)
        .collect()
}

#[boot_test(Stable)]
fn pixel_art_stays_sharp_in_each_format() {
    let chip = with_rgb_pixels(Controller::new(Kind::Is31fl3741), "", 13, 9);
    let guest = guest_with(&chip);
    let reds = Vec::from_iter(
        centred(|x, y| (x + y) % 2 == 1)
            .into_iter()
            .map(|pixel| 3 * pixel + 2),
    );
    for name in ["grid-8x8.png", "icon.bmp"] {
        guest.shell("lumissil clear");
        show(&guest, "", name);
        guest.expect_picture(&chip, &Vec::from_iter(reds.iter().map(|&dot| (dot, 255))));
    }

    // This JPEG has blurred the colours, but its bright pixels are the same.
    show(&guest, "", "icon.jpg");
    let bright = guest
        .steady_dots(&chip)
        .into_iter()
        .filter(|&(_, level)| level > 60);
    assert_eq!(Vec::from_iter(bright.map(|(dot, _)| dot)), reds);
}

#[boot_test(Stable)]
fn a_black_icon_shows_its_shape() {
    let ring = ["..####..", ".#....#.", "#......#", "#......#"];
    let ring = centred(|x, y| ring[y.min(7 - y)].as_bytes()[x] == b'#');
    let color = with_rgb_pixels(Controller::new(Kind::Is31fl3741), "", 13, 9);
    let guest = guest_with(&color);
    for (options, levels) in [
        ("", &[(0, 255), (1, 255), (2, 255)][..]),
        ("--color orange", &[(1, 96), (2, 255)]),
    ] {
        show(&guest, options, "black-icon.png");
        let dots = |pixel| {
            levels
                .iter()
                .map(move |(dot, level)| (3 * pixel + dot, *level))
        };
        guest.expect_picture(&color, &Vec::from_iter(ring.iter().flat_map(dots)));
    }
    drop(guest);

    let white = gray_panel(13, 9);
    let guest = guest_with(&white);
    show(&guest, "--color blue", "black-icon.png");
    guest.expect_picture(
        &white,
        &Vec::from_iter(ring.iter().map(|&pixel| (pixel, 255))),
    );
    upload_samples(&guest, &["icon.bmp"]);
    let warning = guest.shell("lumissil show --color blue /tmp/icon.bmp");
    assert!(warning.contains("--color has no effect"), "{warning}");
}

#[boot_test(Stable)]
fn gifs_that_other_viewers_play_are_played() {
    let chip = gray_panel(13, 9);
    let guest = guest_with(&chip);
    let film = |name| {
        guest.shell("lumissil clear");
        filmed(&guest, &chip, || show(&guest, "", name))
    };
    let plain = film("plain.gif");
    assert_eq!(plain.len(), 5);
    for name in ["no-trailer.gif", "stray-zero.gif", "unknown-extension.gif"] {
        assert_eq!(film(name), plain, "{name}");
    }
}

#[boot_test(Stable)]
fn a_strip_scrolls_through_at_the_panels_height() {
    let chip = gray_panel(13, 9);
    let guest = guest_with(&chip);
    let film = filmed(&guest, &chip, || {
        show(&guest, "--scroll --speed 1000", "strip.png")
    });

    // Row Y of the strip has a bar of eight pixels, which starts at 8 Y.
    let window = |left: i32| {
        let sign = |x: i32, y| {
            if y < 8 && (left + x).div_euclid(8) == y {
                '#'
            } else {
                '.'
            }
        };
        Vec::from_iter((0..9).map(|y| String::from_iter((0..13).map(|x| sign(x, y)))))
    };
    let seen = Vec::from_iter(film.iter().map(|picture| spelled(picture, 13, 9)));
    assert_eq!(seen, Vec::from_iter((-13..=64).map(window)));

    guest.bus().chip(chip.address).start_film();
    let job = Job::start(
        &guest,
        "lumissil show --scroll --speed 1000 --loop /tmp/strip.png",
    );
    eventually(true, || guest.bus().chip(chip.address).film.len() > 100);
    job.signal("INT");
    job.expect_end(130);
    guest.expect_picture(&chip, &[]);

    // A picture that is narrow enough stands still.
    show(&guest, "--scroll --loop", "grid-8x8.png");
    assert_eq!(
        picture(&guest, &chip)
            .iter()
            .filter(|&&level| level != 0)
            .count(),
        32
    );
}
