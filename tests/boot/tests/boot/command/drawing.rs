// SPDX-License-Identifier: GPL-2.0

//! These tests check `text`, `show`, `play` and `clear` when no error occurs.

use super::{
    expect_failure, filmed, gray_panel, made_by_pillow, picture, play, spelled, upload,
    with_rgb_pixels, Job,
};
use crate::fixture::*;

const HI: [&str; 5] = ["#.#.###", "#.#..#.", "###..#.", "#.#..#.", "#.#.###"];

#[boot_test(Stable)]
fn two_unlike_panels_join_and_one_is_turned() {
    let gray = gray_panel(4, 5);
    // It has 512 levels, and so samples of two bytes.
    let color = with_rgb_pixels(Controller::new(Kind::Is31fl3738), "back:", 5, 3);
    let color = color.with("issi,name-prefix = \"back\";");
    let guest = guest();
    guest.install(&[&gray, &color]);
    let rivals = "in the same places: 0-0055 (back), 0-0074. Pick one with --panel 0-0055";
    expect_failure(&guest, "lumissil clear", 1, rivals);

    // Says where a pixel X,Y of the second panel lies within that panel's box after the turn.
    type Turned = fn(usize, usize) -> (usize, usize);
    let turns: [(u32, usize, Turned); 4] = [
        (0, 9, |x, y| (x, y)),
        (180, 9, |x, y| (4 - x, 2 - y)),
        (270, 7, |x, y| (y, 4 - x)),
        (90, 7, |x, y| (2 - y, x)),
    ];
    for (turn, width, turned) in turns {
        let value = |x: usize, y: usize| (1 + 10 * y + x) as u8;
        let pixel = |x, y| [0, 100, 200].map(|more| value(x, y) + if x < 4 { 0 } else { more });
        let frame: Vec<_> = (0..5 * width)
            .flat_map(|at| pixel(at % width, at / width))
            .collect();
        play(
            &guest,
            &format!("--panel 0-0074 --panel back@4,0,{turn}"),
            &frame,
        );

        let levels: Vec<_> = (0..20)
            .map(|dot| (dot, value(dot % 4, dot / 4).into()))
            .collect();
        guest.expect_picture(&gray, &levels);
        let level = |dot: usize| {
            let (x, y) = turned(dot / 3 % 5, dot / 3 / 5);
            (
                dot,
                (f64::from(pixel(4 + x, y)[2 - dot % 3]) * 511.0 / 255.0).round() as u32,
            )
        };
        guest.expect_picture(&color, &(0..45).map(level).collect::<Vec<_>>());
    }

    // A green H on the first, and the I on the second, which lies on its side.
    guest.shell("lumissil text --color green --panel 0-0074 --panel back@4,0,90 HI");
    assert_eq!(
        spelled(&picture(&guest, &gray), 4, 5),
        HI.map(|row| &row[..4])
    );
    assert_eq!(picture(&guest, &gray)[0], 255);
    let greens = [0, 4, 5, 6, 7, 8, 9, 10, 14].map(|pixel| (3 * pixel + 1, 511));
    guest.expect_picture(&color, &greens);
}

#[boot_test(Stable)]
fn the_default_canvas_is_all_pixels_at_their_own_places_on_any_chip() {
    let chips = Kind::ALL.into_iter().zip(1..).map(|(kind, x)| {
        Controller::new(kind).led(
            &format!("pixel-{x}-1"),
            kind.dot_count() - 1,
            "max-brightness = <51>;",
        )
    });
    let chips: Vec<_> = chips.collect();
    let guest = guest();
    guest.install(&chips.iter().collect::<Vec<_>>());

    let frame: Vec<_> = [255; 12]
        .into_iter()
        .chain((0..12).map(|x| 5 * x))
        .collect();
    play(&guest, "--format gray", &frame);
    for (chip, x) in chips.iter().zip(1..) {
        guest.expect_picture(chip, &[(chip.kind.dot_count() - 1, x)]);
    }
}

#[boot_test(Stable)]
fn colours_are_made_linear_once_and_scaled() {
    let chip = with_rgb_pixels(Controller::new(Kind::Is31fl3743a), "", 1, 1);
    let guest = guest_with(&chip);
    upload(
        &guest,
        "/tmp/a.png",
        &made_by_pillow("Image.new('RGB', (9, 9), (255, 128, 10)).save(out, 'PNG')"),
    );
    upload(&guest, "/tmp/frames", &[255, 128, 10]);
    let levels = |command: &str| {
        guest.shell(&format!("lumissil {command} </tmp/frames"));
        guest.read(&led("rgb:pixel-0-0", "multi_intensity"))
    };

    assert_eq!(levels("show /tmp/a.png"), "255 55 1");
    assert_eq!(picture(&guest, &chip)[..3], [1, 55, 255]);
    assert_eq!(levels("show --brightness 20 /tmp/a.png"), "51 11 0");
    assert_eq!(levels("play"), "255 128 10");
    assert_eq!(levels("play --srgb"), "255 55 1");
    assert_eq!(levels("play --brightness 20%"), "51 26 2");
    guest.write(&chip.file("gamma"), 1);
    assert_eq!(levels("show /tmp/a.png"), "255 128 10");
    assert_eq!(levels("play --srgb"), "255 128 10");
}

