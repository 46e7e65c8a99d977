// SPDX-License-Identifier: GPL-2.0

//! These tests check how `show` displays each kind of file. Pillow writes the files, so they do not
//! come from the crates that read them.

use super::{
    expect_failure, filmed, gray_panel, made_by_pillow, picture, spelled, upload, with_rgb_pixels,
    BLINK,
};
use crate::fixture::*;

/// Returns the light of an sRGB value, as a level.
fn linear(value: u8) -> u32 {
    let share = f64::from(value) / 255.0;
    let light = match share <= 0.04045 {
        true => share / 12.92,
        false => ((share + 0.055) / 1.055).powf(2.4),
    };
    (255.0 * light).round() as u32
}

fn show(guest: &Fixture, file: &[u8]) {
    upload(guest, "/tmp/picture", file);
    assert_eq!(guest.shell("lumissil show /tmp/picture"), "");
}

#[boot_test(Stable)]
fn each_kind_of_png_is_shown_over_black() {
    const COLORS: [[u8; 3]; 6] = [
        [255, 0, 0],
        [0, 255, 0],
        [0, 0, 255],
        [255, 128, 64],
        [40, 90, 200],
        [255, 255, 255],
    ];
    let grays = [0, 40, 90, 128, 200, 255].map(|value| [value; 3]);
    // The first pixel is fully transparent, and the last is one fifth opaque.
    let veiled = |mut colors: [[u8; 3]; 6]| {
        (colors[0], colors[5]) = ([0; 3], [51; 3]);
        colors
    };
    let start = format!(
        "colors = bytes(sum({COLORS:?}, []))
grays, alphas = bytes([0, 40, 90, 128, 200, 255]), bytes([0, 255, 255, 255, 255, 51])
made = lambda mode, data: Image.frombytes(mode, (3, 2), bytes(data))
indexed = made('P', range(6)); indexed.putpalette(colors)
def veil(image): image.putalpha(made('L', alphas)); return image"
    );
    // Pillow cannot interlace. At this size, the passes are pixel 0, pixel 2, pixel 1 and the second row.
    let interlaced = "import zlib; from PIL.PngImagePlugin import putchunk
out.write(b'\\x89PNG\\r\\n\\x1a\\n'); putchunk(out, b'IHDR', bytes([0, 0, 0, 3, 0, 0, 0, 2, 8, 2, 0, 0, 1]))
passes = (colors[:3], colors[6:9], colors[3:6], colors[9:])
putchunk(out, b'IDAT', zlib.compress(b''.join(b'\\0' + row for row in passes))); putchunk(out, b'IEND')";

    // The array is the header's depth, colour type and interlace method.
    let cases = [
        ([4, 3, 0], "indexed.save(out, 'PNG')", COLORS),
        ([8, 0, 0], "made('L', grays).save(out, 'PNG')", grays),
        ([8, 2, 1], interlaced, COLORS),
        (
            [16, 0, 0],
            "made('I;16B', sum(zip(grays, grays), ())).save(out, 'PNG')",
            grays,
        ),
        (
            [8, 6, 0],
            "veil(made('RGB', colors)).save(out, 'PNG')",
            veiled(COLORS),
        ),
        (
            [8, 4, 0],
            "veil(made('L', grays)).save(out, 'PNG')",
            veiled(grays),
        ),
        (
            [4, 3, 0],
            "indexed.save(out, 'PNG', transparency=alphas)",
            veiled(COLORS),
        ),
    ];
    let chip = with_rgb_pixels(Controller::new(Kind::Is31fl3743a), "", 3, 2);
    let guest = guest_with(&chip);
    for (kind, program, colors) in cases {
        let file = made_by_pillow(&format!("{start}\n{program}"));
        assert_eq!([file[24], file[25], file[28]], kind, "{program}");
        show(&guest, &file);
        let levels = colors.iter().flat_map(|color| color.iter().rev());
        let levels: Vec<_> = levels.map(|&value| linear(value)).collect();
        assert_eq!(picture(&guest, &chip)[..18], levels, "{program}");
    }
}

#[boot_test(Stable)]
fn a_partial_frame_of_a_gif_is_disposed_of_as_it_asks() {
    let chip = gray_panel(3, 2);
    let guest = guest_with(&chip);
    // The disposal methods are unspecified, keep, background and previous.
    for (disposal, last) in [".## #.#", ".## #.#", ".## #..", ".## ###"]
        .into_iter()
        .enumerate()
    {
        // The second frame is a black pixel and a clear one, and the third a black one.
        let file = made_by_pillow(&format!(
            "from PIL.GifImagePlugin import getdata
out.write(b'GIF89a\\3\\0\\2\\0\\x81\\0\\0' + bytes([0] * 3 + [255] * 3 + [0] * 6))
for size, pixels, at, disposal in ((3, 2), [1] * 6, (0, 0), 1), ((2, 1), [0, 2], (1, 1), {disposal}), ((1, 1), [0], (0, 0), 1):
    out.writelines(getdata(Image.frombytes('P', size, bytes(pixels)), at, disposal=disposal, transparency=2, duration=20))
out.write(b';')"
        ));
        guest.shell("lumissil clear");
        let film = filmed(&guest, &chip, || show(&guest, &file));
        let seen: Vec<_> = film[1..]
            .iter()
            .map(|picture| spelled(picture, 3, 2).join(" "))
            .collect();
        assert_eq!(seen, ["### ###", "### #.#", last], "{disposal}");
    }
}

