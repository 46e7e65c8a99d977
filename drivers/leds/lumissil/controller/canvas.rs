// SPDX-License-Identifier: GPL-2.0

//! The part of a controller that LEDs draw on. Nothing here waits for the bus.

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
    life::Health,
    picture::Shadow, //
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

/// What is known of a chip without asking it.
#[pin_data]
pub(crate) struct Canvas {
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

impl Canvas {
    // The shadow passes through the stack, and must not stay in the frame of probe.
    #[inline(never)]
    pub(crate) fn new(device: &Device, board: KBox<Board>) -> Result<Arc<Self>> {
        let shadow = Shadow::new(board.geometry().dot_count())?;
        let queue = Queue::new(device)?;
        let canvas = pin_init!(Self {
            device: device.into(),
            board,
            epoch: Instant::now(),
            shadow <- new_spinlock_irq!(shadow, "Canvas::shadow"),
            faults <- new_mutex!(None, "Canvas::faults"),
            health <- new_mutex!(Health::default(), "Canvas::health"),
            worker <- Worker::new(queue),
        });
        Arc::pin_init(canvas, GFP_KERNEL)
    }

    pub(crate) fn device(&self) -> &Device {
        &self.device
    }

    pub(crate) fn board(&self) -> &Board {
        &self.board
    }

    /// Returns the milliseconds since probe.
    pub(crate) fn now(&self) -> u64 {
        self.epoch.elapsed().as_millis() as u64
    }

    /// Gives the shadow, in any context. Whoever changes it must see to an update.
    pub(crate) fn shadow(&self) -> impl DerefMut<Target = Shadow> + '_ {
        self.shadow.lock()
    }

    /// Changes the shadow and wakes the worker. It can be called in any context.
    pub(crate) fn change<T>(&self, change: impl FnOnce(&mut Shadow) -> T) -> T {
        let result = change(&mut self.shadow());
        self.worker.wake();
        result
    }

    /// Like [`Self::change`] for dots alone. It spares the worker a call that it has had already.
    pub(crate) fn draw(&self, draw: impl FnOnce(&mut Shadow)) {
        let mut shadow = self.shadow();
        let worker_knows = shadow.has_changes();
        draw(&mut shadow);
        let must_wake = !worker_knows && shadow.has_changes();
        drop(shadow);

        if must_wake {
            self.worker.wake();
        }
    }

    /// Returns what the last detection to succeed has found.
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
