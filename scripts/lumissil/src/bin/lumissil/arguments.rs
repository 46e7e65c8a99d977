// SPDX-License-Identifier: GPL-2.0

//! This module defines the command line. The man pages and the shell completions are generated from
//! it.

use clap::{Args, Parser, ValueEnum};
use lumissil::{embedded_graphics::pixelcolor::Rgb888, Panel};
use std::{ops::RangeInclusive, path::PathBuf};

/// Bring up, check and draw on the LED chips of the leds-lumissil driver.
///
/// A CHIP is an I2C device, such as 1-0074, or a name prefix, which stands for all chips that have
/// it. Pixels are the LEDs named pixel-X-Y, or else those named pixel-N, which are one row. Drawing
/// needs root, or the group "video" with the driver's udev rule. One command uses a chip at a time,
/// and others wait their turn, except for "list". The exit status is 0, or 1 on a failure, or 2 on
/// wrong usage.
#[derive(Parser)]
#[command(name = "lumissil", version)]
pub enum Command {
    /// List the chips, with their LEDs, state, status and faults.
    List {
        /// Print JSON.
        #[arg(long)]
        json: bool,
    },
    /// Light one dot at a time, and say which LED, colour and dot it should be.
    Walk(Walk),
    /// Run the hardware checklist, and print a report to paste into an issue.
    Check(Check),
    /// Test for open and shorted LEDs now. It passes only if every dot was tested and is sound.
    Test(Test),
    /// Show a text, or the lines of standard input. What is too wide scrolls.
    Text(Text),
    /// Show a PNG, GIF, JPEG, BMP or WebP, over black, fitted with its aspect kept.
    Show(Show),
    /// Show raw frames from standard input: as large as the canvas, with rows from the top.
    Play(Play),
    /// Darken the pixels.
    Clear(CanvasOptions),
}

#[derive(Args)]
pub struct Waiting {
    /// Fail at once if another process uses a chip, or the driver is still probing one.
    #[arg(long)]
    pub no_wait: bool,
}

#[derive(Args)]
pub struct Check {
    /// Ask nothing, and leave out what needs eyes or hands.
    #[arg(long)]
    pub unattended: bool,
    #[command(flatten)]
    pub waiting: Waiting,
    /// An I2C device or a name prefix.
    pub chip: String,
}

#[derive(Args)]
pub struct Test {
    /// Print JSON.
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub waiting: Waiting,
    /// An I2C device or a name prefix. Without one, all chips are tested, and each chip of the
    /// device tree must be bound.
    #[arg(value_name = "CHIP")]
    pub chips: Vec<String>,
}

#[derive(Args)]
pub struct Walk {
    /// How long each dot is lit.
    #[arg(long, value_name = "SECONDS", default_value = "0.5", value_parser = seconds)]
    pub delay: f64,
    /// Wait for Enter after each dot.
    #[arg(long, conflicts_with = "delay")]
    pub step: bool,
    #[command(flatten)]
    pub waiting: Waiting,
    /// An I2C device or a name prefix.
    pub chip: String,
}

#[derive(Args)]
pub struct CanvasOptions {
    /// Draw on this chip, turned clockwise by TURN degrees, with its top left at X,Y. Repeat it to
    /// join chips. Without it, the canvas is all pixels at their own places.
    #[arg(long = "panel", value_name = "CHIP[@X,Y[,TURN]]")]
    pub panels: Vec<Panel>,
    /// Scale all levels.
    #[arg(long, value_name = "PERCENT", default_value = "100", value_parser = percent)]
    pub brightness: f64,
    #[command(flatten)]
    pub waiting: Waiting,
}

#[derive(Args)]
pub struct Text {
    /// In sRGB: a name such as red or orange, RRGGBB in hex, or R,G,B.
    #[arg(long, default_value = "white", value_parser = color)]
    pub color: Rgb888,
    /// Pixels a second.
    #[arg(long, default_value = "15", value_parser = rate)]
    pub speed: f64,
    /// A bitmap font in the format BDF, in place of the built-in ones.
    #[arg(long, value_name = "FILE")]
    pub font: Option<PathBuf>,
    /// How long a line of standard input that does not scroll is shown at least.
    #[arg(long, value_name = "SECONDS", default_value = "1", value_parser = seconds, conflicts_with = "text")]
    pub hold: f64,
    /// Repeat a scroll, or the lines of standard input, until interrupted.
    #[arg(long = "loop")]
    pub loops: bool,
    #[command(flatten)]
    pub canvas: CanvasOptions,
    /// Without it, each line of standard input is shown in turn.
    pub text: Option<String>,
}

