// SPDX-License-Identifier: GPL-2.0

//! Chips that share a clock through their SYNC pins.
//!
//! The datasheets let a chip become a clock input only while the clock output is off. A device tree
//! does not say which output feeds which input, so every output pauses while any input connects.
//! Until then, the input runs on its own oscillator.

use crate::{
    abstractions::static_list::StaticList,
    controller::Controller,
    model::board::SyncRole, //
};
use kernel::{
    prelude::*,
    sync::Arc, //
};

/// While this is locked, no other thread starts, pauses or stops an output.
static MEMBERS: StaticList<Arc<Controller>> = StaticList::new();

fn with_role(
    members: &[Arc<Controller>],
    role: SyncRole,
) -> impl Iterator<Item = &Arc<Controller>> {
    members
        .iter()
        .filter(move |member| member.board.sync_role == Some(role))
}

fn clock_runs(members: &[Arc<Controller>]) -> bool {
    with_role(members, SyncRole::Output).any(|output| output.hardware.lock().is_healthy())
}

impl Controller {
    /// Call this before the chip first runs.
    pub(crate) fn join_cascade(this: &Arc<Self>) -> Result {
        let Some(role) = this.board.sync_role else {
            return Ok(());
        };
        let mut members = MEMBERS.lock();
        members.push(this.clone())?;
        this.hardware.lock().programmer.clock_connected = role == SyncRole::Output;
        Ok(())
    }

    /// Call this once the chip has stopped.
    pub(crate) fn leave_cascade(&self) {
        MEMBERS
            .lock()
            .retain(|member| !core::ptr::eq(&**member, self));
    }

    /// Runs `operation` while the chip has a clock to scan by. Fails with `ENOLINK` if it has none.
    pub(crate) fn with_clock<T>(&self, operation: impl FnOnce() -> T) -> Result<T> {
        if self.board.sync_role != Some(SyncRole::Input) {
            return Ok(operation());
        }
        let members = MEMBERS.lock();
        clock_runs(&members).then(operation).ok_or(ENOLINK)
    }

    /// Keeps inputs from relying on this chip's clock, for as long as the result lives.
    pub(crate) fn reserve_clock(&self) -> impl Sized {
        (self.board.sync_role == Some(SyncRole::Output)).then(|| MEMBERS.lock())
    }

    /// Returns whether an input with LEDs that outlast a reboot depends on this chip's clock.
    pub(crate) fn clocks_retained_leds(&self) -> bool {
        self.board.sync_role == Some(SyncRole::Output)
            && with_role(&MEMBERS.lock(), SyncRole::Input)
                .any(|input| !input.board.retained.is_empty())
    }

    /// Does what the cascade needs after an update. The caller must hold no lock.
    pub(crate) fn tend_cascade(&self) {
        let Some(role) = self.board.sync_role else {
            return;
        };
        let mut hardware = self.hardware.lock();
        if !hardware.is_healthy() {
            return;
        }
        let was_rewritten = core::mem::take(&mut hardware.was_rewritten);
        let (is_connected, must_detect) = (
            hardware.programmer.clock_connected,
            hardware.detection_postponed,
        );
        drop(hardware);

        match role {
            SyncRole::Output if was_rewritten => {
                with_role(&MEMBERS.lock(), SyncRole::Input).for_each(|input| input.worker.wake());
            }
            SyncRole::Output => (),
            // Each worker retries its own chip, and an output that is back wakes the inputs.
            SyncRole::Input => {
                let is_connected = is_connected || self.connect_input().is_ok();
                if is_connected && must_detect {
                    let _ = self.detect_faults();
                }
            }
        }
    }

    fn connect_input(&self) -> Result {
        let members = MEMBERS.lock();
        let outputs = || with_role(&members, SyncRole::Output);

        // Asking an output that is failing would defeat its backoff.
        let is_failing = |output: &Arc<Self>| {
            let hardware = output.hardware.lock();
            hardware.is_running && !hardware.is_healthy()
        };
        if outputs().any(is_failing) {
            return Err(EAGAIN);
        }

        let result = outputs()
            .try_for_each(|output| output.set_clock(false))
            .and_then(|()| self.set_clock(true));
        for output in outputs() {
            let _ = output.set_clock(true);
        }
        result
    }

    fn set_clock(&self, connected: bool) -> Result {
        let mut hardware = self.hardware.lock();
        if hardware.is_running {
            hardware.programmer.clock_connected = connected;
            return self.update(&mut hardware);
        }
        // A stopped output must not start while others connect. A stopped input connects afresh.
        hardware.programmer.clock_connected =
            connected && self.board.sync_role == Some(SyncRole::Output);
        Ok(())
    }
}
