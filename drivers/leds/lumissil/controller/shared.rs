// SPDX-License-Identifier: GPL-2.0

//! This module holds the data that the LED callbacks share with the worker. Nothing here waits for
//! the bus.

use super::Controller;
use crate::{
    abstractions::work::{
        Queue,
        Worker, //
    },
    chip::{
        Board,
        Faults, //
    },
    picture::Shadow, //
    state::Health,
};
use core::ops::DerefMut;
use kernel::{
    device::Device,
    new_spinlock_irq,
    prelude::*,
    sync::{
        aref::ARef,
        new_mutex,
        Arc,
        Mutex,
        SpinLockIrq, //
    },
    time::{
        BootTime,
        Instant, //
    }, //
};

/// Everything about a chip that can be known without using the bus.
#[pin_data]
pub(crate) struct SharedData {
    device: ARef<Device>,
    board: KBox<Board>,
    epoch: Instant<BootTime>,
    #[pin]
    shadow: SpinLockIrq<Shadow>,
    #[pin]
    faults: Mutex<Option<Faults>>,
    #[pin]
    health: Mutex<Health>,
    #[pin]
    pub(super) worker: Worker<Controller>,
}

impl SharedData {
    // The shadow is built on the stack. If this function were inlined, the shadow would stay in the
    // stack frame of probe.
    #[inline(never)]
    pub(crate) fn new(device: &Device, board: KBox<Board>) -> Result<Arc<Self>> {
        let shadow = board.new_shadow()?;
        let queue = Queue::new(device)?;
        let shared = pin_init!(Self {
            device: device.into(),
            board,
            epoch: Instant::now(),
            shadow <- new_spinlock_irq!(shadow, "SharedData::shadow"),
            faults <- new_mutex!(None, "SharedData::faults"),
            health <- new_mutex!(Health::default(), "SharedData::health"),
            worker <- Worker::new(queue),
        });
        Arc::pin_init(shared, GFP_KERNEL)
    }

    pub(crate) fn device(&self) -> &Device {
        &self.device
    }

    pub(crate) fn board(&self) -> &Board {
        &self.board
    }

    /// Returns the milliseconds since probe.
    // This has dozens of callers, and each inlined copy would contain a 64-bit division.
    #[inline(never)]
    pub(crate) fn now(&self) -> u64 {
        self.epoch.elapsed().as_millis() as u64
    }

    /// Locks the shadow. It can be called in any context. A caller that changes the shadow must
    /// also cause an update.
    pub(crate) fn shadow(&self) -> impl DerefMut<Target = Shadow> + '_ {
        self.shadow.lock()
    }

    /// Changes the shadow and wakes the worker. It can be called in any context.
    pub(crate) fn change<T>(&self, change: impl FnOnce(&mut Shadow) -> T) -> T {
        let result = change(&mut self.shadow());
        self.worker.wake();
        result
    }

    /// Like [`Self::change`], for a change of dots alone. It does not wake the worker again if
    /// earlier changes are still pending.
    pub(crate) fn draw(&self, draw: impl FnOnce(&mut Shadow)) {
        let mut shadow = self.shadow();
        let worker_knows = shadow.has_changes();
        draw(&mut shadow);
        let must_wake = !worker_knows && (shadow.has_changes() || shadow.has_pattern_events());
        drop(shadow);

        if must_wake {
            self.worker.wake();
        }
    }

    /// Returns the result of the last successful detection.
    pub(crate) fn faults(&self) -> Option<Faults> {
        *self.faults.lock()
    }

    pub(super) fn replace_faults(&self, faults: Option<Faults>) -> Option<Faults> {
        core::mem::replace(&mut self.faults.lock(), faults)
    }

    pub(crate) fn health(&self) -> Health {
        *self.health.lock()
    }

    pub(super) fn replace_health(&self, health: Health) -> Health {
        core::mem::replace(&mut self.health.lock(), health)
    }

    /// Returns for how long the chip has been answering, if it is.
    pub(super) fn healthy_ms(&self) -> Option<u64> {
        let since = self.health().healthy_since?;
        Some(self.now().saturating_sub(since))
    }
}
