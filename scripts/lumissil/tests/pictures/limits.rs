// SPDX-License-Identifier: GPL-2.0

//! These tests check files at and beyond the limits, and damaged files.

use crate::{
    colors,
    gifs::{frame, gif},
    load, made_by_pillow,
    pngs::{info, png},
    random,
};
use gif::{DisposalMethod, Frame};
use lumissil::{embedded_graphics::geometry::Size, picture};
use png::{BitDepth, ColorType};
use std::{iter::repeat_n, process::Command};

/// The memory limit that the manual promises.
const MOST_KIB: u32 = 256 << 10;

/// Runs the calling test again in a process with a memory limit. Returns `true` within that
/// process.
fn is_under_the_cap() -> bool {
    if std::env::var_os("UNDER_THE_CAP").is_some() {
        return true;
    }
    let output = Command::new("sh")
        .args([
            "-c",
            &format!("ulimit -S -d {MOST_KIB}; exec \"$0\" --exact \"$1\""),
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

/// Each of these kinds takes the most memory that its format can take.
#[test]
fn the_largest_photos_and_animations_are_shown_under_the_cap() {
    if !is_under_the_cap() {
        return;
    }
    // Pillow is not held to the cap. The padding makes a file as large as it may be.
    let start = "import resource; resource.setrlimit(resource.RLIMIT_DATA, (-1, -1))
red = lambda mode, *size: Image.new('RGB', size, 'red').convert(mode)
def veiled(*size): image = red('RGBA', *size); image.putpixel((0, 0), (0,) * 4); return image
def pad(): out.write(bytes((50 << 20) - out.tell()))";
    for program in [
        "red('RGB', 8192, 8192).save(out, 'JPEG'); pad()",
        "red('RGB', 4096, 3328).save(out, 'JPEG', progressive=True, subsampling=0); pad()",
        "red('CMYK', 4096, 2496).save(out, 'JPEG', progressive=True); pad()",
        "red('RGB', 4096, 4096).save(out, 'BMP'); pad()",
        "red('RGB', 4096, 4096).save(out, 'WEBP', lossless=True, method=0); pad()",
        "veiled(4096, 4096).save(out, 'WEBP', method=0); pad()",
        "veiled(4096, 2048).save(out, 'WEBP', method=0, save_all=True, append_images=[red('RGBA', 4096, 2048)]); pad()",
        "veiled(4096, 2048).save(out, 'PNG', save_all=True, append_images=[red('RGBA', 4096, 2048)], disposal=2)",
    ] {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, made_by_pillow(&format!("{start}\n{program}"))).unwrap();
        let frames = picture::load(file.path(), Size::new(512, 512)).unwrap();
        let middle = colors(&frames[0])[256 * 513];
        assert!(matches!(middle, [250..=255, 0..=5, 0..=5]), "{program}: {middle:?}");
    }
}

fn position(file: &[u8], bytes: &[u8]) -> usize {
    file.windows(bytes.len())
        .position(|own| own == bytes)
        .unwrap()
}

fn patched(file: &[u8], offset: usize, bytes: &[u8]) -> Vec<u8> {
    [&file[..offset], bytes, &file[offset + bytes.len()..]].concat()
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

    let jpeg = |options: &str, width: u16, height: u16| {
        let file = made_by_pillow(&format!(
            "Image.new('RGB', (9, 9)).save(out, 'JPEG', {options})"
        ));
        let size = position(&file, &[8, 0, 9, 0, 9]) + 1;
        patched(&file, size, &[height, width].map(u16::to_be_bytes).concat())
    };
    let [bmp, webp] = ["BMP", "WEBP"]
        .map(|format| made_by_pillow(&format!("Image.new('RGB', (9, 9)).save(out, '{format}')")));
    let film = made_by_pillow(
        "first, *rest = (Image.new('RGB', (9, 9), (n % 2 * 255, 0, 0)) for n in range(49))
first.save(out, 'WEBP', save_all=True, append_images=rest)",
    );
    let apng_header = |width, height, num_frames| {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, width, height);
        encoder.set_animated(num_frames, 0).unwrap();
        encoder
            .write_header()
            .unwrap()
            .write_chunk(png::chunk::IDAT, &[0])
            .unwrap();
        file
    };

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
            b"<svg>".into(),
            9,
            "it is not a PNG, GIF, JPEG, BMP or WebP file",
        ),
        (
            jpeg("", 8193, 8192),
            9,
            "it is 8193 by 8192; the limits are 67108864 pixels",
        ),
        (
            jpeg("progressive=True", 4097, 3328),
            9,
            "it is 4097 by 3328; the limits are 13631488 pixels",
        ),
        (
            patched(&bmp, 18, &[1, 16, 0, 0, 0, 16]),
            9,
            "it is 4097 by 4096; the limits are 16777216 pixels",
        ),
        (
            patched(&webp, 26, &[1, 16, 0, 16]),
            9,
            "it is 4097 by 4096; the limits are 16777216 pixels",
        ),
        (
            [bmp, vec![0; 50 << 20]].concat(),
            9,
            "it has more than 52428800 bytes",
        ),
        (
            apng_header(4097, 2048, 2),
            9,
            "it is 4097 by 2048; the limits are 8388608 pixels",
        ),
        (
            apng_header(1, 1, 20_001),
            9,
            "it has more than 20000 frames",
        ),
        (
            apng_header(4096, 2048, 257),
            9,
            "its frames have more than 2147483648 pixels",
        ),
        (
            patched(&film, 24, &[0, 16, 0, 0xff, 7]),
            9,
            "it is 4097 by 2048; the limits are 8388608 pixels",
        ),
        (film.clone(), 512, "it has more than 48 frames"),
        (
            patched(&film, position(&film, b"VP8 ") + 14, &[0xff; 4]),
            9,
            "it is 16383 by 16383;",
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
    let others = [
        "'JPEG'",
        "'JPEG', progressive=True",
        "'BMP'",
        "'WEBP'",
        "'WEBP', lossless=True",
        "'WEBP', save_all=True, append_images=[noise.rotate(90)]",
        "'PNG', save_all=True, append_images=[noise.rotate(90)]",
    ]
    .map(|saving| {
        made_by_pillow(&format!(
            "import random; noise = Image.frombytes('RGB', (8, 8), random.Random(1).randbytes(192))
noise.save(out, {saving})"
        ))
    });
    let first_frame_end = gif(3, 2, animation[..1].to_vec()).len() - 1;
    let own = [
        png(info(4, 4, ColorType::Rgb, BitDepth::Eight), rows),
        gif(3, 2, animation),
    ];
    for file in own.into_iter().chain(others) {
        let whole = colors(&load(&file, 5, 5).unwrap()[0]);
        for len in 0..file.len() {
            // A GIF may end after any frame, and a JPEG may lack the two bytes that mark its end.
            let may_end = match file[0] {
                b'G' => len == first_frame_end || len == file.len() - 1,
                0xff => len >= file.len() - 2,
                _ => false,
            };
            if let Ok(frames) = load(&file[..len], 5, 5) {
                assert!(
                    may_end && colors(&frames[0]) == whole,
                    "{len} of {}: {:?}",
                    file.len(),
                    &file[..4]
                );
            }
        }
        for _ in 0..1000 {
            let mut damaged = file.clone();
            damaged[random.usize(..file.len())] = random.u8(..);
            let frames = load(&damaged, 5, 5).unwrap_or_default();
            assert!(frames.iter().all(|frame| frame.colors.len() == 25));
        }
    }
}
