// SPDX-License-Identifier: GPL-2.0

//! This module runs one chip. It provides the threads, locks and pins that [`Hardware`] needs.
//!
//! Locks are taken in this order: the cascade, the interrupt, the [`Hardware`], the LEDs behind the
//! [`Listener`], and the [`SharedData`]. The runtime PM callbacks take locks too. So a thread that
//! waits for runtime PM must be allowed to take the cascade's lock if the chip is a sync input, and
//! the `Hardware` lock for any other chip.

use crate::{
    abstractions::{
        irq,
        peers::{
            Fast,
            Peers, //
        },
        runtime_pm,
        work::{
            Job,
            Queue, //
        }, //
    },
    chip::{
        Board,
        SyncRole, //
    },
    regcache::{
        ChipResult,
        RegisterCache, //
    }, //
    state::{
        Cascade as _,
        Hardware, //
    },
};
use cascade::Members;
use kernel::{
    device::Bound,
    i2c::I2cClient,
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    },
    time::{
        delay::fsleep,
        Delta, //
    }, //
};
use platform::KernelPlatform;
use request_queue::{
    Request, //
    RequestQueue,
};

mod cascade;
mod platform;
mod power;
mod request_queue;
mod requests;
mod resources;
mod shared;

pub(crate) use platform::Listener;
pub(crate) use resources::Resources;
pub(crate) use shared::SharedData;

/// The chips that have an interrupt, and so may share its line.
type InterruptUsers = Peers<Fast, Controller>;

/// Drives one chip. Its methods use the bus only from kernel threads.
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
        Arc::pin_init(controller, GFP_KERNEL)
    }

    pub(crate) fn shared(&self) -> &Arc<SharedData> {
        &self.shared
    }

    fn board(&self) -> &Board {
        self.shared.board()
    }

    fn queue(&self) -> &Queue {
        self.shared.worker.queue()
    }

    fn is(&self, role: SyncRole) -> bool {
        self.board().sync_role == Some(role)
    }

    /// Powers the chip without resetting it, so that it keeps what a bootloader has lit.
    pub(crate) fn take_over(&self) -> ChipResult {
        self.queue().run(|| self.hardware.lock().take_over())
    }

    /// Resets the chip, runs the first detection and stores its result. The chip is left dark.
    pub(crate) fn reset_and_detect(&self) -> ChipResult {
        let has_clock = self.with_clock(|| ()).is_ok();
        let faults = self
            .queue()
            .run(|| self.hardware.lock().reset_and_detect(has_clock))?;
        self.shared.replace_faults(faults);
        Ok(())
    }

    /// Sends the first picture.
    pub(crate) fn send_first_picture(this: &Arc<Self>) -> ChipResult {
        if this.board().sync_role.is_some() {
            Members::lock().add(this.clone())?;
        }
        if this.interrupt.is_some() {
            InterruptUsers::lock().add(this.clone())?;
        }
        this.queue()
            .run(|| this.hardware.lock().send_first_picture())
    }

    /// Starts the worker, which keeps the chip equal to the shadow from now on. Fails if the
    /// interrupt cannot be requested.
    pub(crate) fn start(this: &Arc<Self>) -> Result {
        Self::update_interrupt(this)?;
        this.shared.worker.start(this.clone());
        this.queue().run(|| this.update_cascade());
        Ok(())
    }

    fn run_detection(&self) -> Result {
        Ok(self.while_awake(|| self.with_clock(|| self.hardware.lock().detect_faults()))??)
    }

    /// Runs `operation`, and keeps a sync input's clock running meanwhile. Fails with `ENOLINK` if
    /// the input has no clock.
    fn with_clock<T>(&self, operation: impl FnOnce() -> T) -> Result<T> {
        if !self.is(SyncRole::Input) {
            return Ok(operation());
        }
        let cascade = Members::lock();
        cascade.has_clock().then(operation).ok_or(ENOLINK)
    }

    /// Requests the interrupt if the chip runs and the line is not stuck, and frees it otherwise.
    fn update_interrupt(this: &Arc<Self>) -> Result {
        let Some(line) = &this.interrupt else {
            return Ok(());
        };
        line.hold_if(this, || this.hardware.lock().wants_interrupt())
            .inspect_err(|_| this.hardware.lock().stop_using_interrupt())
    }

    /// Decides whether a line that has had an interrupt storm is stuck. The decision waits until
    /// all chips on the line answer.
    fn evaluate_storm(&self) {
        let shares_line = |other: &&Self| {
            let lines = self.interrupt.as_ref().zip(other.interrupt.as_ref());
            lines.is_some_and(|(own, other)| own.is_same_as(other))
        };
        let users = InterruptUsers::lock();
        let chips = users.iter().filter(shares_line);
        let least = chips.map(|chip| chip.shared.healthy_ms()).min();
        drop(users);
        if let Some(Some(least)) = least {
            self.hardware.lock().evaluate_storm(least);
        }
    }

    /// Tells the cascade if the state of this chip has changed, and runs a detection that has been
    /// waiting for a clock.
    fn update_cascade(&self) {
        if self.board().sync_role.is_none() {
            return;
        }
        let cascade_action = self.hardware.lock().take_cascade_action();
        if let Some(cascade_action) = cascade_action {
            Members::lock().run_action(cascade_action);
        }
        let is_detection_due = self.hardware.lock().is_detection_due();
        if is_detection_due {
            let _ = self.run_detection();
        }
    }
}

impl Job for Controller {
    fn run(this: &Arc<Self>) {
        // The interrupt is updated before the bus work, so that a new pattern can use INTB. It is
        // updated again afterwards, in case an unreachable chip has answered.
        let _ = Self::update_interrupt(this);
        let mut is_updated = false;
        this.request_queue.run_pending(|request| {
            is_updated = request == Request::Update;
            this.run_request(request)
        });

        let mut hardware = this.hardware.lock();
        let next = hardware.serve(is_updated);
        let (must_wake, is_storm_unresolved) =
            (hardware.must_wake(), hardware.is_storm_unresolved());
        drop(hardware);
        if must_wake {
            runtime_pm::wake(this.shared.device());
        }
        if is_storm_unresolved {
            this.evaluate_storm();
        }
        let _ = Self::update_interrupt(this);
        this.update_cascade();
        if let Some(time) = next {
            let delay = time.saturating_sub(this.shared.now()).min(i32::MAX as u64);
            this.shared.worker.wake_after(delay as u32);
        }
    }
}

impl irq::Handler for Controller {
    fn handle(&self) -> bool {
        let came = self.shared.now();
        let mut hardware = self.hardware.lock();
        let is_own = hardware.serve_interrupt(came);
        if !hardware.uses_interrupt() {
            drop(hardware);
            // This thread has real-time priority. It must sleep, or the worker could never run and
            // free the interrupt.
            fsleep(Delta::from_millis(10));
        }
        is_own
    }
}
