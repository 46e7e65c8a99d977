// SPDX-License-Identifier: GPL-2.0

//! These tests check files at and beyond the limits, and damaged files.

use crate::{
    colors,
    gifs::{frame, gif},
    load,
    pngs::{info, png},
    random,
};
use gif::{DisposalMethod, Frame};
use png::{BitDepth, ColorType};
use std::{iter::repeat_n, process::Command};

/// The memory limit that the manual promises.
const MOST_KIB: u32 = 128 << 10;

/// Runs the calling test again in a process with a memory limit. Returns `true` within that
/// process.
fn is_under_the_cap() -> bool {
    if std::env::var_os("UNDER_THE_CAP").is_some() {
        return true;
    }
    let output = Command::new("sh")
        .args([
            "-c",
            &format!("ulimit -d {MOST_KIB}; exec \"$0\" --exact \"$1\""),
        ])
        .arg(std::env::current_exe().unwrap())
        .arg(std::thread::current().name().unwrap())
        .env("UNDER_THE_CAP", "1")
        .output()
        .unwrap();
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(
        output.status.success() && text.contains(" 1 passed"),
        "{text}"
    );
    false
}

fn dots(screen: (u16, u16), count: usize, dispose: DisposalMethod) -> Vec<u8> {
    gif(
        screen.0,
        screen.1,
        repeat_n(
            Frame {
                dispose,
                ..frame(0, 0, "R")
            },
            count,
        ),
    )
}

#[test]
fn the_largest_files_are_shown_under_the_cap() {
    if !is_under_the_cap() {
        return;
    }
    let white = png(
        info(32768, 2048, ColorType::Grayscale, BitDepth::One),
        repeat_n([255; 4096], 2048),
    );
    assert_eq!(colors(&load(&white, 16, 1).unwrap()[0]), [[255; 3]; 16]);

    let whole = Frame::from_indexed_pixels(4096, 2048, vec![1; 8 << 20], None);
    let whole = Frame {
        dispose: DisposalMethod::Previous,
        ..whole
    };
    let file = gif(
        4096,
        2048,
        [whole].into_iter().chain(repeat_n(frame(0, 0, "R"), 47)),
    );
    assert_eq!(load(&file, 512, 512).unwrap().len(), 48);
    assert_eq!(
        load(&dots((1, 1), 20_000, DisposalMethod::Keep), 17, 7)
            .unwrap()
            .len(),
        20_000
    );
}

#[test]
fn past_each_limit_is_an_error_that_gives_it() {
    if !is_under_the_cap() {
        return;
    }
    let header = |width, height| {
        png(
            info(width, height, ColorType::Rgba, BitDepth::Sixteen),
            [[0]],
        )
    };
    let mut huge_frame = dots((1, 1), 1, DisposalMethod::Keep);
    let descriptor = huge_frame.iter().position(|&byte| byte == b',').unwrap();
    huge_frame[descriptor + 5..][..4].fill(0xff);

    let dots = |screen, count| dots(screen, count, DisposalMethod::Keep);
    for (file, canvas, cause) in [
        (
            header(8193, 8192),
            9,
            "it is 8193 by 8192; the limits are 67108864 pixels, and 32768 along a side",
        ),
        (header(32769, 1), 9, "it is 32769 by 1;"),
        (header(1 << 30, 1 << 30), 9, "it is 1073741824 by"),
        (header(8192, 8192), 9, "it is damaged: "),
        (
            dots((4097, 2048), 1),
            9,
            "it is 4097 by 2048; the limits are 8388608 pixels",
        ),
        (huge_frame, 9, "it is 65535 by 65535;"),
        (dots((1, 1), 20_001), 9, "it has more than 20000 frames"),
        (dots((1, 1), 49), 512, "it has more than 48 frames"),
        (
            dots((4096, 2048), 257),
            9,
            "its frames have more than 2147483648 pixels",
        ),
        (dots((0, 5), 1), 9, "it has no pixels"),
        (Vec::new(), 9, "it is empty"),
        (
            b"\xff\xd8\xff\xe0".into(),
            9,
            "it is neither a PNG nor a GIF",
        ),
    ] {
        let error = load(&file, canvas, canvas).err().unwrap();
        assert!(error.starts_with(cause), "{error}");
    }
}

#[test]
fn a_damaged_file_is_refused_or_shown_and_one_that_is_cut_short_is_refused() {
    if !is_under_the_cap() {
        return;
    }
    let mut random = random();
    let rows: Vec<[u8; 12]> = (0..4).map(|_| [(); 12].map(|()| random.u8(..))).collect();
    let animation = [frame(0, 0, "RGB BGR"), frame(1, 0, "G. .B")];
    for file in [
        png(info(4, 4, ColorType::Rgb, BitDepth::Eight), rows),
        gif(3, 2, animation),
    ] {
        assert!(load(&file, 5, 5).is_ok());
        for len in 0..file.len() {
            assert!(load(&file[..len], 5, 5).is_err(), "{len} of {}", file.len());
        }
        for _ in 0..1000 {
            let mut damaged = file.clone();
            damaged[random.usize(..file.len())] = random.u8(..);
            let frames = load(&damaged, 5, 5).unwrap_or_default();
            assert!(frames.iter().all(|frame| frame.colors.len() == 25));
        }
    }
}
