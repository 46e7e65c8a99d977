// SPDX-License-Identifier: GPL-2.0

//! This module reads and writes an LED class device, and finds its dots.

use crate::{Folder, Result};
use std::iter;

/// One colour of an LED, which is one output or one matrix position of its chip.
#[derive(Clone, Debug)]
pub struct Dot {
    /// The dot's name in the datasheet's numbering, such as `sw1-cs2`.
    pub name: String,
    /// The colour, such as `red`. It is empty if the LED's name gives none.
    pub color: String,
    /// The dot's highest level. It is below the LED's if this colour has its own `max-brightness`.
    pub max_level: u16,
    pub(crate) row: usize,
    pub(crate) column: usize,
}

/// An LED of a chip.
#[derive(Clone, Debug)]
pub struct Led {
    /// Its name in `/sys/class/leds`.
    pub name: String,
    /// The LED's folder in sysfs.
    pub files: Folder,
    /// Its highest level.
    pub max_brightness: u16,
    /// Whether it has `multi_intensity`.
    pub is_multicolor: bool,
    /// Its dots, in the order of `multi_intensity`. A dimmer has none.
    pub dots: Vec<Dot>,
}

impl Dot {
    /// Parses a dot's name. Its last number is the column. The number before that, if there is one,
    /// is the row.
    fn new(name: &str, color: &str, max_level: u16) -> Option<Self> {
        let numbers = name.rsplit(|letter: char| !letter.is_ascii_digit());
        let mut numbers = numbers.filter(|digits| !digits.is_empty());
        let index = |digits: &str| Some(digits.parse::<u8>().ok()?.checked_sub(1)?.into());
        Some(Self {
            column: index(numbers.next()?)?,
            row: numbers.next().map_or(Some(0), index)?,
            name: name.into(),
            color: color.into(),
            max_level,
        })
    }
}

/// The two ways in which the names of LEDs say where they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Naming {
    /// `pixel-X-Y`, where both numbers count from 0.
    Grid,
    /// `pixel-N`, which counts from 1 along one row.
    Row,
}

impl Naming {
    /// Returns the naming of the pixels among `names`. If there are both kinds, the numbered LEDs
    /// are not pixels, because their places would clash with the top row of the grid.
    pub(crate) fn of<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> Option<Self> {
        let naming = |name: S| Some(place_in(name.as_ref())?.0);
        names.into_iter().filter_map(naming).min()
    }
}

/// Returns the X and the Y that a name such as `white:pixel-3-4` or `rgb:pixel-7` stands for.
fn place_in(name: &str) -> Option<(Naming, (u32, u32))> {
    let number = |text: &str| {
        let is_plain = text.bytes().all(|byte| byte.is_ascii_digit());
        text.parse::<u32>().ok().filter(|_| is_plain)
    };
    let function = name.rsplit(':').next()?.strip_prefix("pixel-")?;
    let (place, clash) = function.split_once('_').unwrap_or((function, "0"));
    number(clash)?;
    match place.split_once('-') {
        Some((x, y)) => Some((Naming::Grid, (number(x)?, number(y)?))),
        None => Some((Naming::Row, (number(place)?.checked_sub(1)?, 0))),
    }
}

/// Returns the highest level of each of the `count` colours of a multicolor LED.
fn read_caps(files: &Folder, count: usize, max_brightness: u16) -> Result<Vec<u16>> {
    const FILE: &str = "dots_max_brightness";
    let text = files.read(FILE)?;
    let cap = |word: &str| word.parse().ok().filter(|&cap| cap <= max_brightness);
    let caps: Option<Vec<_>> = text.split(' ').map(cap).collect();
    caps.filter(|caps| caps.len() == count).ok_or_else(|| {
        let reason = format!("{text:?} is not {count} numbers from 0 to {max_brightness}");
        files.invalid(FILE, reason)
    })
}

