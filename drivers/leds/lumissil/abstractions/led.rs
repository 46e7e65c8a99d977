// SPDX-License-Identifier: GPL-2.0

//! This module provides LED class devices, both single-colour and multicolor.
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
use core::{
    marker::PhantomData,
    ops::Deref, //
};
use kernel::{
    bindings,
    device::{
        property::FwNode,
        Device, //
    },
    error::to_result,
    prelude::*,
    str::CString,
    sync::{
        aref::ARef,
        Arc, //
    },
    types::Opaque, //
};

mod pool;
mod registration;
mod set;
pub(crate) use pool::Pool;
pub(crate) use registration::{
    Component,
    Config,
    Registration, //
};
pub(crate) use set::Leds;

/// The most that [`max_colors`] returns.
pub(crate) const MAX_COLORS: usize = 15;

/// Returns the most colours in a multicolor LED, which is one more than the highest [`Color`].
pub(crate) fn max_colors() -> usize {
    // SAFETY: The helper has no requirements.
    MAX_COLORS.min(unsafe { helpers::lumissil_led_color_count() })
}

/// Returns whether the kernel can register an LED of several colours.
pub(crate) fn has_multicolor_class() -> bool {
    // SAFETY: The helper has no requirements.
    unsafe { helpers::lumissil_led_has_multicolor_class() }
}

/// The size of a name with its terminator. `helpers.c` asserts that it equals `LED_MAX_NAME_SIZE`.
pub(crate) const NAME_SIZE: usize = 64;

/// One pair of a pattern.
pub(crate) type PatternStep = bindings::led_pattern;

/// One of the `LED_COLOR_ID_*` values.
#[derive(Clone, Copy, Default)]
pub(crate) struct Color(u8);

impl Color {
    pub(crate) fn new(id: u32) -> Option<Self> {
        ((id as usize) < max_colors()).then_some(Self(id as u8))
    }

    /// Returns whether this stands for a whole multicolor LED.
    pub(crate) fn is_multicolor(self) -> bool {
        matches!(
            self.0.into(),
            bindings::LED_COLOR_ID_MULTI | bindings::LED_COLOR_ID_RGB
        )
    }

    /// Returns 0 for red, 1 for green and 2 for blue. Any other colour gives a higher number.
    pub(crate) fn rgb_index(self) -> usize {
        // `helpers.c` asserts that red is 1, and that the other two follow it.
        self.0.wrapping_sub(1).into()
    }

    pub(crate) fn name(self) -> &'static CStr {
        // SAFETY: The colour is below `LED_COLOR_ID_MAX`. Its name is a static C string, or null
        // on a kernel that has the number alone.
        unsafe {
            let name = bindings::led_get_color_name(self.0);
            if name.is_null() {
                c""
            } else {
                CStr::from_char_ptr(name)
            }
        }
    }
}

