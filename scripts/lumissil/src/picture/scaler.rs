// SPDX-License-Identifier: GPL-2.0

//! This module takes the pixels that a decoder gives, and makes the frames of a [`Picture`] of them.

use super::{
    explain,
    fit::Fit,
    limits::{area, check_length, check_size, MOST_SCALED_PIXELS},
    survey::Survey,
    Decoded, Frame, Options, Picture,
};
use embedded_graphics::{geometry::Size, pixelcolor::Rgb888, prelude::RgbColor};
use image::{
    imageops,
    metadata::Orientation::{self, *},
    DynamicImage, Frames, ImageDecoder, Rgba, RgbaImage,
};
use std::time::Duration;

/// The sizes that a picture has on its way to the canvas.
#[derive(Clone, Copy)]
pub(super) struct Sizes {
    /// The size in the file.
    stored: Size,
    /// The size once it is scaled, but before it is turned upright.
    fitted: Size,
    /// The size of the frame in whose middle it lies.
    pub(super) frame: Size,
    orientation: Orientation,
}

impl Sizes {
    /// Fails if the picture is empty or has more than `most_pixels`.
    pub(super) fn new(
        stored: Size,
        most_pixels: u64,
        orientation: Option<Orientation>,
        options: Options,
    ) -> Decoded<Self> {
        check_size(stored, most_pixels)?;
        let orientation = orientation.unwrap_or(NoTransforms);
        let turn = |size: Size| match orientation {
            Rotate90 | Rotate270 | Rotate90FlipH | Rotate270FlipH => {
                Size::new(size.height, size.width)
            }
            _ => size,
        };
        let canvas = options.canvas;
        let room = Size::new(
            if options.scrolls {
                u32::MAX
            } else {
                canvas.width
            },
            canvas.height,
        );
        let fitted = fit_into(turn(stored), room);
        let frame = canvas.component_max(fitted);
        if options.scrolls && area(frame) > MOST_SCALED_PIXELS {
            let Size { width, height } = frame;
            let limit = format!("the limit is {MOST_SCALED_PIXELS} pixels");
            return Err(format!("it would scroll as {width} by {height}; {limit}").into());
        }
        Ok(Self {
            stored,
            fitted: turn(fitted),
            frame,
            orientation,
        })
    }

    /// Checks an animation with that many frames against the limits.
    pub(super) fn check_frames(&self, count: u64) -> Decoded {
        check_length(count, count.saturating_mul(area(self.stored)), self.frame)
    }
}

/// A picture that fits grows by a whole factor, so that its pixels stay sharp. A larger one shrinks
/// until it fits.
fn fit_into(picture: Size, room: Size) -> Size {
    let factor = (room.width / picture.width).min(room.height / picture.height);
    if factor > 0 {
        return picture * factor;
    }
    let scaled = |length: u32, by: u32, per: u32, most: u32| {
        let [length, by, per] = [length, by, per].map(u64::from);
        ((2 * length * by + per) / (2 * per))
            .max(1)
            .min(most.into()) as u32
    };
    Size::new(
        scaled(picture.width, room.height, picture.height, room.width),
        scaled(picture.height, room.width, picture.width, room.height),
    )
}

pub(super) struct Scaler {
    sizes: Sizes,
    icon_color: Option<Rgb888>,
    fit: Fit,
    survey: Survey,
    row: Vec<[u8; 4]>,
    /// The frames so far. Each pixel has its colour over black, and its alpha.
    frames: Vec<(RgbaImage, Duration)>,
}

impl Scaler {
    pub(super) fn new(sizes: Sizes, options: Options) -> Self {
        Self {
            sizes,
            icon_color: options.icon_color,
            fit: Fit::new(sizes.stored, sizes.fitted),
            survey: Survey::new(),
            row: vec![[0; 4]; sizes.stored.width as usize],
            frames: Vec::new(),
        }
    }

