// SPDX-License-Identifier: GPL-2.0

//! These tests load valid and invalid picture files.

mod animations;
mod gifs;
mod icons;
mod limits;
mod photos;
mod pngs;
mod scaling;

use lumissil::{
    embedded_graphics::{geometry::Size, prelude::RgbColor},
    picture::{self, Frame, Options, Picture},
};
use std::process::Command;

type Color = [u8; 3];

/// Returns the frames, or the error message without the file's name. The message must start with
/// that name.
fn load(bytes: &[u8], width: u32, height: u32) -> Result<Vec<Frame>, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    picture::load(file.path(), Size::new(width, height)).map_err(|error| {
        let name = format!("{}: ", file.path().display());
        error.to_string().strip_prefix(&name).unwrap().into()
    })
}

fn read(bytes: &[u8], options: Options) -> lumissil::Result<Picture> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    Picture::open(file.path(), options)
}

/// Returns what a Pillow program saves to `out`. Pillow shares no code with the decoders.
fn made_by_pillow(program: &str) -> Vec<u8> {
    let program = format!(
        "import io, sys\nfrom PIL import Image, ImageOps\nout = io.BytesIO()\n{program}
sys.stdout.buffer.write(out.getvalue())"
    );
    let output = Command::new("python3")
        .args(["-c", &program])
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    output.stdout
}

/// Returns the rows of a frame. `.` is black, `#` has a full channel, and `?` is anything else.
fn spelled(frame: &Frame, width: usize) -> String {
    let sign =
        |color: &Color| ['.', '?', '#'][usize::from(color.iter().max().unwrap().div_ceil(254))];
    let rows: Vec<String> = colors(frame)
        .chunks(width)
        .map(|row| row.iter().map(sign).collect())
        .collect();
    rows.join(" ")
}

fn colors(frame: &Frame) -> Vec<Color> {
    let colors = frame.colors.iter();
    colors
        .map(|color| [color.r(), color.g(), color.b()])
        .collect()
}

fn random() -> fastrand::Rng {
    fastrand::Rng::with_seed(std::env::var("SEED").map_or(3733, |seed| seed.parse().unwrap()))
}
