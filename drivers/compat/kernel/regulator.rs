// SPDX-License-Identifier: GPL-2.0

//! This module wraps regulators. The type of a regulator says whether it is enabled.

use crate::{
    bindings,
    device::Device,
    error::{
        from_err_ptr,
        to_result, //
    },
    prelude::*, //
};
use core::{
    marker::PhantomData,
    mem::ManuallyDrop, //
};

/// Whether a consumer asks for its supply to be on.
pub trait State {
    /// It does.
    const IS_ENABLED: bool;
}

/// The consumer asks for its supply to be on.
pub struct Enabled;

/// The consumer does not. Another may.
pub struct Disabled;

impl State for Enabled {
    const IS_ENABLED: bool = true;
}

impl State for Disabled {
    const IS_ENABLED: bool = false;
}

/// A consumer of a supply.
///
/// # Invariants
///
/// `self` owns what `regulator_get` returned, and has enabled it once if `S` says so.
pub struct Regulator<S: State>(*mut bindings::regulator, PhantomData<S>);

// SAFETY: The regulator core does its own locking.
unsafe impl<S: State> Send for Regulator<S> {}

/// A switch that failed.
pub struct Failure<S: State> {
    /// Why.
    pub error: Error,
    /// The consumer, as it was.
    pub regulator: Regulator<S>,
}

impl<S: State> Regulator<S> {
    /// Moves to the state `To`, if `status` says that C has.
    fn switched<To: State>(self, status: c_int) -> Result<Regulator<To>, Failure<S>> {
        match to_result(status) {
            Ok(()) => Ok(Regulator(ManuallyDrop::new(self).0, PhantomData)),
            Err(error) => Err(Failure {
                error,
                regulator: self,
            }),
        }
    }
}

impl Regulator<Disabled> {
    /// Gets the device's `<name>-supply`.
    pub fn get(device: &Device, name: &CStr) -> Result<Self> {
        // SAFETY: `device` is valid, and `name` is a C string.
        let raw = unsafe { bindings::regulator_get(device.as_raw(), name.as_char_ptr()) };
        Ok(Self(from_err_ptr(raw)?, PhantomData))
    }

    /// Asks for the supply to be on.
    pub fn try_into_enabled(self) -> Result<Regulator<Enabled>, Failure<Disabled>> {
        // SAFETY: By the type invariant.
        let status = unsafe { bindings::regulator_enable(self.0) };
        self.switched(status)
    }
}

impl Regulator<Enabled> {
    /// Withdraws the request.
    pub fn try_into_disabled(self) -> Result<Regulator<Disabled>, Failure<Enabled>> {
        // SAFETY: By the type invariant.
        let status = unsafe { bindings::regulator_disable(self.0) };
        self.switched(status)
    }
}

impl<S: State> Drop for Regulator<S> {
    fn drop(&mut self) {
        // SAFETY: By the type invariant.
        unsafe {
            if S::IS_ENABLED {
                bindings::regulator_disable(self.0);
            }
            bindings::regulator_put(self.0);
        }
    }
}
