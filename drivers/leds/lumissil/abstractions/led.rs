// SPDX-License-Identifier: GPL-2.0

//! LED class devices, single-colour and multicolor.
//!
//! C headers: [`include/linux/leds.h`](srctree/include/linux/leds.h) and
//! [`include/linux/led-class-multicolor.h`](srctree/include/linux/led-class-multicolor.h)

use super::{
    device::{
        self,
        raw_device,
        raw_node, //
    },
    helpers,
    sysfs::{
        Group,
        Owner, //
    }, //
};
use core::marker::PhantomData;
use kernel::{
    bindings,
    device::{
        property::FwNode,
        Device, //
    },
    error::{
        from_err_ptr,
        to_result, //
    },
    prelude::*,
    str::CString,
    sync::{
        aref::ARef,
        atomic::{
            Atomic,
            Relaxed, //
        },
        Arc, //
    },
    types::Opaque, //
};

mod pool;
mod registration;
pub(crate) use pool::Pool;
pub(crate) use registration::{
    Config,
    Registration, //
};

/// The most colours in a multicolor LED, and one more than the highest `LED_COLOR_ID_*`.
pub(crate) const MAX_COLORS: usize = bindings::LED_COLOR_ID_MAX as usize;

/// The room for a name, with its terminator: `LED_MAX_NAME_SIZE`.
pub(crate) const NAME_SIZE: usize = 64;

/// One pair of a pattern.
pub(crate) type PatternStep = bindings::led_pattern;

/// One of the `LED_COLOR_ID_*` values.
#[derive(Clone, Copy, Default)]
pub(crate) struct Color(u8);

impl Color {
    pub(crate) fn new(id: u32) -> Option<Self> {
        (id < bindings::LED_COLOR_ID_MAX).then_some(Self(id as u8))
    }

    /// Returns whether this stands for a whole multicolor LED.
    pub(crate) fn is_multicolor(self) -> bool {
        matches!(
            self.0.into(),
            bindings::LED_COLOR_ID_MULTI | bindings::LED_COLOR_ID_RGB
        )
    }

    pub(crate) fn name(self) -> &'static CStr {
        // SAFETY: Every colour below `LED_COLOR_ID_MAX` has a static name.
        unsafe { CStr::from_char_ptr(bindings::led_get_color_name(self.0)) }
    }
}

/// Returns the name that the LED core makes of a node's `label`, or its `color` and `function`.
pub(crate) fn compose_name(parent: &Device, node: &FwNode) -> Result<CString> {
    let mut name = [0; NAME_SIZE];
    let mut source = bindings::led_init_data {
        fwnode: raw_node(node),
        ..Default::default()
    };

    // SAFETY: `parent` and `source` are valid, and `name` has the size that the callee assumes.
    to_result(unsafe {
        bindings::led_compose_name(raw_device(parent), &mut source, name.as_mut_ptr())
    })?;
    Ok(CStr::from_bytes_until_nul(&name)
        .map_err(|_| E2BIG)?
        .try_into()?)
}

/// What a driver implements for its LEDs. `Self` is its data for one LED.
pub(crate) trait Operations: Send + Sync + Sized + 'static {
    /// Returns the driver's own files for an LED.
    fn attributes() -> &'static Group<Led<Self>>;

    /// Shows `brightness`, which may exceed the maximum. It must not sleep: it can be called in
    /// hard interrupt context.
    fn brightness_set(led: &Led<Self>, brightness: u32);

    /// Starts a hardware pattern. What it leaves in `steps` is what the user reads back.
    fn pattern_set(led: &Led<Self>, steps: &mut [PatternStep], repeat: i32) -> Result;

    /// Stops the hardware pattern, if there is one.
    fn pattern_clear(led: &Led<Self>);
}

/// What lies behind a class device.
struct Private<T> {
    data: T,
    /// The core keeps pointers into the node without counting them.
    _node: Option<ARef<FwNode>>,
    _memory: Arc<pool::Memory>,
}

/// An LED class device.
///
/// The core reads and writes the brightness and the intensities under no lock that a driver could
/// take in `brightness_set`. So the methods here access them atomically, one by one.
///
/// # Invariants
///
/// The class device comes from a [`Pool<T>`], and its data is an initialised [`Private<T>`].
#[repr(transparent)]
pub(crate) struct Led<T>(Opaque<bindings::led_classdev>, PhantomData<T>);

// SAFETY: The methods access shared fields atomically, and `T` is `Sync`.
unsafe impl<T: Operations> Sync for Led<T> {}

impl<T: Operations> Led<T> {
    /// # Safety
    ///
    /// `raw` must meet the type invariant for `'a`.
    unsafe fn from_raw<'a>(raw: *mut bindings::led_classdev) -> &'a Self {
        // SAFETY: By the safety requirements, and `Self` is transparent.
        unsafe { &*raw.cast() }
    }

    pub(crate) fn data(&self) -> &T {
        // SAFETY: By the type invariant.
        unsafe { &(*helpers::lumissil_led_data(self.0.get()).cast::<Private<T>>()).data }
    }

    /// Returns what the `brightness` file reads. Storing to it does not call the driver.
    pub(crate) fn brightness(&self) -> &Atomic<u32> {
        // SAFETY: The field lives as long as `self`, and C only loads and stores it whole.
        unsafe { Atomic::from_ptr(&raw mut (*self.0.get()).brightness) }
    }

    /// Returns one value of the `multi_intensity` file, or `None` if there is no such colour.
    pub(crate) fn intensity(&self, index: usize) -> Option<&Atomic<u32>> {
        // SAFETY: By the type invariant.
        let count = unsafe { helpers::lumissil_led_num_colors(self.0.get()) };
        // SAFETY: The colour exists and lives as long as `self`, and C only loads and stores its
        // intensity whole.
        (index < count as usize).then(|| unsafe {
            Atomic::from_ptr(helpers::lumissil_led_intensity(self.0.get(), index))
        })
    }

    /// Returns whether a trigger drives the LED at this moment.
    pub(crate) fn has_trigger(&self) -> bool {
        // SAFETY: The field lives as long as `self`, and C only loads and stores it whole.
        let trigger = unsafe { Atomic::from_ptr(&raw mut (*self.0.get()).trigger) };
        !trigger.load(Relaxed).is_null()
    }

    /// Wakes whoever polls the LED's attribute `name`. It may sleep.
    pub(crate) fn notify(&self, name: &CStr) {
        // SAFETY: The field lives as long as `self`, and C stores it whole, once.
        let raw = unsafe { Atomic::from_ptr(&raw mut (*self.0.get()).dev) }.load(Relaxed);
        if !raw.is_null() && from_err_ptr(raw).is_ok() {
            // SAFETY: The device is only released by the end of `led_classdev_unregister`, and
            // after that no `&Self` is handed out.
            device::notify(unsafe { Device::from_raw(raw) }, name);
        }
    }
}

impl<T: Operations> Owner for Led<T> {
    unsafe fn from_device<'a>(device: *mut bindings::device) -> &'a Self {
        // SAFETY: `Registration` attaches the group to the LED's own device, whose driver data is
        // the class device. It frees that only after the device is gone.
        unsafe { Self::from_raw((*device).driver_data.cast()) }
    }
}
