// SPDX-License-Identifier: GPL-2.0

//! This module drives GPIO outputs that several of the module's devices may share.
//!
//! The kernel shares lines by itself only on platforms that select `HAVE_SHARED_GPIOS`, and only
//! for nodes that exist at boot. Its proxies let a single user turn off a line that others need.
//! So the module requests each line once, for all of its devices.
//!
//! C header: [`include/linux/gpio/consumer.h`](srctree/include/linux/gpio/consumer.h)

use super::{
    device::raw_device,
    helpers,
    peers, //
};
use core::ptr::NonNull;
use kernel::{
    device::Device,
    error::{
        from_err_ptr,
        to_result, //
    },
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    }, //
};

/// A `struct gpio_desc`.
#[derive(Clone, Copy, PartialEq)]
struct Descriptor(NonNull<c_void>);

// SAFETY: A descriptor can be used and put from any thread.
unsafe impl Send for Descriptor {}

/// Identifies a line by its controller and its cells in the device tree.
#[derive(Clone, Copy, PartialEq)]
struct Place([u32; 4]);

impl Place {
    fn of(device: &Device, name: &CStr) -> Option<Self> {
        let mut cells = [0; 4];
        // SAFETY: `device` is valid, `name` is a C string, and `cells` has the length given.
        let is_known = unsafe {
            helpers::lumissil_gpio_locate(
                raw_device(device),
                name.as_char_ptr(),
                cells.as_mut_ptr(),
                cells.len(),
            )
        };
        is_known.then_some(Self(cells))
    }
}

/// How many holders want a line active. Driving a line on an I2C expander can wait for a stalled
/// bus, so that is done under this lock, and not under the lock of all lines.
type Votes = Arc<Mutex<usize>>;

/// A line that this module has requested. It is released when its last holder is dropped.
pub(super) struct Line {
    descriptor: Descriptor,
    place: Option<Place>,
    holders: usize,
    votes: Votes,
}

kernel::sync::global_lock! {
    // SAFETY: `driver::Adapter` initialises it, before the driver can be called.
    pub(super) unsafe(uninit) static LINES: Mutex<KVec<Line>> = KVec::new();
}

/// One holder's handle to an output. The line is active while any of its holders wants that.
///
/// # Invariants
///
/// `self` counts as a holder of the entry for `descriptor` in `LINES`, and as a vote if `active`.
pub(crate) struct SharedOutput {
    descriptor: Descriptor,
    votes: Votes,
    active: bool,
}

impl SharedOutput {
    /// Gets the device's `<name>-gpios`, if any. The line stays as it is until [`Self::set`].
    pub(crate) fn get(device: &Device, name: &CStr) -> Result<Option<Self>> {
        let place = Place::of(device, name);
        let mut lines = LINES.lock();
        let mut held = lines.iter_mut();

        let (descriptor, votes) = match held.find(|line| place.is_some() && line.place == place) {
            Some(line) => {
                line.holders += 1;
                (line.descriptor, line.votes.clone())
            }
            None => {
                let votes = Arc::pin_init(new_mutex!(0, "gpio::Line::votes"), GFP_KERNEL)?;
                // SAFETY: `device` is valid and `name` is a C string.
                let raw =
                    unsafe { helpers::lumissil_gpiod_get(raw_device(device), name.as_char_ptr()) };
                let Some(descriptor) = NonNull::new(from_err_ptr(raw)?).map(Descriptor) else {
                    return Ok(None);
                };
                let line = Line {
                    descriptor,
                    place,
                    holders: 1,
                    votes: votes.clone(),
                };
                // SAFETY: The line was just requested, and is not used again.
                let put = |_: &_| unsafe { helpers::lumissil_gpiod_put(raw) };
                lines.push(line, GFP_KERNEL).inspect_err(put)?;
                (descriptor, votes)
            }
        };
        // INVARIANT: Both branches counted the new holder.
        Ok(Some(Self {
            descriptor,
            votes,
            active: false,
        }))
    }

    pub(crate) fn is_shared(&self) -> bool {
        let lines = LINES.lock();
        lines
            .iter()
            .any(|line| line.descriptor == self.descriptor && line.holders > 1)
    }

    /// Records whether this holder wants the line active, and drives the line.
    pub(crate) fn set(&mut self, active: bool) -> Result {
        let mut votes = self.votes.lock();
        *votes = *votes + usize::from(active) - usize::from(self.active);
        self.active = active;
        // SAFETY: By the type invariant the line is in `LINES`, so it is requested.
        to_result(unsafe {
            helpers::lumissil_gpiod_direction_output(self.descriptor.0.as_ptr(), *votes > 0)
        })
    }
}

impl Drop for SharedOutput {
    fn drop(&mut self) {
        if self.active {
            // The count is lowered even if the line cannot be driven.
            let _ = self.set(false);
        }
        peers::remove_from(&mut LINES.lock(), |line| {
            line.holders -= usize::from(line.descriptor == self.descriptor);
            if line.holders == 0 {
                // SAFETY: The line is requested, and no holder is left to use it.
                unsafe { helpers::lumissil_gpiod_put(line.descriptor.0.as_ptr()) };
            }
            line.holders == 0
        });
    }
}
