// SPDX-License-Identifier: GPL-2.0

//! This module finds the chips. It waits until the driver is not in the middle of a probe.

use crate::{
    chip::{prefix_of, split_device, DEVICES, DRIVER},
    devicetree::{self, Missing},
    wait::NOTIFY_AFTER,
    Busy, Chip, Error, Folder, Result, Wait,
};
use std::{
    fs,
    os::unix::fs::MetadataExt,
    thread,
    time::{Duration, Instant},
};

const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// The kernel probes chips one after another. After one probe has ended, the next one is expected
/// to begin within this time.
const NEXT_PROBE_TIMEOUT: Duration = Duration::from_secs(1);

/// The chips of a system.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inventory {
    /// The chips that the driver has bound, in the order of their buses and addresses.
    pub bound: Vec<Chip>,
    /// The chips that the device tree describes, but that no driver has bound.
    pub missing: Vec<Missing>,
}

/// An I2C device that the driver has bound, or is probing.
#[derive(PartialEq)]
struct Binding {
    device: String,
    /// The inode of `frame`, which is new after each probe. The kernel adds that file last, once the
    /// probe has registered all LEDs.
    frame: Option<u64>,
}

impl Inventory {
    /// Reads all chips from sysfs. A chip that is being probed is [`Busy`].
    pub fn read(wait: Wait) -> Result<Self> {
        Self::read_named(wait, &[])
    }

    /// Like [`Self::read`], for a caller that needs no other chips than those that [`Self::named`]
    /// returns for `names`. Reading a chip's LEDs takes time, so the others may be left out.
    /// Without names, it reads all chips.
    pub fn read_named(mut wait: Wait, names: &[&str]) -> Result<Self> {
        let (started, mut last_probe) = (Instant::now(), None);
        loop {
            let before = bindings()?;
            if let Some(binding) = before.iter().find(|binding| binding.frame.is_none()) {
                let busy = Busy::Probing(binding.device.clone());
                match wait {
                    Wait::Never => return Err(Error::Busy(busy)),
                    Wait::Notify(notify) if started.elapsed() >= NOTIFY_AFTER => {
                        notify(&busy);
                        wait = Wait::Silently;
                    }
                    _ => (),
                }
                last_probe = Some(Instant::now());
            } else {
                let inventory = Self::of(&before, names);
                let expects_probe = last_probe
                    .is_some_and(|time| time.elapsed() < NEXT_PROBE_TIMEOUT)
                    && inventory.as_ref().is_ok_and(|own| !own.missing.is_empty());
                // If a chip was bound or unbound meanwhile, the result may be incomplete.
                if !expects_probe && bindings()? == before {
                    return inventory;
                }
            }
            thread::sleep(POLL_INTERVAL);
        }
    }

    fn of(bindings: &[Binding], names: &[&str]) -> Result<Self> {
        // Finding a chip's prefix takes time too, so that is done only if a name may be a prefix.
        let is_device = |name: &&str| bindings.iter().any(|binding| binding.device == *name);
        let needs_prefixes = !names.iter().all(is_device);
        let with_names = |binding: &Binding| {
            let prefix = needs_prefixes.then(|| prefix_of(&binding.device)).flatten();
            prefix.into_iter().chain([binding.device.clone()]).collect()
        };
        let known: Vec<Vec<String>> = bindings.iter().map(with_names).collect();
        let has_name = |own: &[String], name: &str| own.iter().any(|own| own == name);
        // The error for a name that no chip has lists all chips, so all are read in that case.
        let is_unknown = |name: &&str| !known.iter().any(|own| has_name(own, name));
        let reads_all = names.is_empty() || names.iter().any(is_unknown);

        let chips = bindings
            .iter()
            .zip(&known)
            .filter(|(_, own)| reads_all || names.iter().any(|name| has_name(own, name)))
            .map(|(binding, _)| Chip::at(&binding.device));
        let mut bound = chips.collect::<Result<Vec<_>>>()?;
        bound.sort_unstable_by_key(Chip::bus_and_address);
        // A chip that is missing can have a named prefix, but it cannot be a device that is bound.
        let missing = match reads_all || needs_prefixes {
            true => devicetree::missing_chips()?,
            false => Vec::new(),
        };
        Ok(Self { bound, missing })
    }

    /// Returns the bound chips that share a dimmer with `chip`, and `chip` itself if it has one.
    pub fn dimmed_with<'a>(&'a self, chip: &'a Chip) -> impl Iterator<Item = &'a Chip> {
        let owners: Vec<_> = self
            .bound
            .iter()
            .filter(|owner| chip.is_dimmed_by(owner))
            .collect();
        let shares = move |other: &&Chip| owners.iter().any(|owner| other.is_dimmed_by(owner));
        self.bound.iter().filter(shares)
    }

    /// Returns the bound chip that is this I2C device, or all that have this name prefix.
    ///
    /// It fails if one of the chips with that prefix is missing.
    pub fn named(&self, name: &str) -> Result<Vec<Chip>> {
        let is_meant = |chip: &&Chip| chip.device == name || chip.prefix().as_deref() == Some(name);
        let chips: Vec<_> = self.bound.iter().filter(is_meant).cloned().collect();
        let mut missing = self.missing.iter();
        let missing =
            missing.find(|chip| chip.name == name || chip.prefix.as_deref() == Some(name));
        if self.bound.is_empty() {
            let reason = Chip::why_none();
            Err(Error::Unsuited(format!(
                "there is no chip {name}: {reason}"
            )))
        } else if let Some(missing) = missing {
            Err(Error::Unsuited(missing.to_string()))
        } else if chips.is_empty() {
            let titles: Vec<_> = self.bound.iter().map(Chip::title).collect();
            Err(Error::Unsuited(format!(
                "there is no chip {name}; there are: {}",
                titles.join(", ")
            )))
        } else {
            Ok(chips)
        }
    }
}

fn bindings() -> Result<Vec<Binding>> {
    let mut devices = Folder::new(DRIVER).list("")?;
    devices.retain(|name| split_device(name).is_some());
    let with_frame = |device: String| {
        let frame = fs::metadata(format!("{DEVICES}/{device}/frame"));
        Binding {
            frame: frame.ok().map(|file| file.ino()),
            device,
        }
    };
    Ok(devices.into_iter().map(with_frame).collect())
}
