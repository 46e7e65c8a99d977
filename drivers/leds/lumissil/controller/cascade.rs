// SPDX-License-Identifier: GPL-2.0

//! Finds the members of the cascade among the module's devices.

use super::{
    host::KernelHost,
    Controller, //
};
use crate::{
    abstractions::{
        peers::{
            Peers,
            Slow, //
        },
        runtime_pm, //
    },
    chip::SyncRole,
    description,
    life::{
        Cascade,
        Hardware, //
    }, //
};
use core::ops::DerefMut;

/// Sole access to the cascade. Only its members take this lock, as it is held across transfers.
pub(super) type Members = Peers<Slow, Controller>;

impl Cascade for Members {
    type Host = KernelHost;

    fn members(
        &self,
        role: SyncRole,
    ) -> impl Iterator<Item: DerefMut<Target = Hardware<KernelHost>>> {
        self.iter()
            .filter(move |member| member.is(role))
            .map(|member| member.hardware.lock())
    }

    fn wake_outputs(&self) {
        for member in self.iter().filter(|member| member.is(SyncRole::Output)) {
            runtime_pm::wake(member.canvas.device());
        }
    }

    fn described_outputs(&self) -> usize {
        description::count_sync_outputs()
    }
}
