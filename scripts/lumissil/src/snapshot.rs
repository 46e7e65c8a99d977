// SPDX-License-Identifier: GPL-2.0

//! Borrows a chip's LEDs, and gives them back as they were.

use crate::{Chip, Folder, Led, Result};
use std::{fs, os::unix::fs::PermissionsExt};

/// The chip's settings that a borrower may change.
const SETTINGS: [&str; 3] = [
    "reset_check_ms",
    "power/autosuspend_delay_ms",
    "power/control",
];

/// The files of an LED that no trigger has brought.
const OWN_FILES: [&str; 4] = ["brightness", "multi_intensity", "trigger", "uevent"];

/// Files, each with its text.
type Values = Vec<(String, String)>;

struct LedState<'a> {
    led: &'a Led,
    brightness: String,
    intensity: Option<String>,
    trigger: Option<(String, Values)>,
}

/// The levels, triggers and settings of a chip. They are put back when this is dropped, at the latest.
pub struct Snapshot<'a> {
    chip: &'a Chip,
    settings: Values,
    leds: Vec<LedState<'a>>,
}

impl<'a> Snapshot<'a> {
    /// Notes the state of a chip, and darkens those of its LEDs that no other driver has.
    pub fn take(chip: &'a Chip) -> Result<Self> {
        // A user who may not write learns that before anything has changed.
        chip.files.open("frame")?;
        let mut snapshot = Self {
            chip,
            settings: values_of(&chip.files, SETTINGS.map(String::from)),
            leds: Vec::new(),
        };
        for led in &chip.leds {
            let state = LedState::of(led)?;
            if led.darken()? {
                snapshot.leds.push(state);
            }
        }
        Ok(snapshot)
    }

    /// Returns the LEDs that were darkened, and so are free to use.
    pub fn leds(&self) -> Vec<&'a Led> {
        self.leds.iter().map(|state| state.led).collect()
    }

    /// Puts back all that it can, and returns the first failure.
    pub fn restore(mut self) -> Result {
        self.put_back().map_err(|error| self.chip.explain(error))
    }

    fn put_back(&mut self) -> Result {
        // Changing a setting can restart patterns, so those come last.
        let settings = self.settings.drain(..);
        let settings = settings.map(|(file, value)| put(&self.chip.files, &file, &value));
        let results: Vec<_> = settings
            .chain(self.leds.drain(..).map(LedState::put_back))
            .collect();
        results.into_iter().collect()
    }
}

impl Drop for Snapshot<'_> {
    fn drop(&mut self) {
        // Some other failure is on its way to the user.
        let _ = self.put_back();
    }
}

impl<'a> LedState<'a> {
    fn of(led: &'a Led) -> Result<Self> {
        let with_values = |name| Ok((name, values_of(&led.files, trigger_files(&led.files)?)));
        Ok(Self {
            led,
            brightness: led.files.read("brightness")?,
            intensity: led.files.read("multi_intensity").ok(),
            trigger: led.trigger()?.map(with_values).transpose()?,
        })
    }

    fn put_back(self) -> Result {
        let files = &self.led.files;
        self.led.darken()?;
        let started = self.start_trigger();
        if let Some(intensity) = &self.intensity {
            put(files, "multi_intensity", intensity)?;
        }
        // A level of 0 would end a trigger, and one that is dark just now must not be lit.
        if self.brightness != "0" && (self.trigger.is_none() || files.read("brightness")? != "0") {
            put(files, "brightness", &self.brightness)?;
        }
        started
    }

    fn start_trigger(&self) -> Result {
        let Some((name, values)) = &self.trigger else {
            return Ok(());
        };
        if let Some(intensity) = &self.intensity {
            // A hardware pattern starts only on pure colours, and breathes those at half or more.
            let levels: Vec<u16> = intensity.split(' ').flat_map(str::parse).collect();
            let half = self.led.max_brightness.div_ceil(2);
            if values
                .iter()
                .any(|(file, value)| file == "hw_pattern" && !value.is_empty())
            {
                self.led
                    .set_colors(|index| levels.get(index) >= Some(&half))?;
            } else {
                put(&self.led.files, "multi_intensity", intensity)?;
            }
        }
        self.led.files.write("trigger", name)?;
        values
            .iter()
            .try_for_each(|(file, value)| put(&self.led.files, file, value))
    }
}

/// Returns the settings of an LED's trigger, in an order in which they can be written.
fn trigger_files(files: &Folder) -> Result<Vec<String>> {
    let is_setting = |name: &String| {
        let metadata = fs::symlink_metadata(files.path().join(name));
        !OWN_FILES.contains(&name.as_str())
            && metadata.is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o200 != 0)
    };
    let mut names: Vec<_> = files.list("")?.into_iter().filter(is_setting).collect();
    // These start what the others describe.
    names.sort_by_key(|name| name.ends_with("pattern") || name == "activate");
    Ok(names)
}

/// Leaves out the files that cannot be read.
fn values_of(files: &Folder, names: impl IntoIterator<Item = String>) -> Values {
    let with_value = |name: String| files.read(&name).ok().map(|value| (name, value));
    names.into_iter().filter_map(with_value).collect()
}

fn put(files: &Folder, file: &str, value: &str) -> Result {
    if files.read(file).is_ok_and(|now| now == value) {
        return Ok(());
    }
    files.write_new(file, value)
}
