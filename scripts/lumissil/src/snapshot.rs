// SPDX-License-Identifier: GPL-2.0

//! This module saves the state of a chip's LEDs, and restores it later.

use crate::{Chip, Folder, Led, Lock, Result, Wait};
use std::{fs, os::unix::fs::PermissionsExt, thread};

mod pattern;

/// The chip's settings that are saved, and that the caller may therefore change.
const SETTINGS: [&str; 3] = [
    "reset_check_ms",
    "power/autosuspend_delay_ms",
    "power/control",
];

/// The files that an LED has even without a trigger.
const OWN_FILES: [&str; 4] = ["brightness", "multi_intensity", "trigger", "uevent"];

/// The names of files, each with its text.
type Values = Vec<(String, String)>;

struct LedState<'a> {
    led: &'a Led,
    brightness: String,
    intensity: Option<String>,
    trigger: Option<(String, Values)>,
}

/// The settings of a chip that a [`Snapshot`] has saved. They are restored when this is dropped, if
/// that has not been done before.
pub struct Settings {
    files: Folder,
    values: Values,
    _lock: Lock,
}

/// The saved levels, triggers and settings of a chip. They are restored when this is dropped, if
/// that has not been done before.
pub struct Snapshot<'a> {
    chip: &'a Chip,
    leds: Vec<LedState<'a>>,
    /// The state of the chip's dimmer, if it has been raised.
    dimmer: Option<LedState<'a>>,
    settings: Settings,
}

impl Settings {
    /// Restores all that it can, and returns the first error. This can wait for the bus.
    pub fn restore(mut self) -> Result {
        self.restore_saved()
    }

    /// Writes each setting in a thread of its own. A write that waits for a stalled bus then does
    /// not delay the others.
    fn restore_saved(&mut self) -> Result {
        let (files, values) = (&self.files, self.values.drain(..));
        thread::scope(|scope| {
            let start =
                |(file, value): (String, String)| scope.spawn(move || put(files, &file, &value));
            let threads: Vec<_> = values.map(start).collect();
            let mut threads = threads.into_iter();
            threads.try_for_each(|thread| thread.join().expect("a write does not panic"))
        })
    }
}

impl Drop for Settings {
    fn drop(&mut self) {
        // This is only reached while another error is being returned, and the user will see that
        // one.
        let _ = self.restore_saved();
    }
}

impl<'a> Snapshot<'a> {
    /// Waits for a chip's [`Lock`] and saves its state. Then darkens its LEDs, except those that
    /// belong to another driver.
    pub fn take(chip: &'a Chip) -> Result<Self> {
        let lock = Lock::take([chip], Wait::Silently)?;
        let states: Result<Vec<_>> = chip.leds.iter().map(LedState::of).collect();
        let mut states = states.map_err(|error| chip.explain(error))?;
        pattern::forget_ended(&mut states);

        let mut snapshot = Self {
            chip,
            leds: Vec::new(),
            dimmer: None,
            settings: Settings {
                files: chip.files.clone(),
                values: values_of(&chip.files, SETTINGS.map(String::from)),
                _lock: lock,
            },
        };
        for state in states {
            if state.led.darken().map_err(|error| chip.explain(error))? {
                snapshot.leds.push(state);
            }
        }
        Ok(snapshot)
    }

    /// Returns the LEDs that were darkened, and so are free to use.
    pub fn leds(&self) -> Vec<&'a Led> {
        self.leds.iter().map(|state| state.led).collect()
    }

    /// Saves the state of the chip's own dimmer, and sets it to full brightness. Returns `false` if
    /// the dimmer belongs to another driver.
    ///
    /// The dimmer may scale other chips too. Take their snapshots first, or they will light up.
    pub fn raise_dimmer(&mut self) -> Result<bool> {
        let Some(led) = self.chip.dimmer.as_ref().filter(|_| self.dimmer.is_none()) else {
            return Ok(true);
        };
        let mut raise = || {
            let state = LedState::of(led)?;
            let is_free = led.darken()?;
            if is_free {
                self.dimmer = Some(state);
                led.files.write("brightness", led.max_brightness)?;
            }
            Ok(is_free)
        };
        raise().map_err(|error| self.chip.explain(error))
    }

    /// Undoes [`Self::raise_dimmer`]. Restoring the snapshot does that too, before the LEDs.
    pub fn restore_dimmer(&mut self) -> Result {
        let restored = self.dimmer.take().map_or(Ok(()), LedState::restore_saved);
        restored.map_err(|error| self.chip.explain(error))
    }

    /// Takes out the settings, so that the caller can restore them in another thread. The rest of
    /// the snapshot can be restored without waiting for the bus.
    pub fn take_settings(&mut self) -> Settings {
        Settings {
            files: self.settings.files.clone(),
            values: std::mem::take(&mut self.settings.values),
            _lock: self.settings._lock.clone(),
        }
    }

    /// Restores all that it can, and returns the first error.
    pub fn restore(mut self) -> Result {
        let result = self.restore_leds().and(self.settings.restore_saved());
        result.map_err(|error| self.chip.explain(error))
    }

    fn restore_leds(&mut self) -> Result {
        let states = self.dimmer.take().into_iter().chain(self.leds.drain(..));
        let results: Vec<_> = states.map(LedState::restore_saved).collect();
        results.into_iter().collect()
    }
}

impl Drop for Snapshot<'_> {
    fn drop(&mut self) {
        // This is only reached while another error is being returned, and the user will see that
        // one.
        let _ = self.restore_leds();
    }
}

impl<'a> LedState<'a> {
    fn of(led: &'a Led) -> Result<Self> {
        let with_values = |name| Ok((name, values_of(&led.files, trigger_files(&led.files)?)));
        let trigger = led.trigger()?.map(with_values).transpose()?;
        Ok(Self {
            led,
            brightness: led.files.read("brightness")?,
            intensity: led.files.read("multi_intensity").ok(),
            trigger: trigger.or_else(|| pattern::trigger_for_default(led)),
        })
    }

    fn restore_saved(self) -> Result {
        let files = &self.led.files;
        self.led.darken()?;
        // The level comes before the trigger. An idle trigger then keeps it, and a trigger that shows a
        // state, such as Caps Lock, replaces it with the state of this moment.
        if let Some(intensity) = &self.intensity {
            put(files, "multi_intensity", intensity)?;
        }
        put(files, "brightness", &self.brightness)?;
        let Some((name, values)) = &self.trigger else {
            return Ok(());
        };
        let started = self.start_trigger(name, values);

        // A trigger may have lit the LED at another level, so the level is written again. On newer
        // kernels, the trigger "panic" darkens the LED when it is set. A level of 0 is not written,
        // because that would remove the trigger.
        if self.brightness != "0" && (name == "panic" || files.read("brightness")? != "0") {
            put(files, "brightness", &self.brightness)?;
        }
        started
    }

    fn start_trigger(&self, name: &str, values: &Values) -> Result {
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
    // Writing one of these files starts the trigger with the other settings, so they come last.
    let starts = |name: &String| pattern::is_pattern_file(name) || name == "activate";
    let names = files.list("")?.into_iter().filter(is_setting);
    let (last, first): (Vec<_>, Vec<_>) = names.partition(starts);
    Ok([first, last].concat())
}

/// Reads the files of these names, and leaves out those that cannot be read.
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
