// SPDX-License-Identifier: GPL-2.0

//! Chips that share a clock through their SYNC pins.
//!
//! No datasheet says what an input does without a clock. Its scan might freeze, and hold one row at
//! peak current. So an input runs on its own oscillator unless every output does run: a device tree
//! does not say which output feeds which input.
//!
//! A chip may become an input only while the outputs are off. The inputs are dark for that moment.
//! So an input stays one in its sleep, and the outputs sleep only while all inputs do.

use super::{
    state::Event,
    Duty,
    Hardware,
    Host, //
};
use crate::chip::SyncRole::{
    self,
    Input,
    Output, //
};
use core::ops::DerefMut;

/// A shorter wait for an output may be just the order of probing, and is not worth a log line.
const PATIENCE_MS: u64 = 5000;

/// All such chips. While one thread has this, no other stops a member, changes a SYNC pin, or has
/// an input sleep or wake.
pub(crate) trait Cascade {
    type Host: Host;

    /// Takes each member with that role in turn.
    fn members(
        &self,
        role: SyncRole,
    ) -> impl Iterator<Item: DerefMut<Target = Hardware<Self::Host>>>;

    /// Counts the outputs of the board that are bound or could be.
    fn described_outputs(&self) -> usize;

    /// Returns whether an input would have a clock to scan by.
    fn has_clock(&self) -> bool {
        self.members(Output)
            .any(|output| output.state().is_healthy())
    }

    /// Has the host wake each output, and waits for that.
    fn wake_outputs(&self);

    fn attend(&self, duty: Duty) {
        match duty {
            Duty::ConnectInputs => {
                let has_awake_input = self.members(Input).any(|input| input.state().may_scan());
                need_outputs(self, has_awake_input);
                connect_inputs(self);
            }
            Duty::DetachInputs => running_inputs(self).for_each(|mut input| input.detach()),
        }
    }

    /// Wakes the outputs, and then the input that `take` gives.
    fn wake_input<T: DerefMut<Target = Hardware<Self::Host>>>(&self, take: impl FnOnce() -> T) {
        need_outputs(self, true);
        let has_clock = self.members(Output).all(|output| output.state().scans());
        let mut input = take();
        if !has_clock {
            input.note(Event::Detach);
        }
        input.wake();
    }

    /// Returns whether every member must be retained while the system sleeps.
    ///
    /// A retained input needs its clock. Other inputs could not reconnect without blanking it.
    fn must_stay_up(&self) -> bool {
        self.members(Input).any(|input| {
            let state = input.state();
            state.sync_role().is_some() && (state.is_retained() || input.has_retained_light())
        })
    }

    /// Runs `stop`, which ends a member's part, when no other depends on it.
    fn withdraw(&self, role: SyncRole, stop: impl FnOnce()) {
        if role == Output {
            self.attend(Duty::DetachInputs);
        }
        stop();
        // An input that could not be reached has kept the others from connecting.
        self.attend(Duty::ConnectInputs);
    }
}

fn need_outputs(cascade: &(impl Cascade + ?Sized), are_needed: bool) {
    for mut output in cascade.members(Output) {
        output.set_clock_needed(are_needed);
    }
    if are_needed {
        cascade.wake_outputs();
    }
}

/// A stopped input has been reset, or is on its own oscillator.
fn running_inputs<C: Cascade + ?Sized>(
    cascade: &C,
) -> impl Iterator<Item: DerefMut<Target = Hardware<C::Host>>> + '_ {
    cascade
        .members(Input)
        .filter(|input| input.state().is_running())
}

/// Connects all inputs that are awake, if one is not and if that is safe.
fn connect_inputs(cascade: &(impl Cascade + ?Sized)) {
    let inputs = || running_inputs(cascade).filter(|input| input.state().may_scan());
    let outputs = || cascade.members(Output);
    let unconnected =
        || running_inputs(cascade).filter(|input| input.state().sync_role().is_none());
    if unconnected().next().is_none() {
        return;
    }
    let described = cascade.described_outputs();
    let lacks_output = outputs().count() < described.max(1);
    let patience_ms = if described == 0 { 0 } else { PATIENCE_MS };
    unconnected().for_each(|mut input| input.wait_for_output(lacks_output.then_some(patience_ms)));

    // Asking a chip that is failing would defeat its backoff. It calls here when it is back.
    if lacks_output
        || inputs().all(|input| input.state().sync_role().is_some())
        || !inputs().all(|input| input.state().scans())
        || cascade
            .members(Input)
            .any(|input| input.state().is_retained())
        || !outputs().all(|output| output.state().scans())
    {
        return;
    }

    let mut result = inputs()
        .try_for_each(|mut input| input.obey(Event::Hold))
        .and_then(|()| outputs().try_for_each(|mut output| output.obey(Event::Hold)))
        .and_then(|()| inputs().try_for_each(|mut input| input.obey(Event::Attach)));
    for mut output in outputs() {
        result = result.and(output.obey(Event::Release));
    }
    for mut input in inputs() {
        if result.is_err() {
            input.note(Event::Detach);
        }
        let _ = input.obey(Event::Release);
    }
}
