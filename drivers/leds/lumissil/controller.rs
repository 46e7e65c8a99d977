// SPDX-License-Identifier: GPL-2.0

//! One chip at run time: it gives the chip's life its threads, locks and pins.
//!
//! Each lock's holder can reach only those further in, which fixes their order: the cascade, the
//! interrupt, the [`Hardware`], the LEDs behind the [`Listener`], and the [`Canvas`]. A wait for
//! runtime PM counts as the cascade for an input, and as the `Hardware` for any other chip.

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
    life::{
        Cascade as _,
        Hardware, //
    },
    wire::{
        ChipResult,
        Registers, //
    }, //
};
use cascade::Members;
use desk::{
    Desk,
    Errand, //
};
use host::KernelHost;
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

mod canvas;
mod cascade;
mod desk;
mod errands;
mod host;
mod power;
mod wires;

pub(crate) use canvas::Canvas;
pub(crate) use host::Listener;
pub(crate) use wires::Wires;

/// The chips that have an interrupt, and so may share its line.
type InterruptUsers = Peers<Fast, Controller>;

/// What drives one chip. Its methods use the bus only from kernel threads.
///
/// Its worker, its interrupt and its peers refer back to it, until [`Controller::tear_down`].
#[pin_data]
pub(crate) struct Controller {
    interrupt: Option<irq::Line<Self>>,
    #[pin]
    hardware: Mutex<Hardware<KernelHost>>,
    #[pin]
    desk: Desk,
    canvas: Arc<Canvas>,
}

impl Controller {
    // Its parts pass through the stack, and must not stay in the frame of probe.
    #[inline(never)]
    pub(crate) fn new(
        client: &I2cClient<Bound>,
        canvas: Arc<Canvas>,
        listener: Arc<dyn Listener>,
        wires: Wires,
        options: Registers,
    ) -> Result<Arc<Self>> {
        let interrupt = irq::Line::of(client, c"leds-lumissil")?;
        let host = KernelHost::new(canvas.clone(), listener);
        let hardware = Hardware::new(host, wires.bus, wires.power, options, interrupt.is_some());
        let reset_check_ms = canvas.board().reset_check_ms;
        let controller = pin_init!(Self {
            interrupt,
            hardware <- new_mutex!(hardware, "Controller::hardware"),
            desk <- Desk::new(reset_check_ms),
            canvas,
        });
        Arc::pin_init(controller, GFP_KERNEL)
    }

    pub(crate) fn canvas(&self) -> &Arc<Canvas> {
        &self.canvas
    }

    fn board(&self) -> &Board {
        self.canvas.board()
    }

    fn queue(&self) -> &Queue {
        self.canvas.worker.queue()
    }

    fn is(&self, role: SyncRole) -> bool {
        self.board().sync_role == Some(role)
    }

    /// Finds the chip as a bootloader has left it.
    pub(crate) fn take_over(&self) -> ChipResult {
        self.queue().run(|| self.hardware.lock().take_over())
    }

    /// Leaves the chip dark, and its faults on the canvas.
    pub(crate) fn reset_and_test(&self) -> ChipResult {
        let has_clock = self.with_clock(|| ()).is_ok();
        let faults = self
            .queue()
            .run(|| self.hardware.lock().reset_and_test(has_clock))?;
        self.canvas.replace_faults(faults);
        Ok(())
    }

    /// Sends the first picture.
    pub(crate) fn light(this: &Arc<Self>) -> ChipResult {
        if this.board().sync_role.is_some() {
            Members::lock().add(this.clone())?;
        }
        if this.interrupt.is_some() {
            InterruptUsers::lock().add(this.clone())?;
        }
        this.queue().run(|| this.hardware.lock().light())
    }

    /// Has the chip follow the canvas from here on. It fails if the interrupt cannot be had.
    pub(crate) fn start(this: &Arc<Self>) -> Result {
        Self::tend_interrupt(this)?;
        this.canvas.worker.start(this.clone());
        this.queue().run(|| this.tend_cascade());
        Ok(())
    }

    fn test_dots(&self) -> Result {
        Ok(self.while_awake(|| self.with_clock(|| self.hardware.lock().detect_faults()))??)
    }

    /// Runs `operation` while the chip has a clock to scan by. Fails with `ENOLINK` if it has none.
    fn with_clock<T>(&self, operation: impl FnOnce() -> T) -> Result<T> {
        if !self.is(SyncRole::Input) {
            return Ok(operation());
        }
        let cascade = Members::lock();
        cascade.has_clock().then(operation).ok_or(ENOLINK)
    }

    /// Holds the interrupt while the chip runs and the line behaves.
    fn tend_interrupt(this: &Arc<Self>) -> Result {
        let Some(line) = &this.interrupt else {
            return Ok(());
        };
        line.hold_if(this, || this.hardware.lock().wants_interrupt())
            .inspect_err(|_| this.hardware.lock().give_up_interrupt())
    }

    /// Decides whether a line that has stormed is stuck, once all chips on it answer.
    fn judge_interrupt(&self) {
        let shares_line = |other: &&Self| {
            let lines = self.interrupt.as_ref().zip(other.interrupt.as_ref());
            lines.is_some_and(|(own, other)| own.is_same_as(other))
        };
        let users = InterruptUsers::lock();
        let chips = users.iter().filter(shares_line);
        let least = chips.map(|chip| chip.canvas.healthy_ms()).min();
        drop(users);
        if let Some(Some(least)) = least {
            self.hardware.lock().judge_interrupt(least);
        }
    }

    /// Does what the cascade needs after an update.
    fn tend_cascade(&self) {
        if self.board().sync_role.is_none() {
            return;
        }
        let duty = self.hardware.lock().take_duty();
        if let Some(duty) = duty {
            Members::lock().attend(duty);
        }
        let is_test_due = self.hardware.lock().is_test_due();
        if is_test_due {
            let _ = self.test_dots();
        }
    }
}

impl Job for Controller {
    fn run(this: &Arc<Self>) {
        // Before, so that a new pattern can have INTB, and after, for a chip that is back.
        let _ = Self::tend_interrupt(this);
        let mut is_updated = false;
        this.desk.serve(|errand| {
            is_updated = errand == Errand::Update;
            this.run_errand(errand)
        });

        let mut hardware = this.hardware.lock();
        let next = hardware.serve(is_updated);
        let (must_wake, awaits_verdict) = (hardware.must_wake(), hardware.awaits_verdict());
        drop(hardware);
        if must_wake {
            runtime_pm::wake(this.canvas.device());
        }
        if awaits_verdict {
            this.judge_interrupt();
        }
        let _ = Self::tend_interrupt(this);
        this.tend_cascade();
        if let Some(time) = next {
            let delay = time.saturating_sub(this.canvas.now()).min(i32::MAX as u64);
            this.canvas.worker.wake_after(delay as u32);
        }
    }
}

impl irq::Handler for Controller {
    fn handle(&self) -> bool {
        let came = self.canvas.now();
        let mut hardware = self.hardware.lock();
        let is_own = hardware.serve_interrupt(came);
        if !hardware.trusts_interrupt() {
            drop(hardware);
            // This thread has real-time priority, and must let the worker come to free it.
            fsleep(Delta::from_millis(10));
        }
        is_own
    }
}
