// SPDX-License-Identifier: GPL-2.0

//! This module runs one chip. It provides the worker, the locks and the pins that [`Hardware`]
//! needs.
//!
//! Only the worker uses the `Hardware`, and so the bus. All code that it runs is in [`worker`].
//! Other threads call the functions in [`requests`], which ask the worker and wait for its reply.
//!
//! The cascade is the one exception. To change the clock of a cascade, the worker of one member
//! uses the `Hardware` of the other members too. That is why the `Hardware` has a lock.

use crate::{
    abstractions::irq,
    chip::{
        Board,
        SyncRole, //
    },
    regcache::RegisterCache,
    state::Hardware, //
};
use kernel::{
    device::Bound,
    i2c::I2cClient,
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    }, //
};
use platform::KernelPlatform;
use request_queue::RequestQueue;

mod dimmer;
mod platform;
mod request_queue;
mod requests;
mod resources;
mod shared;
mod worker;

pub(crate) use dimmer::Dimmer;
pub(crate) use platform::Listener;
pub(crate) use request_queue::RequestError;
pub(crate) use resources::Resources;
pub(crate) use shared::SharedData;

/// Drives one chip.
///
/// The worker, the interrupt handler and the lists of peers hold references to the controller.
/// [`Controller::tear_down`] drops them.
#[pin_data]
pub(crate) struct Controller {
    interrupt: Option<irq::Line<Self>>,
    #[pin]
    hardware: Mutex<Hardware<KernelPlatform>>,
    #[pin]
    request_queue: RequestQueue,
    shared: Arc<SharedData>,
}

impl Controller {
    /// Creates the controller and starts its worker, which leaves the chip alone until it gets a
    /// request.
    // The parts of the controller are built on the stack. If this function were inlined, they would
    // stay in the stack frame of probe.
    #[inline(never)]
    pub(crate) fn new(
        client: &I2cClient<Bound>,
        shared: Arc<SharedData>,
        listener: Arc<dyn Listener>,
        resources: Resources,
        options: RegisterCache,
    ) -> Result<Arc<Self>> {
        let interrupt = irq::Line::of(client, c"leds-lumissil")?;
        let platform = KernelPlatform::new(shared.clone(), listener);
        let hardware = Hardware::new(
            platform,
            resources.bus,
            resources.power,
            options,
            interrupt.is_some(),
        );
        let reset_check_ms = shared.board().reset_check_ms;
        let controller = pin_init!(Self {
            interrupt,
            hardware <- new_mutex!(hardware, "Controller::hardware"),
            request_queue <- RequestQueue::new(reset_check_ms),
            shared,
        });
        let this = Arc::pin_init(controller, GFP_KERNEL)?;
        this.shared.worker.start(this.clone());
        Ok(this)
    }

    pub(crate) fn shared(&self) -> &Arc<SharedData> {
        &self.shared
    }

    fn board(&self) -> &Board {
        self.shared.board()
    }

    fn is(&self, role: SyncRole) -> bool {
        self.board().sync_role == Some(role)
    }
}
