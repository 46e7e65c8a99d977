// SPDX-License-Identifier: GPL-2.0

//! These tests load valid and invalid picture files.

mod gifs;
mod limits;
mod pngs;

use lumissil::{
    embedded_graphics::{geometry::Size, prelude::RgbColor},
    picture::{self, Frame},
};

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

fn colors(frame: &Frame) -> Vec<Color> {
    let colors = frame.colors.iter();
    colors
        .map(|color| [color.r(), color.g(), color.b()])
        .collect()
}

fn random() -> fastrand::Rng {
    fastrand::Rng::with_seed(std::env::var("SEED").map_or(3733, |seed| seed.parse().unwrap()))
}
