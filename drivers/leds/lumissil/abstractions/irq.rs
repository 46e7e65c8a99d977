// SPDX-License-Identifier: GPL-2.0

//! This module handles the interrupt of an I2C client in a thread.
//!
//! `kernel::irq` cannot be used, because only buses within the `kernel` crate can create its
//! requests.
//!
//! C header: [`include/linux/interrupt.h`](srctree/include/linux/interrupt.h)

use super::{
    binding::{
        self,
        WhileBound, //
    },
    helpers,
    i2c, //
};
use core::ptr;
use kernel::{
    bindings,
    device::Bound,
    error::to_result,
    i2c::I2cClient,
    prelude::*,
    sync::{
        new_mutex,
        Arc, //
    }, //
};

/// Handles an interrupt in a context that may sleep. The line is masked meanwhile.
pub(crate) trait Handler: Send + Sync + 'static {
    /// Returns whether the interrupt was this device's.
    fn handle(&self) -> bool;
}

/// A client's interrupt, which other devices may share. It cannot be requested after the unbind.
pub(crate) struct Line<T: Handler> {
    number: c_uint,
    name: &'static CStr,
    request: WhileBound<Option<Registration<T>>>,
}

impl<T: Handler> Line<T> {
    /// Returns the client's interrupt, if it has one, without requesting it.
    pub(crate) fn of(client: &I2cClient<Bound>, name: &'static CStr) -> Result<Option<Self>> {
        // SAFETY: `client` is valid, and `irq` does not change while it is bound.
        let number = unsafe { helpers::lumissil_i2c_irq(i2c::raw_client(client)) };
        let Ok(number @ 1..) = c_uint::try_from(number) else {
            return Ok(None);
        };
        Ok(Some(Self {
            number,
            name,
            request: binding::hold(client.as_ref(), new_mutex!(Some(None), "irq::Line"))?,
        }))
    }

    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        self.number == other.number
    }

    /// Requests the interrupt, unless that has been done.
    pub(crate) fn request(&self, handler: &Arc<T>) -> Result {
        let mut bound = self.request.lock();
        let request = (*bound).as_mut().ok_or(ENODEV)?;
        if request.is_some() {
            return Ok(());
        }
        // SAFETY: The name is static, and the new `Registration` keeps the cookie alive.
        to_result(unsafe {
            bindings::request_threaded_irq(
                self.number,
                None,
                Some(Self::run),
                (bindings::IRQF_SHARED | bindings::IRQF_ONESHOT) as c_ulong,
                self.name.as_char_ptr(),
                cookie(handler),
            )
        })?;
        // INVARIANT: The request succeeded.
        *request = Some(Registration {
            number: self.number,
            handler: handler.clone(),
        });
        Ok(())
    }

    /// Frees the interrupt if it is requested. This waits for all running handlers of the line.
    pub(crate) fn free(&self) {
        if let Some(request) = &mut *self.request.lock() {
            *request = None;
        }
    }

    /// # Safety
    ///
    /// `cookie` must point to a live `T`.
    unsafe extern "C" fn run(_number: c_int, cookie: *mut c_void) -> bindings::irqreturn_t {
        // SAFETY: By the safety requirements.
        match unsafe { &*cookie.cast::<T>() }.handle() {
            true => bindings::irqreturn::IRQ_HANDLED,
            false => bindings::irqreturn::IRQ_NONE,
        }
    }
}

/// # Invariants
///
/// `number` is requested, with the address of `*handler` as its cookie.
struct Registration<T> {
    number: c_uint,
    handler: Arc<T>,
}

impl<T> Drop for Registration<T> {
    fn drop(&mut self) {
        // SAFETY: By the type invariant.
        unsafe { helpers::lumissil_free_irq(self.number, cookie(&self.handler)) };
    }
}

fn cookie<T>(handler: &Arc<T>) -> *mut c_void {
    ptr::from_ref::<T>(handler).cast_mut().cast()
}
