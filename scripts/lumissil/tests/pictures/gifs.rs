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
