// SPDX-License-Identifier: GPL-2.0

//! This module passes the brightness of a dimmer to the shadows of its chips.
//!
//! The chips may bind and unbind in any order. So a [`Dimmer`] is made by whichever of them comes
//! first, and lives until the last has left. Its LED exists while its own controller is bound.

use super::SharedData;
use crate::{
    abstractions::peers::{
        Fast,
        Peers, //
    },
    description::DimmerRef,
    picture::DimmerSlot, //
};
use kernel::{
    new_spinlock_irq,
    prelude::*,
    sync::{
        Arc,
        SpinLockIrq, //
    }, //
};

/// One chip of a dimmer.
#[derive(Clone)]
struct DimmedChip {
    shared: Arc<SharedData>,
    slot: DimmerSlot,
}

impl DimmedChip {
    fn is(&self, shared: &SharedData) -> bool {
        core::ptr::eq(&*self.shared, shared)
    }
}

struct State {
    brightness: u8,
    chips: KVec<DimmedChip>,
}

impl State {
    fn has_owner(&self) -> bool {
        self.chips.iter().any(|chip| chip.slot == DimmerSlot::Own)
    }

    #[inline(never)]
    fn set(&mut self, brightness: u8) {
        self.brightness = brightness;
        for DimmedChip { shared, slot } in &self.chips {
            shared.change(|shadow| shadow.settings.dimmers[*slot as usize] = brightness);
        }
    }
}

/// Lets a chip that binds later find the dimmer. The lock of their list also keeps two chips from
/// joining or leaving at once.
struct Membership {
    phandle: Option<u32>,
    dimmer: Arc<Dimmer>,
    chip: DimmedChip,
}

/// Scales the light of one or more chips. Its lock is taken before that of a shadow.
#[pin_data]
pub(crate) struct Dimmer {
    #[pin]
    state: SpinLockIrq<State>,
}

impl Dimmer {
    /// Lets a dimmer scale the chip from now on, until [`Self::leave_all`].
    #[inline(never)]
    pub(crate) fn join(
        shared: &Arc<SharedData>,
        slot: DimmerSlot,
        reference: DimmerRef,
    ) -> Result<Arc<Self>> {
        let DimmerRef {
            phandle,
            first_brightness,
        } = reference;
        let mut members = Peers::<Fast, Membership>::lock();
        let is_same = |member: &&Membership| phandle.is_some() && member.phandle == phandle;
        let found = members
            .iter()
            .find(is_same)
            .map(|member| member.dimmer.clone());
        let dimmer = found.map_or_else(|| Self::new(first_brightness), Ok)?;

        // No memory can be allocated under the dimmer's lock, so its list is replaced.
        let chip = DimmedChip {
            shared: shared.clone(),
            slot,
        };
        let mut chips = KVec::new();
        for other in members.iter().filter(is_same) {
            chips.push(other.chip.clone(), GFP_KERNEL)?;
        }
        chips.push(chip.clone(), GFP_KERNEL)?;
        let member = Membership {
            phandle,
            dimmer: dimmer.clone(),
            chip,
        };
        members.add(Arc::new(member, GFP_KERNEL)?)?;

        let mut state = dimmer.state.lock();
        core::mem::swap(&mut state.chips, &mut chips);
        let brightness = match slot {
            DimmerSlot::Own => first_brightness,
            DimmerSlot::Linked => state.brightness,
        };
        state.set(brightness);
        let is_stuck_dark = brightness == 0 && !state.has_owner();
        drop(state);
        if is_stuck_dark {
            dev_info!(
                shared.device(),
                "dark until the chip with its dimmer is bound\n"
            );
        }
        Ok(dimmer)
    }

    fn new(brightness: u8) -> Result<Arc<Self>> {
        let state = State {
            brightness,
            chips: KVec::new(),
        };
        let dimmer = pin_init!(Self {
            state <- new_spinlock_irq!(state, "Dimmer::state"),
        });
        Arc::pin_init(dimmer, GFP_KERNEL)
    }

    /// Takes a chip off its dimmers. Calling it twice does no harm.
    ///
    /// The other chips of its own dimmer are no longer dimmed, because no one could light them
    /// otherwise.
    pub(crate) fn leave_all(shared: &SharedData) {
        let mut members = Peers::<Fast, Membership>::lock();
        for member in members.iter().filter(|member| member.chip.is(shared)) {
            let mut state = member.dimmer.state.lock();
            // The membership holds the chip's data too, so nothing is freed under this lock.
            state.chips.retain(|chip| !chip.is(shared));
            if member.chip.slot == DimmerSlot::Own {
                state.set(u8::MAX);
            }
        }
        members.remove_where(|member| member.chip.is(shared));
    }

    /// Sets the brightness. It can be called in any context.
    ///
    /// It does nothing once the dimmer's own chip has left. The LED core turns an LED off when it
    /// unregisters it, and that must not darken the other chips.
    pub(crate) fn set(&self, brightness: u8) {
        let mut state = self.state.lock();
        if state.brightness != brightness && state.has_owner() {
            state.set(brightness);
        }
    }
}