/// Returns the name that the LED core makes of a node's `label`, or its `color` and `function`.
pub(crate) fn compose_name(parent: &Device, node: &FwNode) -> Result<CString> {
    let mut name = [0; NAME_SIZE];
    // SAFETY: `parent` and `node` are valid, and `name` has the size that the callee assumes.
    to_result(unsafe {
        helpers::lumissil_led_compose_name(raw_device(parent), raw_node(node), name.as_mut_ptr())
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
    /// hard interrupt context. It can also be called just after the LED was unregistered.
    fn brightness_set(led: &Led<Self>, brightness: u32);

    /// Starts a hardware pattern. What it leaves in `steps` is what the user reads back.
    fn pattern_set(_led: &Registered<Self>, _steps: &mut [PatternStep], _repeat: i32) -> Result {
        Err(EINVAL)
    }

    /// Stops the hardware pattern, if there is one.
    fn pattern_clear(_led: &Registered<Self>) {}
}

/// The private data of a class device.
struct Private<T> {
    data: T,
    /// The LED core keeps pointers into the node without taking a reference, so this holds one.
    _node: Option<ARef<FwNode>>,
    _memory: Arc<pool::Memory>,
}

/// An LED class device.
///
/// # Invariants
///
/// The class device comes from a [`Pool<T>`], and its data is an initialised [`Private<T>`].
#[repr(transparent)]
pub(crate) struct Led<T>(Opaque<bindings::led_classdev>, PhantomData<T>);

// SAFETY: The methods access the fields that change only through C helpers, and `T` is `Sync`.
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

    /// Returns what the `brightness` file reads.
    pub(crate) fn brightness(&self) -> Value<'_> {
        // SAFETY: By the type invariant.
        let field = unsafe { helpers::lumissil_led_brightness(self.0.get()) };
        // INVARIANT: The field lives as long as `self`.
        Value(field, PhantomData)
    }

    /// Sets what the `brightness` file reads, and does not call the driver.
    pub(crate) fn set_brightness(&self, value: u16) {
        // SAFETY: By the type invariant.
        unsafe { helpers::lumissil_led_set_brightness(self.0.get(), value.into()) }
    }

    fn has_color(&self, index: usize) -> bool {
        // SAFETY: By the type invariant.
        index < unsafe { helpers::lumissil_led_num_colors(self.0.get()) } as usize
    }

    /// Returns one colour of the `multi_index` file, or `None` if there is no such colour.
    pub(crate) fn color(&self, index: usize) -> Option<Color> {
        if !self.has_color(index) {
            return None;
        }
        // SAFETY: The colour exists.
        Color::new(unsafe { helpers::lumissil_led_color(self.0.get(), index) })
    }

    /// Returns one value of the `multi_intensity` file, or `None` if there is no such colour.
    pub(crate) fn intensity(&self, index: usize) -> Option<Value<'_>> {
        self.has_color(index).then(|| {
            // SAFETY: The colour exists.
            let field = unsafe { helpers::lumissil_led_intensity(self.0.get(), index) };
            // INVARIANT: The field lives as long as `self`.
            Value(field, PhantomData)
        })
    }

    /// Returns whether a trigger or another driver has the LED at this moment.
    pub(crate) fn is_claimed(&self) -> bool {
        // SAFETY: By the type invariant.
        unsafe { helpers::lumissil_led_is_claimed(self.0.get()) }
    }
}

/// A brightness or an intensity, which the core may change at any time.
///
/// The core does so with plain stores, which an `Atomic` must not race with. So only C touches it.
///
/// # Invariants
///
/// The pointer is valid for `'a`.
pub(crate) struct Value<'a>(*mut c_uint, PhantomData<&'a ()>);

impl Value<'_> {
    /// Returns the value, but at most `max`. The core may accept a higher value from user space.
    pub(crate) fn clamped(&self, max: u16) -> u16 {
        // SAFETY: By the type invariant.
        let value = unsafe { helpers::lumissil_led_load(self.0) };
        if value > max.into() {
            // SAFETY: By the type invariant. The helper does not overwrite a newer value, which
            // gets clamped in the same way when its own callback runs.
            unsafe { helpers::lumissil_led_replace(self.0, value, max.into()) };
        }
        value.min(max.into()) as u16
    }

    pub(crate) fn set(&self, value: u16) {
        // SAFETY: By the type invariant.
        unsafe { helpers::lumissil_led_store(self.0, value.into()) }
    }
}

/// An LED whose files exist.
///
/// # Invariants
///
/// Its `dev` is a device that has not been deleted.
#[repr(transparent)]
pub(crate) struct Registered<T>(Led<T>);

impl<T: Operations> Registered<T> {
    /// # Safety
    ///
    /// `raw` must meet the invariants of both `Self` and [`Led`] for `'a`.
    unsafe fn from_raw<'a>(raw: *mut bindings::led_classdev) -> &'a Self {
        // SAFETY: By the safety requirements, and `Self` is transparent.
        unsafe { &*raw.cast() }
    }

    fn device(&self) -> &Device {
        // SAFETY: By the type invariant. The core does not store to `dev` again.
        unsafe { Device::from_raw(helpers::lumissil_led_device(self.0 .0.get())) }
    }

    /// Returns the LED's name in `/sys/class/leds`.
    pub(crate) fn name(&self) -> &CStr {
        self.device().name()
    }

    /// Wakes whoever polls the LED's attribute `name`. It may sleep.
    pub(crate) fn notify(&self, name: &CStr) {
        device::notify(self.device(), name);
    }
}

impl<T> Deref for Registered<T> {
    type Target = Led<T>;

    fn deref(&self) -> &Led<T> {
        &self.0
    }
}

impl<T: Operations> Owner for Led<T> {
    unsafe fn from_device<'a>(device: *mut bindings::device) -> &'a Self {
        // SAFETY: `Registration` attaches the group to the LED's own device, whose driver data is
        // the class device. It frees that only after the device is gone.
        unsafe { Self::from_raw(helpers::lumissil_driver_data(device).cast()) }
    }
}
