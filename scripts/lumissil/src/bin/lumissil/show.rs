// SPDX-License-Identifier: GPL-2.0

//! This module implements `lumissil show`.

use crate::{arguments::Show, display::Display, warn, Result};
use lumissil::{
    embedded_graphics::{prelude::*, primitives::Rectangle},
    picture::{Frame, Options, Picture, MOST_MEMORY},
    Canvas, Content, Encoding,
};
use nix::sys::resource::{getrlimit, setrlimit, Resource::RLIMIT_DATA};
use std::{io, os::fd::AsFd, path::Path, time::Duration};

pub fn run(arguments: &Show) -> Result {
    let mut display = Display::open(&arguments.canvas, Encoding::Srgb)?;
    let picture = read(arguments, display.canvas.size())?;
    if picture.is_recolored {
        display.canvas.set_content(Content::Icon);
    } else if arguments.color.is_some() {
        warn("--color has no effect, as the picture is not one colour on a transparent ground");
    }

    let (speed, loops) = (arguments.speed, arguments.loops);
    if picture.size != display.canvas.size() {
        display.interruptible(move |display| scroll(display, &picture, speed, loops))
    } else if loops && picture.frames.len() > 1 {
        display.interruptible(move |display| {
            display.ends_dark = true;
            while play(display, &picture)? {}
            Ok(())
        })
    } else {
        play(&mut display, &picture).map(drop)
    }
}

fn read(arguments: &Show, canvas: Size) -> Result<Picture> {
    // The library's limits keep the decoders below this. If a file gets past those limits, the
    // command then ends, and does not take the memory of a small board's other programs.
    let (soft, hard) = getrlimit(RLIMIT_DATA)?;
    setrlimit(RLIMIT_DATA, soft.min(MOST_MEMORY as _), hard)?;

    let mut options = Options::new(canvas);
    (options.scrolls, options.icon_color) = (arguments.scroll, arguments.color);
    if arguments.file != Path::new("-") {
        return Ok(Picture::open(&arguments.file, options)?);
    }
    let input = io::stdin().as_fd().try_clone_to_owned()?;
    Ok(Picture::read(
        input.into(),
        Path::new("standard input"),
        options,
    )?)
}

/// Shows each frame once. Returns `false` if a signal has come.
fn play(display: &mut Display, picture: &Picture) -> Result<bool> {
    display.expect_light(!picture.is_blank);
    for frame in &picture.frames {
        display.canvas.colors_mut().copy_from_slice(&frame.colors);
        display.present()?;
        if picture.frames.len() > 1 && !display.hold(frame.delay) {
            return Ok(false);
        }
    }
    display.warn_if_dark("picture");
    Ok(true)
}

/// An animation goes on playing while it scrolls, and starts again as often as is needed.
fn scroll(display: &mut Display, picture: &Picture, speed: f64, loops: bool) -> Result {
    let length: Duration = picture.frames.iter().map(|frame| frame.delay).sum();
    let draw = |canvas: &mut Canvas, left, time: Duration| {
        let mut rest = time.as_nanos() % length.as_nanos().max(1);
        let is_due = |frame: &&Frame| {
            let later = rest.checked_sub(frame.delay.as_nanos());
            rest = later.unwrap_or(0);
            later.is_none()
        };
        let frame = picture
            .frames
            .iter()
            .find(is_due)
            .unwrap_or(&picture.frames[0]);
        let area = Rectangle::new(Point::new(left, 0), picture.size);
        let visible = area.intersection(&canvas.bounding_box());
        let color_at = |point: Point| {
            frame.colors[(point.y * area.size.width as i32 + point.x - left) as usize]
        };
        let Ok(()) = canvas.fill_contiguous(&visible, visible.points().map(color_at));
    };

    display.expect_light(!picture.is_blank);
    while display.scroll(picture.size.width, speed, draw)? {
        display.warn_if_dark("picture");
        if !loops {
            break;
        }
    }
    Ok(())
}
