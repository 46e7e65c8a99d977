// SPDX-License-Identifier: GPL-2.0

//! These tests compare JPEG, BMP and WebP files with what Pillow reads from them.

use crate::{colors, load, made_by_pillow};

/// Saves a smooth picture of 48 by 32 pixels that has no symmetry.
fn saved(saving: &str) -> String {
    format!(
        "photo = Image.frombytes('RGB', (48, 32), bytes(v for y in range(32) for x in range(48) for v in (5 * x, 8 * y, 200 - 3 * x)))
photo.{saving}"
    )
}

#[track_caller]
fn expect_as_in_pillow(program: &str, (width, height): (u32, u32), tolerance: u8) {
    let expected = made_by_pillow(&format!(
        "{program}\nout = io.BytesIO(ImageOps.exif_transpose(Image.open(out)).convert('RGB').tobytes())"
    ));
    let frames = load(&made_by_pillow(program), width, height)
        .unwrap_or_else(|error| panic!("{program}: {error}"));
    let shown = colors(&frames[0]).concat();
    let worst = shown
        .iter()
        .zip(&expected)
        .map(|(own, other)| own.abs_diff(*other))
        .max();
    assert_eq!((frames.len(), shown.len()), (1, expected.len()));
    assert!(worst <= Some(tolerance), "{program}: {worst:?}");
}

#[test]
fn each_kind_of_jpeg_bmp_and_webp() {
    // The standards let decoders of lossy files round and interpolate differently.
    for (saving, tolerance) in [
        ("save(out, 'JPEG')", 4),
        ("save(out, 'JPEG', subsampling=0, restart_marker_rows=1)", 4),
        ("save(out, 'JPEG', subsampling=1, progressive=True)", 4),
        ("save(out, 'JPEG', keep_rgb=True)", 4),
        (
            "save(out, 'MPO', save_all=True, append_images=[photo.rotate(180)])",
            4,
        ),
        ("save(out, 'JPEG'); out.write(b'a video follows')", 4),
        ("convert('L').save(out, 'JPEG')", 4),
        ("convert('CMYK').save(out, 'JPEG')", 4),
        ("save(out, 'BMP')", 0),
        ("convert('1').save(out, 'BMP')", 0),
        ("convert('L').save(out, 'BMP')", 0),
        ("convert('P').save(out, 'BMP')", 0),
        ("convert('RGBA').save(out, 'BMP')", 0),
        ("save(out, 'WEBP')", 4),
        ("save(out, 'WEBP', lossless=True)", 0),
    ] {
        expect_as_in_pillow(&saved(saving), (48, 32), tolerance);
    }
}

#[test]
fn a_photo_is_turned_upright() {
    let cases = (1..=8).map(|orientation| ("JPEG", orientation));
    for (format, orientation) in cases.chain([("WEBP", 6), ("PNG", 8)]) {
        let saving = saved(&format!("save(out, '{format}', exif=exif)"));
        let program = format!("exif = Image.Exif(); exif[0x112] = {orientation}\n{saving}");
        expect_as_in_pillow(
            &program,
            if orientation < 5 { (48, 32) } else { (32, 48) },
            4,
        );
    }
}
