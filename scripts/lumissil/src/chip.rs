// SPDX-License-Identifier: GPL-2.0

//! This module reads a chip from sysfs.

use crate::{devicetree, led::Naming, Error, Folder, Inventory, Led, Result, Wait};
use std::os::unix::fs::FileExt;

pub(crate) const DEVICES: &str = "/sys/bus/i2c/devices";
pub(crate) const DRIVER: &str = "/sys/bus/i2c/drivers/leds-lumissil";

/// An I2C device that belongs to the driver. `Documentation/ABI/testing/` describes its files.
#[derive(Clone, Debug)]
pub struct Chip {
    /// The name of the I2C device, such as `1-0074`.
    pub device: String,
    /// The name of the part, such as `is31fl3731`.
    pub part: String,
    /// The chip's folder in sysfs.
    pub files: Folder,
    /// Its pixels row after row, and then its other LEDs in the order of their dots.
    pub leds: Vec<Led>,
    /// The LED of its `dimmer` node, which has no dots.
    pub dimmer: Option<Led>,
}

/// What the LEDs of a chip draw, in microamps.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Supply {
    /// The driver's estimate of the mean current.
    pub microamps: u32,
    /// The most that the driver allows, if the chip has a budget.
    pub budget: Option<u32>,
}

/// The status of a chip, and the counts of its errors.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Health {
    /// This is `unreachable` from a failed message until the chip is restored, and `ok` otherwise.
    pub status: String,
    /// Whether the driver checks the chip regularly. If it does not, `ok` only says that the last
    /// message succeeded, and the chip may have been unplugged since.
    pub is_monitored: bool,
    /// The messages that have failed since probe.
    pub bus_errors: u64,
    /// The losses of power that the driver has found since probe.
    pub power_losses: u64,
}

impl AsRef<Chip> for Chip {
    fn as_ref(&self) -> &Chip {
        self
    }
}

impl Chip {
    /// Returns the chips that the driver has bound, after waiting for any probe to end.
    pub fn all() -> Result<Vec<Self>> {
        Ok(Inventory::read(Wait::Silently)?.bound)
    }

    /// Returns the bound chip that is this I2C device, or all that have this name prefix.
    pub fn named(name: &str) -> Result<Vec<Self>> {
        Inventory::read_named(Wait::Silently, &[name])?.named(name)
    }

    /// Returns the I2C device of that name, if it exists and no driver is bound to it.
    pub fn unbound(device: &str) -> Option<Self> {
        split_device(device)?;
        Self::at(device)
            .ok()
            .filter(|chip| !chip.files.has("driver"))
    }

