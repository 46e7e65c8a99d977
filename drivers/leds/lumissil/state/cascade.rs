// SPDX-License-Identifier: GPL-2.0

//! This module coordinates the chips that share a clock through their SYNC pins.
//!
//! No datasheet says what an input does without a clock. Its scan might freeze, and hold one row at
//! peak current. A device tree does not say which output feeds which input. So an input runs on its
//! own oscillator unless every output runs.
//!
//! A chip may become an input only while the outputs are off, and all inputs must be dark for that
//! moment. To make that rare, an input stays an input while it sleeps, and the outputs sleep only
//! while all inputs do.

use super::{
    machine::Event,
    CascadeAction,
    Hardware,
    Platform, //
};
use crate::chip::SyncRole::{
    self,
    Input,
    Output, //
};
use core::ops::DerefMut;

/// How long an input waits for an output before it logs that. A shorter wait may just come from the
/// order of probing.
const OUTPUT_WAIT_MS: u64 = 5000;

/// Exclusive access to all chips with a sync role. While one thread has it, no other thread stops a
/// member, changes a SYNC pin, or makes an input sleep or wake.
pub(crate) trait Cascade {
    type Platform: Platform;

    /// Locks and returns each member with that role in turn.
    fn members(
        &self,
        role: SyncRole,
    ) -> impl Iterator<Item: DerefMut<Target = Hardware<Self::Platform>>>;

    /// Counts the outputs of the board that are bound or could be.
    fn described_outputs(&self) -> usize;

    /// Returns whether an output is running, so that an input would have a clock.
    fn has_clock(&self) -> bool {
        self.members(Output)
            .any(|output| output.state().is_healthy())
    }

    /// Wakes each output through runtime PM, and waits for that.
    fn wake_outputs(&self);

    fn run_action(&self, cascade_action: CascadeAction) {
        match cascade_action {
            CascadeAction::ConnectInputs => {
                let has_awake_input = self.members(Input).any(|input| input.state().may_scan());
                need_outputs(self, has_awake_input);
                connect_inputs(self);
            }
            CascadeAction::DetachInputs => {
                running_inputs(self).for_each(|mut input| input.detach())
            }
        }
    }

    /// Wakes the outputs, and then the input that `lock` returns.
    fn wake_input<T: DerefMut<Target = Hardware<Self::Platform>>>(&self, lock: impl FnOnce() -> T) {
        need_outputs(self, true);
        let has_clock = self.members(Output).all(|output| output.state().scans());
        let mut input = lock();
        if !has_clock {
            input.handle_event(Event::Detach);
        }
        input.wake();
    }

    /// Returns whether every member must stay powered while the system sleeps.
    ///
    /// That is so if an input has a retained LED lit. That input needs the outputs' clock. The
    /// other inputs stay powered too, because reconnecting them at resume would blank the retained
    /// LED.
    fn must_stay_up(&self) -> bool {
        self.members(Input).any(|input| {
            let state = input.state();
            state.sync_role().is_some() && (state.is_retained() || input.has_retained_light())
        })
    }

    /// Runs `stop`, which stops a member. If that is an output, the inputs return to their own
    /// oscillators first.
    fn withdraw(&self, role: SyncRole, stop: impl FnOnce()) {
        if role == Output {
            self.run_action(CascadeAction::DetachInputs);
        }
        stop();
        // If the member was an unreachable input, it may have kept the others from connecting.
        self.run_action(CascadeAction::ConnectInputs);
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

/// Returns the inputs that are running. The others have been reset, or are on their own
/// oscillators.
fn running_inputs<C: Cascade + ?Sized>(
    cascade: &C,
) -> impl Iterator<Item: DerefMut<Target = Hardware<C::Platform>>> + '_ {
    cascade
        .members(Input)
        .filter(|input| input.state().is_running())
}

/// Connects all inputs that are awake to the clock, if one of them is not connected yet and it is
/// safe to do so.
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
    let log_delay_ms = if described == 0 { 0 } else { OUTPUT_WAIT_MS };
    unconnected().for_each(|mut input| input.wait_for_output(lacks_output.then_some(log_delay_ms)));

    // An unreachable chip is not tried here, as that would defeat its backoff. Its worker runs this
    // function again once the chip answers.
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
        .try_for_each(|mut input| input.apply_cascade_event(Event::Hold))
        .and_then(|()| outputs().try_for_each(|mut output| output.apply_cascade_event(Event::Hold)))
        .and_then(|()| inputs().try_for_each(|mut input| input.apply_cascade_event(Event::Attach)));
    for mut output in outputs() {
        result = result.and(output.apply_cascade_event(Event::Release));
    }
    for mut input in inputs() {
        if result.is_err() {
            input.handle_event(Event::Detach);
        }
        let _ = input.apply_cascade_event(Event::Release);
    }
}