impl Led {
    pub(crate) fn of(chip: &Folder, name: String) -> Result<Self> {
        let files = Folder::new(chip.path().join("leds").join(&name));
        let max_brightness = files.number_in("max_brightness", 1..=u16::MAX)?;
        let index = files.read("multi_index").ok();
        if index.is_none() && !files.has("dots") {
            return Ok(Self {
                name,
                files,
                max_brightness,
                is_multicolor: false,
                dots: Vec::new(),
            });
        }
        let (colors, caps) = match &index {
            Some(index) => {
                let colors: Vec<_> = index.split(' ').collect();
                let caps = read_caps(&files, colors.len(), max_brightness)?;
                (colors, caps)
            }
            None => {
                let color = name.rsplit(':').nth(1).unwrap_or_default();
                (vec![color], vec![max_brightness])
            }
        };

        let text = files.read("dots")?;
        let dots = text.split(' ').zip(colors.iter().zip(caps));
        let dots: Option<Vec<_>> = dots
            .map(|(dot, (color, cap))| Dot::new(dot, color, cap))
            .collect();
        let Some(dots) = dots.filter(|_| text.split(' ').count() == colors.len()) else {
            let reason = format!("{text:?} does not name one dot for each colour of the LED");
            return Err(files.invalid("dots", reason));
        };
        Ok(Self {
            is_multicolor: index.is_some(),
            name,
            files,
            max_brightness,
            dots,
        })
    }

    /// Returns the X and the Y of a pixel, which is an LED named `pixel-X-Y`. The name may have a
    /// prefix, and the number that the kernel adds to a name that is taken.
    pub fn place(&self) -> Option<(u32, u32)> {
        self.place_by(Naming::Grid)
    }

    /// Returns its X and its Y, if its name follows `naming`.
    pub(crate) fn place_by(&self, naming: Naming) -> Option<(u32, u32)> {
        let (own, place) = place_in(&self.name)?;
        (own == naming).then_some(place)
    }

    /// Returns the LED's active trigger, if it has one.
    pub fn trigger(&self) -> Result<Option<String>> {
        let offered = self.files.read("trigger")?;
        let mut words = offered.split(' ');
        let chosen = words.find_map(|word| word.strip_prefix('[')?.strip_suffix(']'));
        Ok(chosen.filter(|&name| name != "none").map(String::from))
    }

    /// Returns what the last detection found for each dot: `ok`, `open`, `short`, or `unknown` if the
    /// dot has not been tested.
    pub fn test_results(&self) -> Result<Vec<(&Dot, String)>> {
        let words = match self.files.has("fault") {
            true => self.files.read("fault")?,
            false => String::new(),
        };
        let words = words.split_whitespace().chain(iter::repeat("unknown"));
        Ok(self.dots.iter().zip(words.map(String::from)).collect())
    }

    /// Returns the dots that the last detection found at fault, each with `open` or `short`.
    pub fn faults(&self) -> Result<Vec<(&Dot, String)>> {
        let mut results = self.test_results()?;
        results.retain(|(_, word)| word == "open" || word == "short");
        Ok(results)
    }

    /// Gives full intensity to each colour for whose index `is_on` returns `true`, and 0 to the
    /// others.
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

    /// Removes the LED's trigger, and darkens it. Returns `false` if it belongs to another driver.
    pub fn darken(&self) -> Result<bool> {
        let has_trigger = self.trigger()?.is_some();
        if has_trigger && !self.write_unless_claimed("trigger", "none")? {
            return Ok(false);
        }
        self.set_dark()
    }

    /// Like [`Self::darken`], for an LED that is known to have no trigger.
    pub(crate) fn set_dark(&self) -> Result<bool> {
        self.write_unless_claimed("brightness", "0")
    }

    fn write_unless_claimed(&self, file: &str, value: &str) -> Result<bool> {
        match self.files.write(file, value) {
            Err(error) if error.errno() == Some(libc::EBUSY) => Ok(false),
            result => result.map(|()| true),
        }
    }
}
