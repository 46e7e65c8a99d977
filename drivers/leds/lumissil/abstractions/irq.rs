// SPDX-License-Identifier: GPL-2.0

//! The interrupt of an I2C client, handled in a thread.
//!
//! `kernel::irq` cannot serve, because only buses within the `kernel` crate can make its requests.
//!
//! C header: [`include/linux/interrupt.h`](srctree/include/linux/interrupt.h)

use super::i2c::raw_client;
use kernel::{
    bindings,
    device::Bound,
    error::to_result,
    i2c::I2cClient,
    irq::IrqReturn,
    prelude::*,
    sync::Arc, //
};

/// Handles an interrupt in a context that may sleep.
pub(crate) trait Handler: Send + Sync + 'static {
    fn handle(&self) -> IrqReturn;
}

/// A requested interrupt, which other devices may share. Dropping it waits for the handler.
///
/// # Invariants
///
/// `number` is requested, with the address of the `T` as its cookie.
pub(crate) struct Registration<T: Handler> {
    number: c_uint,
    handler: Arc<T>,
}

impl<T: Handler> Registration<T> {
    /// Requests the client's interrupt, if it has one. The line is masked while `handler` runs.
    pub(crate) fn new(
        client: &I2cClient<Bound>,
        name: &'static CStr,
        handler: Arc<T>,
    ) -> Result<Option<Self>> {
        // SAFETY: `client` is valid, and `irq` does not change while it is bound.
        let Ok(number @ 1..) = c_uint::try_from(unsafe { (*raw_client(client)).irq }) else {
            return Ok(None);
        };

        // SAFETY: `name` is static, and the cookie is a `T` that `handler` keeps alive until the
        // interrupt is freed.
        to_result(unsafe {
            bindings::request_threaded_irq(
                number,
                None,
                Some(Self::run),
                (bindings::IRQF_SHARED | bindings::IRQF_ONESHOT) as c_ulong,
                name.as_char_ptr(),
                Arc::as_ptr(&handler).cast_mut().cast(),
            )
        })?;
        // INVARIANT: The request succeeded.
        Ok(Some(Self { number, handler }))
    }

    /// # Safety
    ///
    /// `cookie` must point to a live `T`.
    unsafe extern "C" fn run(_number: c_int, cookie: *mut c_void) -> bindings::irqreturn_t {
        // SAFETY: By the safety requirements.
        let handler = unsafe { &*cookie.cast::<T>() };
        bindings::irqreturn(handler.handle() as c_uint)
    }
}

impl<T: Handler> Drop for Registration<T> {
    fn drop(&mut self) {
        // SAFETY: By the type invariant, the interrupt is requested with this cookie.
        unsafe { bindings::free_irq(self.number, Arc::as_ptr(&self.handler).cast_mut().cast()) };
    }
}