    /// Adds every `step`th pixel of row `y`, from column `left` on. A pixel has `channels` bytes:
    /// grey or RGB, with or without alpha.
    pub(super) fn add_pixels(
        &mut self,
        y: usize,
        (left, step): (usize, usize),
        bytes: &[u8],
        channels: usize,
    ) {
        self.row.fill([0; 4]);
        let places = self.row.iter_mut().skip(left).step_by(step);
        for (place, pixel) in places.zip(bytes.chunks_exact(channels)) {
            let pixel = match *pixel {
                [gray] => [gray, gray, gray, u8::MAX],
                [gray, alpha] => [gray, gray, gray, alpha],
                [red, green, blue] => [red, green, blue, u8::MAX],
                [red, green, blue, alpha] => [red, green, blue, alpha],
                _ => [0; 4],
            };
            self.survey.add(pixel);
            *place = over_black(pixel);
        }
        self.fit.add_row(y, &self.row);
    }

    /// Ends the frame whose pixels have been added.
    pub(super) fn end_frame(&mut self, delay: Duration) {
        let mut fitted = DynamicImage::from(self.fit.finish());
        fitted.apply_orientation(self.sizes.orientation);
        let (fitted, Size { width, height }) = (fitted.into_rgba8(), self.sizes.frame);
        let (left, top) = ((width - fitted.width()) / 2, (height - fitted.height()) / 2);
        let mut frame = RgbaImage::new(width, height);
        imageops::replace(&mut frame, &fitted, left.into(), top.into());
        self.frames.push((frame, delay));
    }

    /// Adds a whole frame of an animation.
    pub(super) fn add_frame(&mut self, image: &RgbaImage, delay: Duration) {
        // Browsers take the shortest delays as a tenth of a second, and many files rely on that.
        let is_too_short = delay <= Duration::from_millis(10);
        self.add_rows(image, 4);
        self.end_frame(if is_too_short {
            Duration::from_millis(100)
        } else {
            delay
        });
    }

    fn add_rows(&mut self, bytes: &[u8], channels: usize) {
        for (y, row) in bytes.chunks_exact(channels * self.row.len()).enumerate() {
            self.add_pixels(y, (0, 1), row, channels);
        }
    }

    /// Returns the still picture of `decoder`, which must have 8 bits in each channel.
    pub(super) fn read_still(mut self, decoder: impl ImageDecoder) -> Decoded<Picture> {
        let channels = decoder.color_type().channel_count();
        let mut bytes = vec![0; decoder.total_bytes().try_into()?];
        decoder.read_image(&mut bytes).map_err(explain)?;
        self.add_rows(&bytes, channels.into());
        self.end_frame(Duration::ZERO);
        self.finish()
    }

    pub(super) fn read_animation(mut self, frames: Frames) -> Decoded<Picture> {
        for frame in frames {
            let frame = frame.map_err(explain)?;
            self.add_frame(frame.buffer(), frame.delay().into());
        }
        self.finish()
    }

    pub(super) fn finish(self) -> Decoded<Picture> {
        if self.frames.is_empty() {
            return Err("it has no frames".into());
        }
        let for_dark_icon = self.survey.is_dark_icon().then_some(Rgb888::WHITE);
        let icon_color = self
            .icon_color
            .filter(|_| self.survey.is_icon())
            .or(for_dark_icon);
        let color_of = |&Rgba(pixel): &Rgba<u8>| {
            let [red, green, blue, _] = match icon_color {
                Some(color) => over_black([color.r(), color.g(), color.b(), pixel[3]]),
                None => pixel,
            };
            Rgb888::new(red, green, blue)
        };
        let frames = self.frames.into_iter().map(|(image, delay)| Frame {
            colors: image.pixels().map(color_of).collect(),
            delay,
        });
        Ok(Picture {
            size: self.sizes.frame,
            frames: frames.collect(),
            is_recolored: icon_color.is_some(),
            is_blank: self.survey.is_blank(),
        })
    }
}

/// Blends a pixel with black, and keeps its alpha. Like browsers, this blends the sRGB values and
/// not the linear light.
fn over_black(pixel: [u8; 4]) -> [u8; 4] {
    let [red, green, blue, alpha] = pixel;
    if alpha == u8::MAX {
        return pixel;
    }
    let blend = |value| ((u16::from(value) * u16::from(alpha) + 127) / 255) as u8;
    [blend(red), blend(green), blend(blue), alpha]
}
