// SPDX-License-Identifier: GPL-2.0

//! These tests check animated PNG and WebP files.

use crate::{load, made_by_pillow, pngs::info, spelled};
use png::{BitDepth, BlendOp, BlendOp::*, ColorType, DisposeOp, Encoder};

#[test]
fn frames_and_delays_are_those_that_pillow_saved() {
    for (mode, saving) in [
        ("RGB", "'PNG'"),
        ("L", "'PNG'"),
        ("P", "'PNG'"),
        ("RGBA", "'PNG', disposal=1"),
        ("RGB", "'WEBP', lossless=True"),
        ("RGBA", "'WEBP', lossless=True, minimize_size=True"),
    ] {
        let file = made_by_pillow(&format!(
            "frames = [Image.new('RGBA', (4, 1)) for _ in range(3)]
for x, frame in enumerate(frames): frame.putpixel((x + 1, 0), (255,) * 4)
a, b, c = (frame.convert('RGB').convert('P') if '{mode}' == 'P' else frame.convert('{mode}') for frame in frames)
a.save(out, {saving}, save_all=True, append_images=[b, c], duration=[40, 5, 1500])"
        ));
        let frames = load(&file, 4, 1).unwrap();
        let seen: Vec<_> = frames
            .iter()
            .map(|frame| format!("{} {:?}", spelled(frame, 4), frame.delay))
            .collect();
        assert_eq!(
            seen,
            [".#.. 40ms", "..#. 100ms", "...# 1.5s"],
            "{mode} {saving}"
        );
    }
}

#[test]
fn the_picture_for_viewers_that_cannot_animate_is_left_out() {
    let file = made_by_pillow(
        "a, b, c = (Image.frombytes('L', (2, 1), bytes(row)) for row in ([255, 255], [255, 0], [0, 255]))
a.save(out, 'PNG', save_all=True, append_images=[b, c], default_image=True)",
    );
    let frames = load(&file, 2, 1).unwrap();
    assert!(frames
        .iter()
        .map(|frame| spelled(frame, 2))
        .eq(["#.", ".#"]));
}

/// Encodes an animation of 3 by 1 pixels, with 16 bits in a channel. Each frame has its first column,
/// and its pixels: `#` is white, `.` is black and `_` is transparent.
fn apng(frames: &[(u32, &str, BlendOp, DisposeOp)]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = Encoder::with_info(
        &mut file,
        info(3, 1, ColorType::GrayscaleAlpha, BitDepth::Sixteen),
    )
    .unwrap();
    encoder.set_animated(frames.len() as u32, 0).unwrap();
    let mut writer = encoder.write_header().unwrap();
    for &(left, pixels, blend, dispose) in frames {
        writer.reset_frame_position().unwrap();
        writer.set_frame_dimension(pixels.len() as u32, 1).unwrap();
        writer.set_frame_position(left, 0).unwrap();
        writer.set_blend_op(blend).unwrap();
        writer.set_dispose_op(dispose).unwrap();
        let bytes = pixels.chars().flat_map(|sign| match sign {
            '#' => [255; 4],
            '.' => [0, 0, 255, 255],
            _ => [0; 4],
        });
        writer.write_image_data(&bytes.collect::<Vec<_>>()).unwrap();
    }
    writer.finish().unwrap();
    file
}

#[test]
fn each_blending_and_disposal_of_a_png() {
    use DisposeOp::{Background, None, Previous};
    for (first, blend, second, expected) in [
        (None, Source, None, "### #.. #.#"),
        (None, Over, None, "### ##. ###"),
        (None, Over, Background, "### ##. #.#"),
        (None, Source, Previous, "### #.. ###"),
        (Background, Over, Previous, "### ... ..#"),
        (Previous, Over, None, "### ... ..#"),
    ] {
        let file = apng(&[
            (0, "###", Source, first),
            (1, "_.", blend, second),
            (2, "#", Over, None),
        ]);
        let seen: Vec<_> = load(&file, 3, 1)
            .unwrap()
            .iter()
            .map(|frame| spelled(frame, 3))
            .collect();
        assert_eq!(seen.join(" "), expected, "{first:?} {blend:?} {second:?}");
    }
}
