// SPDX-License-Identifier: GPL-2.0

//! This module registers and unregisters an LED class device.

use super::{
    Color,
    Led,
    Operations,
    PatternStep,
    Pool,
    Private,
    Registered, //
};
use crate::abstractions::{
    device::{
        self,
        raw_device,
        raw_node, //
    },
    helpers, //
};
use core::{
    marker::PhantomData,
    ops::Deref,
    ptr::{
        self,
        NonNull, //
    },
    slice, //
};
use kernel::{
    bindings,
    device::{
        property::FwNode,
        Bound,
        Device, //
    },
    error::{
        from_err_ptr,
        from_result,
        to_result, //
    },
    prelude::*,
    sync::aref::ARef, //
};

/// One colour of a multicolor LED.
#[derive(Clone, Copy, Default)]
pub(crate) struct Component {
    pub(crate) color: Color,
    pub(crate) intensity: u16,
    pub(crate) max_intensity: u16,
}

/// The initial state of an LED.
pub(crate) struct Config<'a> {
    pub(crate) name: &'a CStr,
    /// Gives the default trigger and its `led-pattern`, and lets consumers find the LED.
    pub(crate) node: Option<&'a FwNode>,
    pub(crate) color: Color,
    pub(crate) brightness: u32,
    pub(crate) max_brightness: u32,
    /// Empty for a single colour.
    pub(crate) components: &'a [Component],
    pub(crate) has_hardware_pattern: bool,
}

/// A registered LED, which unregisters on drop. Only [`super::Leds`] owns one.
///
/// # Invariants
///
/// `raw` meets the invariant of [`Led`], and is owned by `self`. It is registered, but within
/// [`Self::new`], where its `dev` may still be null or an error.
pub(crate) struct Registration<T: Operations> {
    raw: NonNull<bindings::led_classdev>,
    _data: PhantomData<T>,
}

// SAFETY: An LED can be unregistered from any thread, and `T` is `Send`.
unsafe impl<T: Operations> Send for Registration<T> {}

// SAFETY: A shared registration only gives a `&Registered<T>`, which is `Sync`.
unsafe impl<T: Operations> Sync for Registration<T> {}

impl<T: Operations> Registration<T> {
    /// Registers an LED. Its operations can be called before this returns.
    pub(super) fn new(
        parent: &Device<Bound>,
        pool: &mut Pool<T>,
        config: &Config<'_>,
        data: T,
    ) -> Result<Self> {
        let this = Self::prepare(pool, config, data)?;
        let (parent, raw) = (raw_device(parent), this.raw.as_ptr());
        let attributes = T::attributes().as_list();

        // The core gets a finished name and no node. Given a node with a colour and no function, it
        // would name every LED of that colour alike.
        //
        // SAFETY: `parent` is valid, and `raw` is complete and stays valid until `this` has
        // unregistered it. The name is copied during the call.
        let status = unsafe {
            if config.components.is_empty() {
                helpers::lumissil_led_set_groups(raw, attributes);
            }
            helpers::lumissil_led_register(parent, raw, config.name.as_char_ptr())
        };
        to_result(status)?;

        // SAFETY: The LED is registered, so `dev` is valid. The node and its strings live as long
        // as `this`.
        unsafe {
            if !config.components.is_empty() {
                // The multicolor class overwrites `groups`, so the files are added after the
                // registration.
                let device = helpers::lumissil_led_device(raw);
                to_result(bindings::device_add_groups(device, attributes))?;
                // These files come after the `add` event, so udev must look again. The LED works
                // without the event, as it does without the first one.
                helpers::lumissil_send_change(device, ptr::null_mut());
            }
            if let Some(node) = config.node {
                let trigger = device::read_string(node, c"linux,default-trigger");
                let trigger = trigger.map_or(ptr::null(), CStr::as_char_ptr);
                helpers::lumissil_led_attach(raw, raw_node(node), trigger);
            }
        }
        Ok(this)
    }

    fn prepare(pool: &mut Pool<T>, config: &Config<'_>, data: T) -> Result<Self> {
        let (allocation, memory) = pool.take(config.components.len())?;
        let raw = allocation.as_ptr();
        let private = Private {
            data,
            _node: config.node.map(ARef::from),
            _memory: memory,
        };

        // SAFETY: The class device is ours alone, and has room for `private` and each colour.
        unsafe {
            helpers::lumissil_led_data(raw)
                .cast::<Private<T>>()
                .write(private);
            for (index, component) in config.components.iter().enumerate() {
                helpers::lumissil_led_set_color(
                    raw,
                    index,
                    component.color.0.into(),
                    component.intensity.into(),
                    component.max_intensity.into(),
                );
            }
            helpers::lumissil_led_describe(raw, config.color.0.into(), config.max_brightness);
            helpers::lumissil_led_set_brightness(raw, config.brightness);
            helpers::lumissil_led_on_brightness(raw, Self::brightness_set);
            if config.has_hardware_pattern {
                helpers::lumissil_led_on_pattern(raw, Self::pattern_set, Self::pattern_clear);
            }
        }
        // INVARIANT: The data was just written, and `dev` is null.
        Ok(Self {
            raw: allocation,
            _data: PhantomData,
        })
    }

    /// # Safety
    ///
    /// `raw` must be the class device of a live `Self`.
    unsafe extern "C" fn brightness_set(raw: *mut bindings::led_classdev, brightness: c_uint) {
        // SAFETY: By the safety requirements.
        T::brightness_set(unsafe { Led::from_raw(raw) }, brightness);
    }

    /// # Safety
    ///
    /// `raw` must be the class device of a live `Self` with a trigger, and `steps` must lend `len`
    /// steps.
    unsafe extern "C" fn pattern_set(
        raw: *mut bindings::led_classdev,
        steps: *mut PatternStep,
        len: u32,
        repeat: c_int,
    ) -> c_int {
        // SAFETY: By the safety requirements. An LED has a trigger only while it has a device.
        let (led, steps) = unsafe {
            (
                Registered::from_raw(raw),
                slice::from_raw_parts_mut(steps, len as usize),
            )
        };
        from_result(|| T::pattern_set(led, steps, repeat).map(|()| 0))
    }

    /// # Safety
    ///
    /// `raw` must be the class device of a live `Self` with a trigger.
    unsafe extern "C" fn pattern_clear(raw: *mut bindings::led_classdev) -> c_int {
        // SAFETY: By the safety requirements. An LED has a trigger only while it has a device.
        T::pattern_clear(unsafe { Registered::from_raw(raw) });
        0
    }
}

impl<T: Operations> Deref for Registration<T> {
    type Target = Registered<T>;

    fn deref(&self) -> &Registered<T> {
        // SAFETY: By the type invariant.
        unsafe { Registered::from_raw(self.raw.as_ptr()) }
    }
}

impl<T: Operations> Drop for Registration<T> {
    fn drop(&mut self) {
        let raw = self.raw.as_ptr();

        // SAFETY: By the type invariant, `raw` is valid, and it is registered if `dev` is a device.
        // Once it is unregistered and its work has ended, the LED core no longer refers to it.
        // A consumer such as `leds-group-multicolor` may: `led_get()` gives a pointer that the core
        // never takes back. To stop using it is that consumer's duty, as with an LED of any driver.
        unsafe {
            let device = helpers::lumissil_led_device(raw);
            if !device.is_null() && from_err_ptr(device).is_ok() {
                helpers::lumissil_led_unregister(raw);
            }
            // The data is moved out first, because dropping it can free the memory that holds it.
            drop(helpers::lumissil_led_data(raw).cast::<Private<T>>().read());
        }
    }
}
