// SPDX-License-Identifier: GPL-2.0

//! These tests check GIFs with partial frames, and each disposal method.

use crate::{colors, load, Color};
use gif::{DisposalMethod::*, Encoder, Frame};

const LETTERS: &str = "RGB.";
const PALETTE: [Color; 4] = [[255, 0, 0], [0, 255, 0], [0, 0, 255], [0; 3]];

pub fn gif<'a>(width: u16, height: u16, frames: impl IntoIterator<Item = Frame<'a>>) -> Vec<u8> {
    let mut encoder = Encoder::new(Vec::new(), width, height, PALETTE.as_flattened()).unwrap();
    for frame in frames {
        encoder.write_frame(&frame).unwrap();
    }
    encoder.into_inner().unwrap()
}

/// Takes rows of colours' initials, with a dot for a transparent pixel.
pub fn frame(left: u16, top: u16, rows: &str) -> Frame<'static> {
    let indices: Vec<_> = rows
        .chars()
        .filter_map(|letter| Some(LETTERS.find(letter)? as u8))
        .collect();
    let height = rows.split(' ').count();
    let frame = Frame::from_indexed_pixels(
        (indices.len() / height) as u16,
        height as u16,
        indices,
        Some(3),
    );
    Frame {
        left,
        top,
        dispose: Keep,
        ..frame
    }
}

fn played(width: u16, height: u16, frames: Vec<Frame>) -> Vec<String> {
    let frames = load(&gif(width, height, frames), width.into(), height.into()).unwrap();
    let letter = |color: &Color| {
        char::from(LETTERS.as_bytes()[PALETTE.iter().position(|own| own == color).unwrap()])
    };
    let text = |frame| {
        let rows: Vec<String> = colors(frame)
            .chunks(width.into())
            .map(|row| row.iter().map(letter).collect())
            .collect();
        rows.join(" ")
    };
    frames.iter().map(text).collect()
}

#[test]
fn each_disposal_of_a_partial_frame() {
    for (dispose, last) in [
        (Any, "BRR RGR"),
        (Keep, "BRR RGR"),
        (Background, "BRR R.."),
        (Previous, "BRR RRR"),
    ] {
        let frames = vec![
            frame(0, 0, "RRR RRR"),
            Frame {
                dispose,
                ..frame(1, 1, "G.")
            },
            frame(0, 0, "B"),
        ];
        assert_eq!(
            played(3, 2, frames),
            ["RRR RRR", "RRR RGR", last],
            "{dispose:?}"
        );
    }
}

#[test]
fn a_frame_with_its_own_palette_one_that_is_interlaced_and_one_that_juts_out() {
    let palette = Some(vec![0, 0, 255, 255, 0, 0]);
    let frames = vec![
        Frame {
            palette,
            ..frame(0, 0, "RG")
        },
        // Its rows are stored in the order 0, 2, 1.
        Frame {
            interlaced: true,
            ..frame(0, 0, "R G B")
        },
        Frame {
            dispose: Background,
            ..frame(1, 2, "GB BB")
        },
        frame(9, 9, "R"),
    ];
    assert_eq!(
        played(2, 3, frames),
        ["BR .. ..", "RR B. G.", "RR B. GG", "RR B. G."]
    );
}

#[test]
fn delays_are_those_of_a_browser() {
    let frames = [0, 1, 2, 65535].map(|delay| Frame {
        delay,
        ..frame(0, 0, "R")
    });
    let frames = load(&gif(1, 1, frames), 1, 1).unwrap();
    assert!(frames
        .iter()
        .map(|frame| frame.delay.as_millis())
        .eq([100, 100, 20, 655_350]));
}

#[test]
fn what_lies_between_and_after_the_frames_does_not_matter() {
    let frames = || [frame(0, 0, "RG"), frame(1, 0, "B")];
    let file = gif(2, 1, frames());
    let (header, first) = (
        gif(2, 1, []).len() - 1,
        gif(2, 1, frames().into_iter().take(1)).len() - 1,
    );
    let shown = |file: &[u8]| {
        load(file, 2, 1)
            .unwrap()
            .iter()
            .map(colors)
            .collect::<Vec<_>>()
    };
    let expected = [[PALETTE[0], PALETTE[1]], [PALETTE[0], PALETTE[2]]];

    let extras: [&[u8]; 5] = [b"", b"\0", b"\0\0\r\n", b"!\x2a\x02,;\x01!\0", b"!\xfe\0"];
    for extra in extras {
        // A frame begins with its control extension, which has eight bytes.
        for place in [header, first, first + 8, file.len() - 1] {
            let odd = [&file[..place], extra, &file[place..]].concat();
            assert_eq!(shown(&odd), expected, "{extra:?} at {place}");
            assert_eq!(
                shown(&odd[..odd.len() - 1]),
                expected,
                "{extra:?} at {place}"
            );
        }
    }
    assert_eq!(shown(&[&file, &b",junk"[..]].concat()), expected);
}
