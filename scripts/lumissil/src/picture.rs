// SPDX-License-Identifier: GPL-2.0

//! This module reads a PNG, GIF, JPEG, BMP or WebP file, and scales it to fit a canvas. The aspect
//! ratio is kept, and transparent parts are black.
//!
//! Each frame is scaled while it is read. So the limits here bound the memory and the time that a
//! file can take, whatever size its header gives.

use crate::{Error, Result};
use embedded_graphics::{geometry::Size, pixelcolor::Rgb888};
use image::ImageFormat;
use input::Input;
use std::{fmt::Display, fs::File, path::Path, time::Duration};

mod bmp;
mod fit;
mod gif;
mod input;
mod jpeg;
mod limits;
mod png;
mod scaler;
mod survey;
mod webp;

pub use limits::*;

/// Says how a picture is put onto a canvas.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The size of the canvas.
    pub canvas: Size,
    /// Fits the picture to the canvas's height alone, so its frames may be wider than the canvas.
    pub scrolls: bool,
    /// The colour for an icon, which is a shape of one colour on a transparent ground. Without it,
    /// a dark icon becomes white and a bright one keeps its colour.
    pub icon_color: Option<Rgb888>,
}

impl Options {
    /// Returns the options that fit the whole picture onto a canvas of that size.
    pub fn new(canvas: Size) -> Self {
        Self {
            canvas,
            scrolls: false,
            icon_color: None,
        }
    }
}

/// One picture of a file.
pub struct Frame {
    /// The colours in sRGB, row after row.
    pub colors: Vec<Rgb888>,
    /// How long it is shown in an animation.
    pub delay: Duration,
}

/// A file that has been read and scaled.
#[non_exhaustive]
pub struct Picture {
    /// The size of each frame. It is that of the canvas, or wider for [`Options::scrolls`].
    pub size: Size,
    /// There is at least one frame.
    pub frames: Vec<Frame>,
    /// Whether it is an icon that has been given another colour.
    pub is_recolored: bool,
    /// Whether the file is all black, or all transparent.
    pub is_blank: bool,
}

/// Why a file cannot be shown.
type DecodeError = Box<dyn std::error::Error>;
type Decoded<T = ()> = std::result::Result<T, DecodeError>;

impl Picture {
    /// Reads the file at `path`.
    pub fn open(path: &Path, options: Options) -> Result<Self> {
        let file = File::open(path).map_err(|error| Error::File(path.into(), error))?;
        Self::read(file, path, options)
    }

    /// Reads an open file, which may be a pipe. Errors call it `name`.
    pub fn read(file: File, name: &Path, options: Options) -> Result<Self> {
        let input = Input::new(file).map_err(|error| Error::File(name.into(), error))?;
        let picture = match image::guess_format(input.head()) {
            Ok(ImageFormat::Bmp) => bmp::read(input, options),
            Ok(ImageFormat::Gif) => gif::read(input, options),
            Ok(ImageFormat::Jpeg) => jpeg::read(input, options),
            Ok(ImageFormat::Png) => png::read(input, options),
            Ok(ImageFormat::WebP) => webp::read(input, options),
            _ if input.head().is_empty() => Err("it is empty".into()),
            _ => Err("it is not a PNG, GIF, JPEG, BMP or WebP file".into()),
        };
        picture.map_err(|refusal| Error::Picture(name.into(), refusal.to_string()))
    }
}

/// Returns all frames of a file, each as large as the canvas. There is at least one.
pub fn load(path: &Path, canvas: Size) -> Result<Vec<Frame>> {
    Ok(Picture::open(path, Options::new(canvas))?.frames)
}

const CUT_SHORT: &str = "it is damaged: it ends too early";

fn damaged(error: impl Display) -> DecodeError {
    format!("it is damaged: {}", error.to_string().trim_end()).into()
}

/// Words an error of the crate `image`.
fn explain(error: image::ImageError) -> DecodeError {
    use image::ImageError::{IoError, Unsupported};
    match error {
        IoError(error) => input::explain(error),
        Unsupported(error) => error.into(),
        _ => damaged(error),
    }
}
