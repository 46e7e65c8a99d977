// SPDX-License-Identifier: GPL-2.0

//! An LED class device, and the dots that it is made of.

use crate::{Folder, Result};
use std::io;

/// One colour of an LED, at one place of its chip.
#[derive(Clone, Debug)]
pub struct Dot {
    /// As the datasheet numbers it, such as `sw1-cs2`.
    pub name: String,
    /// Such as `red`. It is empty if the LED's name gives none.
    pub color: String,
    pub(crate) row: usize,
    pub(crate) column: usize,
}

/// An LED of a chip.
#[derive(Clone, Debug)]
pub struct Led {
    /// Its name in `/sys/class/leds`.
    pub name: String,
    /// Its own files.
    pub files: Folder,
    /// Its highest level.
    pub max_brightness: u16,
    /// Whether it has `multi_intensity`.
    pub is_multicolor: bool,
    /// In the order of `multi_intensity`.
    pub dots: Vec<Dot>,
}

impl Dot {
    /// The last number in a dot's name is its column, and one before that its row.
    fn new(name: &str, color: &str) -> Option<Self> {
        let numbers = name.rsplit(|letter: char| !letter.is_ascii_digit());
        let mut numbers = numbers.filter_map(|digits| digits.parse::<u8>().ok());
        Some(Self {
            column: numbers.next()?.checked_sub(1)?.into(),
            row: numbers.next().unwrap_or(1).checked_sub(1)?.into(),
            name: name.into(),
            color: color.into(),
        })
    }
}

impl Led {
    pub(crate) fn of(chip: &Folder, name: String) -> Result<Self> {
        let files = Folder::new(chip.path().join("leds").join(&name));
        let index = files.read("multi_index").ok();
        let colors = index.as_deref().or(name.rsplit(':').nth(1));
        let colors = colors.unwrap_or_default().split(' ').chain([""]);
        let dots = files.read("dots")?;
        let dots = dots.split(' ').zip(colors);
        let dots: Option<_> = dots.map(|(dot, color)| Dot::new(dot, color)).collect();
        Ok(Self {
            dots: dots.ok_or_else(|| files.failure("dots", io::Error::other("it names no dot")))?,
            max_brightness: files.number("max_brightness")?,
            is_multicolor: index.is_some(),
            name,
            files,
        })
    }

    /// Returns the X and the Y of a pixel: an LED named `pixel-X-Y`, with any prefix or clash number.
    pub fn place(&self) -> Option<(u32, u32)> {
        let number = |text: &str| {
            let is_plain = text.bytes().all(|byte| byte.is_ascii_digit());
            text.parse::<u32>().ok().filter(|_| is_plain)
        };
        let function = self.name.rsplit(':').next()?.strip_prefix("pixel-")?;
        let (place, clash) = function.split_once('_').unwrap_or((function, "0"));
        let (x, y) = place.split_once('-')?;
        number(clash).and(number(x).zip(number(y)))
    }

    /// Returns the first of the three parts of a name such as `left:white:pixel-0-0`.
    pub(crate) fn device_part(&self) -> Option<&str> {
        self.name.rsplitn(3, ':').nth(2)
    }

    /// Returns the trigger that has it, if one does.
    pub fn trigger(&self) -> Result<Option<String>> {
        let offered = self.files.read("trigger")?;
        let mut words = offered.split(' ');
        let chosen = words.find_map(|word| word.strip_prefix('[')?.strip_suffix(']'));
        Ok(chosen.filter(|&name| name != "none").map(String::from))
    }

    /// Returns the dots that the last detection found at fault, each with `open` or `short`.
    pub fn faults(&self) -> Result<Vec<(&Dot, String)>> {
        if !self.files.has("fault") {
            return Ok(Vec::new());
        }
        let words = self.files.read("fault")?;
        let faults = self.dots.iter().zip(words.split(' ').map(String::from));
        Ok(faults
            .filter(|(_, word)| word == "open" || word == "short")
            .collect())
    }

    /// Gives full intensity to the colours whose index `is_on`, and none to the others.
    pub fn set_colors(&self, is_on: impl Fn(usize) -> bool) -> Result {
        if !self.is_multicolor {
            return Ok(());
        }
        let level = |index| (self.max_brightness * u16::from(is_on(index))).to_string();
        let levels: Vec<_> = (0..self.dots.len()).map(level).collect();
        self.files.write("multi_intensity", levels.join(" "))
    }

    /// Lights the dot with that index alone, as brightly as the board allows.
    pub fn light(&self, dot: usize) -> Result {
        self.set_colors(|index| index == dot)?;
        self.files.write("brightness", self.max_brightness)
    }

    /// Darkens it, and takes it from its trigger. Returns `false` if another driver has it.
    pub fn darken(&self) -> Result<bool> {
        let mut written = Ok(());
        if self.trigger()?.is_some() {
            written = self.files.write("trigger", "none");
        }
        match written.and_then(|()| self.files.write("brightness", 0)) {
            Err(error) if error.errno() == Some(libc::EBUSY) => Ok(false),
            result => result.map(|()| true),
        }
    }
}
