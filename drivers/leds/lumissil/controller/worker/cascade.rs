// SPDX-License-Identifier: GPL-2.0

//! This module has the worker's side of the cascade. It is the only place where a worker uses the
//! [`Hardware`] of another chip.
//!
//! Connecting a cascade takes messages to all members in a fixed order, and no member may change in
//! between. If one worker asked the others to send those messages, two workers could wait for each
//! other. If all members shared a worker, one stalled bus would freeze the pictures of all members.
//! So the worker that holds the cascade's lock sends the messages itself.
//!
//! A worker takes the cascade's lock before the lock of any `Hardware`.

use crate::{
    abstractions::peers::{
        Peers,
        Slow, //
    },
    chip::SyncRole,
    controller::{
        platform::KernelPlatform,
        Controller, //
    },
    description,
    state::{
        Cascade,
        CascadeAction,
        Hardware, //
    }, //
};
use core::ops::DerefMut;
use kernel::{
    prelude::*,
    sync::Arc, //
};

/// Gives exclusive access to the cascade. Only its members take this lock, because it is held
/// across transfers.
pub(super) type Members = Peers<Slow, Controller>;

impl Cascade for Members {
    type Platform = KernelPlatform;

    fn members(
        &self,
        role: SyncRole,
    ) -> impl Iterator<Item: DerefMut<Target = Hardware<KernelPlatform>>> {
        self.iter()
            .filter(move |member| member.is(role))
            .map(|member| member.hardware.lock())
    }

    fn wake_outputs(&self) {
        for member in self.iter().filter(|member| member.is(SyncRole::Output)) {
            drop(member.keep_awake());
        }
    }

    fn described_outputs(&self) -> usize {
        description::count_sync_outputs()
    }
}

impl Controller {
    /// Locks the cascade if this chip has a sync role.
    pub(super) fn lock_cascade(&self) -> Option<Members> {
        self.board().sync_role.map(|_| Members::lock())
    }

    pub(super) fn join_cascade(this: &Arc<Self>) -> Result {
        this.lock_cascade()
            .map_or(Ok(()), |mut members| members.add(this.clone()))
    }

    pub(super) fn leave_cascade(&self) {
        if let Some(mut members) = self.lock_cascade() {
            members.remove(self);
            if self.is(SyncRole::Output) {
                members.run_action(CascadeAction::ConnectInputs);
            }
        }
    }

    /// Runs `operation`, and keeps a sync input's clock running meanwhile. Fails with `ENOLINK` if
    /// the input has no clock.
    pub(super) fn with_clock<T>(&self, operation: impl FnOnce() -> T) -> Result<T> {
        if !self.is(SyncRole::Input) {
            return Ok(operation());
        }
        let cascade = Members::lock();
        cascade.has_clock().then(operation).ok_or(ENOLINK)
    }

    /// Tells the cascade if the state of this chip has changed, and runs a detection that has been
    /// waiting for a clock.
    pub(super) fn update_cascade(&self) {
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
