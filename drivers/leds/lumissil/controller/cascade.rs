// SPDX-License-Identifier: GPL-2.0

//! This module finds the members of the cascade among the module's devices.

use super::{
    platform::KernelPlatform,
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
    state::{
        Cascade,
        Hardware, //
    }, //
};
use core::ops::DerefMut;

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
            runtime_pm::wake(member.shared.device());
        }
    }

    fn described_outputs(&self) -> usize {
        description::count_sync_outputs()
    }
}