#[boot_test(Stable)]
fn a_picture_is_fitted_to_the_middle_with_its_aspect_kept() {
    let chip = gray_panel(7, 3);
    let guest = guest_with(&chip);
    for (size, format, rows) in [
        ((1, 1), "PNG", "..###.. ..###.. ..###.."),
        ((500, 300), "GIF", ".#####. .#####. .#####."),
        ((70, 10), "PNG", "....... ####### ......."),
        ((1, 1000), "GIF", "...#... ...#... ...#..."),
    ] {
        let program = format!("Image.new('L', {size:?}, 255).save(out, '{format}')");
        show(&guest, &made_by_pillow(&program));
        assert_eq!(spelled(&picture(&guest, &chip), 7, 3).join(" "), rows);
    }

    // Fine stripes of black and white give half the light.
    let stripes = "Image.frombytes('L', (14, 6), b'\\0\\xff' * 42).save(out, 'PNG')";
    show(&guest, &made_by_pillow(stripes));
    let levels = &picture(&guest, &chip)[..21];
    assert!(
        levels.iter().all(|level| (127..=128).contains(level)),
        "{levels:?}"
    );
}

#[boot_test(Stable)]
fn a_file_past_a_limit_or_damaged_is_named_under_a_cap_and_leaves_the_picture() {
    let chip = gray_panel(2, 1);
    let guest = guest_with(&chip);
    let capped = "(ulimit -v 262144; exec lumissil show /tmp/picture)";
    let widest = "image = Image.new('1', (32768, 16)); image.paste(1, (0, 0, 16384, 16)); image.save(out, 'PNG')";
    upload(&guest, "/tmp/picture", &made_by_pillow(widest));
    guest.shell(capped);
    guest.expect_picture(&chip, &[(0, 255)]);

    let png =
        |size: (u32, u32)| made_by_pillow(&format!("Image.new('1', {size:?}).save(out, 'PNG')"));
    let gif = |(width, height): (u16, u16), frames: usize| {
        let (start, frame) = (&BLINK[..19], &BLINK[19..42]);
        let mut file = [start, &frame.repeat(frames), b";"].concat();
        file.splice(6..10, [width, height].map(u16::to_le_bytes).concat());
        file
    };
    let mut flipped = png((9, 9));
    flipped[45] ^= 1;
    for (file, cause) in [
        (png((32769, 1)), "it is 32769 by 1; the limits are"),
        (png((8193, 8192)), "it is 8193 by 8192; the limits are"),
        (gif((4097, 2048), 1), "it is 4097 by 2048; the limits are"),
        (gif((1, 1), 20_001), "it has more than 20000 frames"),
        (
            gif((1920, 1080), 1036),
            "its frames have more than 2147483648 pixels",
        ),
        (png((8192, 8192))[..100].into(), "it is damaged"),
        (flipped, "it is damaged"),
    ] {
        upload(&guest, "/tmp/picture", &file);
        expect_failure(
            &guest,
            capped,
            1,
            &format!("lumissil: /tmp/picture: {cause}"),
        );
        guest.expect_picture(&chip, &[(0, 255)]);
    }
}

#[boot_test(Stable)]
fn a_phones_photo_is_shown_upright_under_the_cap() {
    let chip = gray_panel(4, 4);
    let guest = guest_with(&chip);
    // The phone was held upright, so the left half of the sensor is the top of the photo.
    let photo = "photo = Image.new('RGB', (4032, 3024)); photo.paste('white', (0, 0, 2016, 3024))
exif = Image.Exif(); exif[0x112] = 6; photo.save(out, 'JPEG', exif=exif)";
    upload(&guest, "/tmp/photo", &made_by_pillow(photo));
    assert_eq!(
        guest.shell("(ulimit -v 262144; exec lumissil show /tmp/photo)"),
        ""
    );
    guest.expect_picture(&chip, &[0, 1, 2, 4, 5, 6].map(|dot| (dot, 255)));
}

#[boot_test(Stable)]
fn an_animated_png_or_webp_plays_also_while_it_scrolls() {
    let chip = gray_panel(1, 2);
    let guest = guest_with(&chip);
    let film = |width, format, options: &str| {
        let program = format!(
            "a, b = (Image.frombytes('L', ({width}, 2), bytes([top] * {width} + [255 - top] * {width})) for top in (255, 0))
a.save(out, '{format}', save_all=True, append_images=[b], duration=20, lossless=True)"
        );
        upload(&guest, "/tmp/film", &made_by_pillow(&program));
        guest.shell("lumissil clear");
        let film = filmed(&guest, &chip, || {
            guest.shell(&format!("lumissil show {options} /tmp/film"))
        });
        Vec::from_iter(film.iter().map(|picture| spelled(picture, 1, 2).concat())).join(" ")
    };
    for format in ["PNG", "WEBP"] {
        assert_eq!(film(1, format, ""), ".. #. .#");
        // Each frame lasts for two steps of the scroll.
        assert_eq!(film(6, format, "--scroll --speed 100"), ".. #. .# #. ..");
    }
}
