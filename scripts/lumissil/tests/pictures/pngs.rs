// SPDX-License-Identifier: GPL-2.0

//! These tests check each kind of still PNG.

use crate::{colors, load, random, Color};
use flate2::{write::ZlibEncoder, Compression};
use png::{chunk::IDAT, BitDepth, BitDepth::*, ColorType, ColorType::*, Encoder, Info};
use std::io::Write;

pub fn info(width: u32, height: u32, color: ColorType, depth: BitDepth) -> Info<'static> {
    let mut info = Info::with_size(width, height);
    (info.color_type, info.bit_depth) = (color, depth);
    info
}

/// Encodes a PNG from rows as they are stored in the file, without their filter bytes.
pub fn png<R: AsRef<[u8]>>(info: Info, rows: impl IntoIterator<Item = R>) -> Vec<u8> {
    let mut zlib = ZlibEncoder::new(Vec::new(), Compression::fast());
    for row in rows {
        zlib.write_all(&[&[0], row.as_ref()].concat()).unwrap();
    }
    let mut file = Vec::new();
    let mut writer = Encoder::with_info(&mut file, info)
        .unwrap()
        .write_header()
        .unwrap();
    writer.write_chunk(IDAT, &zlib.finish().unwrap()).unwrap();
    drop(writer);
    file
}

pub fn shown(file: &[u8], width: u32, height: u32) -> Vec<Color> {
    let frames = load(file, width, height).unwrap();
    assert_eq!(frames.len(), 1);
    colors(&frames[0])
}

#[test]
fn each_colour_type_at_each_depth() {
    let cases: [(_, _, &[u8], [Color; 2]); 11] = [
        (Grayscale, One, &[0b0100_0000], [[0; 3], [255; 3]]),
        (Grayscale, Two, &[0b0110_0000], [[85; 3], [170; 3]]),
        (Grayscale, Four, &[0x1e], [[17; 3], [238; 3]]),
        (Grayscale, Eight, &[1, 200], [[1; 3], [200; 3]]),
        (Grayscale, Sixteen, &[1, 99, 200, 7], [[1; 3], [200; 3]]),
        (GrayscaleAlpha, Eight, &[200, 0, 200, 51], [[0; 3], [40; 3]]),
        (
            GrayscaleAlpha,
            Sixteen,
            &[9, 9, 255, 255, 200, 1, 51, 51],
            [[9; 3], [40; 3]],
        ),
        (
            Rgb,
            Eight,
            &[1, 2, 3, 255, 0, 128],
            [[1, 2, 3], [255, 0, 128]],
        ),
        (
            Rgb,
            Sixteen,
            &[1, 0, 2, 0, 3, 0, 9, 9, 8, 8, 7, 7],
            [[1, 2, 3], [9, 8, 7]],
        ),
        (
            Rgba,
            Eight,
            &[255, 255, 255, 0, 250, 100, 0, 51],
            [[0; 3], [50, 20, 0]],
        ),
        (
            Rgba,
            Sixteen,
            &[1, 0, 2, 0, 200, 0, 255, 255, 9, 9, 8, 8, 7, 7, 0, 0],
            [[1, 2, 200], [0; 3]],
        ),
    ];
    for (color, depth, row, expected) in cases {
        let file = png(info(2, 1, color, depth), [row]);
        assert_eq!(shown(&file, 2, 1), expected, "{color:?} {depth:?}");
    }
}

#[test]
fn a_palette_and_a_transparent_colour() {
    for (depth, row) in [
        (Two, &[0b0001_1000][..]),
        (Four, &[0x01, 0x20]),
        (Eight, &[0, 1, 2]),
    ] {
        let mut info = info(3, 1, Indexed, depth);
        info.palette = Some(vec![255, 0, 0, 0, 255, 0, 10, 20, 30].into());
        assert_eq!(
            shown(&png(info.clone(), [row]), 3, 1),
            [[255, 0, 0], [0, 255, 0], [10, 20, 30]]
        );
        info.trns = Some(vec![0, 51].into());
        assert_eq!(
            shown(&png(info, [row]), 3, 1),
            [[0; 3], [0, 51, 0], [10, 20, 30]]
        );
    }
    let mut info = info(2, 1, Rgb, Eight);
    info.trns = Some(vec![0, 255, 0, 0, 0, 255].into());
    assert_eq!(
        shown(&png(info, [[255, 0, 255, 255, 0, 254]]), 2, 1),
        [[0; 3], [255, 0, 254]]
    );
}

/// The pass of each pixel, as the standard draws it.
const PASSES: [&[u8; 8]; 8] = [
    b"16462646",
    b"77777777",
    b"56565656",
    b"77777777",
    b"36463646",
    b"77777777",
    b"56565656",
    b"77777777",
];

#[test]
fn an_interlaced_one_of_any_size_equals_a_plain_one() {
    let mut random = random();
    for (width, height) in (1..=10).flat_map(|width| (1..=10).map(move |height| (width, height))) {
        let pixels: Vec<Color> = (0..width * height)
            .map(|_| [(); 3].map(|()| random.u8(..)))
            .collect();
        let row = |pass, y: usize| -> Vec<u8> {
            let xs = (0..width).filter(|x| PASSES[y % 8][x % 8] == pass);
            xs.flat_map(|x| pixels[y * width + x]).collect()
        };
        let rows = (b'1'..=b'7').flat_map(|pass| (0..height).map(move |y| row(pass, y)));
        let mut info = info(width as u32, height as u32, Rgb, Eight);
        let plain = png(info.clone(), pixels.chunks(width).map(<[_]>::as_flattened));
        info.interlaced = true;
        let interlaced = png(info, rows.filter(|row| !row.is_empty()));

        assert_eq!(shown(&interlaced, width as u32, height as u32), pixels);
        assert_eq!(shown(&interlaced, 3, 4), shown(&plain, 3, 4));
    }
}