#[derive(Args)]
pub struct Show {
    /// The colour for an icon of one colour on a transparent ground, written as for "text". Without
    /// it, a dark icon is white.
    #[arg(long, value_parser = color)]
    pub color: Option<Rgb888>,
    /// Fit the picture to the height, and scroll it through if it is then too wide.
    #[arg(long)]
    pub scroll: bool,
    /// Pixels a second.
    #[arg(long, default_value = "15", value_parser = rate, requires = "scroll")]
    pub speed: f64,
    /// Repeat an animation or a scroll, until interrupted.
    #[arg(long = "loop")]
    pub loops: bool,
    #[command(flatten)]
    pub canvas: CanvasOptions,
    /// The picture, or "-" for standard input.
    pub file: PathBuf,
}

#[derive(Args)]
pub struct Play {
    /// The bytes of a pixel.
    #[arg(long, default_value = "rgb24")]
    pub format: Format,
    /// Frames a second. Without it, each is shown as it comes.
    #[arg(long, value_parser = rate)]
    pub fps: Option<f64>,
    /// Skip to the newest whole frame when the bus is slower than the input.
    #[arg(long)]
    pub live: bool,
    /// Take the values as sRGB. Without it, they are levels, and 255 is each colour's highest.
    #[arg(long)]
    pub srgb: bool,
    #[command(flatten)]
    pub canvas: CanvasOptions,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    /// Three: red, green and blue.
    Rgb24,
    /// One.
    Gray,
}

fn within(text: &str, range: RangeInclusive<f64>) -> Result<f64, String> {
    let number = text.parse().ok().filter(|number| range.contains(number));
    number.ok_or_else(|| {
        format!(
            "it must be a number from {} to {}",
            range.start(),
            range.end()
        )
    })
}

fn seconds(text: &str) -> Result<f64, String> {
    within(text, 0.0..=3600.0)
}

fn percent(text: &str) -> Result<f64, String> {
    within(text.strip_suffix('%').unwrap_or(text), 0.0..=100.0)
}

fn rate(text: &str) -> Result<f64, String> {
    within(text, 0.001..=100_000.0)
}

/// Green is the LED's full green. In CSS, "green" is only half as bright.
const COLORS: [(&str, [u8; 3]); 10] = [
    ("white", [255, 255, 255]),
    ("red", [255, 0, 0]),
    ("green", [0, 255, 0]),
    ("blue", [0, 0, 255]),
    ("yellow", [255, 255, 0]),
    ("cyan", [0, 255, 255]),
    ("magenta", [255, 0, 255]),
    ("orange", [255, 165, 0]),
    ("purple", [160, 32, 240]),
    ("pink", [255, 105, 180]),
];

fn color(text: &str) -> Result<Rgb888, String> {
    let named = COLORS
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(text));
    let hex = || {
        let digits = text.strip_prefix('#').unwrap_or(text).chars();
        match digits
            .map(|digit| digit.to_digit(16))
            .collect::<Option<Vec<_>>>()?[..]
        {
            [red, green, blue] => Some([red, green, blue].map(|digit| 17 * digit as u8)),
            ref six @ [_, _, _, _, _, _] => {
                Some([0, 2, 4].map(|at| (16 * six[at] + six[at + 1]) as u8))
            }
            _ => None,
        }
    };
    let decimal = || {
        let values = text.split(',').map(|value| value.trim().parse().ok());
        values.collect::<Option<Vec<u8>>>()?.try_into().ok()
    };
    match named
        .map(|&(_, values)| values)
        .or_else(hex)
        .or_else(decimal)
    {
        Some([red, green, blue]) => Ok(Rgb888::new(red, green, blue)),
        None => Err(format!(
            "a colour is RRGGBB in hex, R,G,B from 0 to 255, or one of {}",
            COLORS.map(|(name, _)| name).join(", ")
        )),
    }
}