    /// Returns the likely reason why [`Self::all`] has found no chip.
    pub fn why_none() -> &'static str {
        if Folder::new(DRIVER).has("") {
            "the driver has bound no chip; \"dmesg | grep leds-lumissil\" may say why"
        } else {
            "the module leds-lumissil is not loaded; it loads once an overlay describes a chip"
        }
    }

    pub(crate) fn at(device: &str) -> Result<Self> {
        let files = folder_of(device);
        let names = files.list("leds")?.into_iter();
        let all = names
            .map(|name| Led::of(&files, name))
            .collect::<Result<Vec<_>>>()?;
        let (mut dimmers, mut leds): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|led| led.dots.is_empty());
        leds.sort_unstable_by_key(|led| {
            let place = led.place().map(|(x, y)| (y, x));
            let first_dot = led.dots.first().map(|dot| (dot.row, dot.column));
            (place.is_none(), place, first_dot)
        });
        Ok(Self {
            device: device.into(),
            part: files.read("name")?,
            files,
            leds,
            dimmer: dimmers.pop(),
        })
    }

    /// Returns the number of its I2C adapter, and its address there.
    pub fn bus_and_address(&self) -> (u32, u16) {
        split_device(&self.device).unwrap_or_default()
    }

    /// Returns the name of its I2C adapter.
    pub fn adapter(&self) -> Result<String> {
        self.files.read("../name")
    }

    /// Returns its `issi,name-prefix`.
    pub fn prefix(&self) -> Option<String> {
        prefix_of(&self.device)
    }

    /// Returns the name of its I2C device, followed by its prefix if it has one.
    pub fn title(&self) -> String {
        match self.prefix() {
            Some(prefix) => format!("{} ({prefix})", self.device),
            None => self.device.clone(),
        }
    }

    /// Returns the width and the height of the box around its pixels, if it has any.
    pub fn panel_size(&self) -> Option<(u32, u32)> {
        let naming = Naming::of(self.leds.iter().map(|led| &led.name))?;
        let places = self.leds.iter().filter_map(|led| led.place_by(naming));
        let bounds = crate::panel::Bounds::around(places)?;
        Some((bounds.width, bounds.height))
    }

    /// Returns whether it is in software shutdown.
    pub fn is_asleep(&self) -> bool {
        let status = self.files.read("power/runtime_status");
        status.is_ok_and(|status| status == "suspended")
    }

    /// Returns whether the dimmer of `owner` scales this chip. `owner` may be this chip itself.
    pub fn is_dimmed_by(&self, owner: &Self) -> bool {
        let is_linked = || {
            let link = self.files.read_bytes("of_node/issi,dimmer").ok();
            link.is_some() && link == owner.files.read_bytes("of_node/dimmer/phandle").ok()
        };
        owner.dimmer.is_some() && (owner.device == self.device || is_linked())
    }

    /// Returns whether its dimmer or its `global_current` is 0, so that no level gives any light.
    pub(crate) fn is_dimmed_to_zero(&self) -> bool {
        let is_zero = |files: &Folder, file| files.read(file).is_ok_and(|text| text == "0");
        let own = self.dimmer.iter().map(|dimmer| dimmer.files.clone());
        let mut dimmers = own.chain(self.linked_dimmer());
        is_zero(&self.files, "global_current") || dimmers.any(|led| is_zero(&led, "brightness"))
    }

    /// Returns the folder of the LED that its `issi,dimmer` refers to.
    fn linked_dimmer(&self) -> Option<Folder> {
        let link = self.files.read_bytes("of_node/issi,dimmer").ok()?;
        let is_owner = |chip: &Folder| {
            chip.read_bytes("of_node/dimmer/phandle")
                .is_ok_and(|own| own == link)
        };
        let devices = Folder::new(DRIVER).list("").ok()?;
        let owner = devices
            .iter()
            .map(|device| folder_of(device))
            .find(is_owner)?;
        let names = owner.list("leds").ok()?.into_iter();
        let mut leds = names.map(|name| Folder::new(owner.path().join("leds").join(name)));
        leds.find(|led| !led.has("dots"))
    }

    /// Reads what its LEDs draw. The driver knows that only if the board states its resistor.
    pub fn supply(&self) -> Result<Option<Supply>> {
        let read = || {
            Ok(Supply {
                microamps: self.files.number("supply_microamp")?,
                budget: Some(self.files.number("supply_max_microamp")?).filter(|&limit| limit != 0),
            })
        };
        let supply = self.files.has("supply_microamp").then(read).transpose();
        supply.map_err(|error| self.explain(error))
    }

    /// Reads its status and the counts of its errors.
    pub fn health(&self) -> Result<Health> {
        let read = || {
            Ok(Health {
                status: self.files.read("status")?,
                is_monitored: self.is_monitored()?,
                bus_errors: self.files.number("bus_errors")?,
                power_losses: self.files.number("power_losses")?,
            })
        };
        read().map_err(|error| self.explain(error))
    }

    /// The driver checks a chip only while an LED is lit or breathes, and the check is on. A dimmer
    /// at 0 lets a chip sleep whatever its LEDs are set to.
    fn is_monitored(&self) -> Result<bool> {
        let breathes = |led: &Led| led.files.read("breathing").is_ok_and(|text| text == "1");
        let has_level = self
            .files
            .read_bytes("frame")?
            .iter()
            .any(|&byte| byte != 0);
        Ok(self.files.read("reset_check_ms")? != "0"
            && !self.is_asleep()
            && (has_level || self.leds.iter().any(breathes)))
    }

    /// Writes the first bytes of `frame` again, unchanged. This fails if the driver cannot reach
    /// the chip.
    pub fn touch(&self) -> Result {
        let frame = self.files.open("frame")?;
        // A sample has one or two bytes, so two bytes never end within a sample.
        let mut bytes = [0; 2];
        let written = frame
            .read_exact_at(&mut bytes, 0)
            .and_then(|()| frame.write_all_at(&bytes, 0));
        written.map_err(|error| self.files.failure("frame", error))
    }

    /// Replaces `error` with [`Error::Unbound`] if the chip is no longer bound.
    pub fn explain(&self, error: Error) -> Error {
        if self.files.has("frame") {
            error
        } else {
            Error::Unbound(self.device.clone())
        }
    }
}

fn folder_of(device: &str) -> Folder {
    Folder::new(format!("{DEVICES}/{device}"))
}

/// Returns the `issi,name-prefix` of an I2C device, without reading the files of its LEDs.
pub(crate) fn prefix_of(device: &str) -> Option<String> {
    let files = folder_of(device);
    if files.has("of_node/compatible") {
        return devicetree::property(&files, "of_node/issi,name-prefix");
    }
    // If sysfs does not show the device tree, the prefix is the first of the three parts of a name
    // such as "left:white:pixel-0-0".
    let names = files.list("leds").ok()?;
    let mut prefixes = names.iter().filter_map(|name| name.rsplitn(3, ':').nth(2));
    prefixes
        .find(|part| !part.ends_with(device))
        .map(String::from)
}

pub(crate) fn split_device(name: &str) -> Option<(u32, u16)> {
    let (bus, address) = name.split_once('-')?;
    Some((bus.parse().ok()?, u16::from_str_radix(address, 16).ok()?))
}