#[boot_test(Stable)]
fn each_colour_is_scaled_to_its_own_cap() {
    let colors = [
        (0, "color = <1>;"),
        (1, "color = <2>; max-brightness = <100>;"),
        (2, "color = <3>; max-brightness = <200>;"),
    ];
    let chip = Controller::new(Kind::Is31fl3743a);
    let chip = chip.multicolor("label = \"rgb:pixel-0-0\"; color = <9>;", &colors);
    let guest = guest_with(&chip);
    assert_eq!(
        guest.read(&led("rgb:pixel-0-0", "dots_max_brightness")),
        "255 100 200"
    );

    for (options, grey, levels) in [
        ("", 255, [255, 100, 200]),
        ("", 102, [102, 40, 80]),
        ("--brightness 20", 255, [51, 20, 40]),
    ] {
        play(&guest, options, &[grey; 3]);
        assert_eq!(picture(&guest, &chip)[..3], levels);
    }
}

#[boot_test(Stable)]
fn a_wide_text_scrolls_through_in_whole_pictures() {
    let chip = gray_panel(6, 5);
    let guest = guest_with(&chip);
    let film = filmed(&guest, &chip, || {
        guest.shell("lumissil text --speed 1000 HI")
    });

    let strip = HI.map(|row| format!("......{row}......"));
    let window = |left: usize| {
        strip
            .iter()
            .map(|row| row[left..][..6].to_string())
            .collect::<Vec<_>>()
    };
    let seen: Vec<_> = film.iter().map(|picture| spelled(picture, 6, 5)).collect();
    assert_eq!(seen, (0..=13).map(window).collect::<Vec<_>>());

    // A negative number is no option, and a text that fits has nothing to repeat.
    guest.shell("lumissil text -1 --speed 1000; lumissil text --loop 1");
    assert_eq!(guest.steady_dots(&chip).len(), 8);
}

#[boot_test(Stable)]
fn a_gif_plays_once_or_until_it_is_stopped() {
    let chip = gray_panel(3, 1);
    let guest = guest_with(&chip);
    let gif = made_by_pillow(
        "a, b, c = (Image.frombytes('L', (3, 1), bytes([255] * n + [0] * (3 - n))) for n in (1, 2, 3))
a.save(out, 'GIF', save_all=True, append_images=[b, c], duration=20, loop=0)",
    );
    upload(&guest, "/tmp/a.gif", &gif);
    let lit_counts = || -> Vec<_> {
        let film = guest.bus().chip(chip.address).film.clone();
        film.iter()
            .map(|picture| picture.iter().filter(|&&pwm| pwm == 255).count())
            .collect()
    };

    guest.bus().chip(chip.address).start_film();
    guest.shell("cat /tmp/a.gif | lumissil show /proc/self/fd/0");
    assert_eq!(lit_counts(), [0, 1, 2, 3]);

    let job = Job::start(&guest, "lumissil show --loop /tmp/a.gif");
    eventually(true, || {
        lit_counts().starts_with(&[0, 1, 2, 3, 1, 2, 3, 1, 2, 3, 1])
    });
    job.signal("TERM");
    job.expect_end(143);
    guest.expect_picture(&chip, &[]);
}

#[boot_test(Stable)]
fn other_leds_and_triggers_are_left_alone_and_dark_pixels_are_ready_for_echo() {
    let chip = with_rgb_pixels(Controller::new(Kind::Is31fl3743a), "", 1, 5)
        .rgb("rgb:status", [15, 17, 19], "")
        .led("pixel-1-0", 16, "")
        .rgb(
            "rgb:pixel-1-1",
            [20, 21, 22],
            "linux,default-trigger = \"default-on\";",
        )
        .led("pixel-1-2", 18, "linux,default-trigger = \"default-on\";");
    let guest = guest_with(&chip);
    guest.write_all([
        (led("rgb:status", "multi_intensity"), "10 20 30"),
        (led("rgb:status", "brightness"), "51"),
    ]);
    let others = [
        (15, 2),
        (17, 4),
        (19, 6),
        (18, 255),
        (20, 255),
        (21, 255),
        (22, 255),
    ];
    let expect_released = || {
        guest.expect_picture(&chip, &others);
        let files =
            "cd /sys/class/leds; cat rgb:pixel-0-*/brightness rgb:pixel-0-*/multi_intensity | uniq
                     cat pixel-1-0/brightness rgb:status/brightness rgb:status/multi_intensity";
        assert_eq!(guest.shell(files), "0\n255 255 255\n0\n51\n10 20 30");
    };

    play(&guest, "--format gray", &[9; 10]);
    let pixels = (0..15).chain([16]).map(|dot| (dot, 9));
    guest.expect_picture(&chip, &pixels.chain(others).collect::<Vec<_>>());
    guest.shell("lumissil clear");
    expect_released();

    guest.shell("lumissil text --speed 1000 HI");
    expect_released();

    for (signal, status) in [("INT", 130), ("TERM", 143), ("HUP", 129)] {
        let job = Job::start(&guest, "lumissil text --loop --speed 0.01 HI");
        guest.expect_picture(&chip, &[&others[..], &[(16, 255)]].concat());
        job.signal(signal);
        job.expect_end(status);
        expect_released();
    }
}

#[boot_test(Stable)]
fn the_crates_example_draws_with_embedded_graphics() {
    let chip = gray_panel(7, 5);
    let guest = guest_with(&chip);
    guest.bus().chip(chip.address).start_film();
    let job = Job::start(&guest, "bounce");
    eventually(true, || guest.bus().chip(chip.address).film.len() > 2);
    job.signal("TERM");
    job.expect_end(143);

    let film = guest.bus().chip(chip.address).film.clone();
    assert_eq!(
        spelled(&film[1], 7, 5),
        ["#######", "#...#.#", "#..####", "#...#.#", "#######"]
    );
    assert_eq!(
        spelled(&film[2], 7, 5),
        ["#######", "#..#..#", "#.###.#", "#..#..#", "#######"]
    );
}
