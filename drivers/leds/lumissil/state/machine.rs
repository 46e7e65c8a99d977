// SPDX-License-Identifier: GPL-2.0

//! This module defines the states of a chip, and the one function that moves between them.

use super::backoff::{
    Backoff,
    Timestamp, //
};
use crate::chip::SyncRole;
use core::fmt;

/// Says what the driver may do with a chip.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Lifecycle {
    /// A device has the address, but it is not known to be the chip. Only the identification may
    /// access it.
    Unidentified,
    /// Only probe accesses the chip.
    Probing,
    /// Like `Running`, but its cascade has not yet been told that the chip has started, been
    /// restored, gone to sleep or woken.
    CascadePending,
    /// The worker keeps the chip equal to the shadow.
    Running,
    /// A message has failed, so the contents of the registers are unknown.
    Unreachable(Backoff),
    /// The chip is off until the system resumes.
    Suspended,
    /// The chip keeps its power and its retained LEDs until the system resumes.
    Retained,
    /// The driver no longer accesses the chip.
    Stopped,
}

/// Says whether a chip is in software shutdown, and what the next update must do about that.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum PowerState {
    Awake,
    /// The chip should sleep, but the message that shuts it down has not succeeded yet.
    EnteringSleep,
    /// The chip sleeps, and nothing is sent to it.
    Asleep,
    /// The chip should wake. It may have been reset in its sleep.
    Waking,
    /// The chip is awake. It may have been reset while the system slept.
    Unchecked,
}

/// What a chip's SYNC pin does.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Clock {
    /// The chip is in no cascade.
    Unshared,
    /// The chip is an output, and drives its clock.
    Driving,
    /// The chip is an output, but its clock is switched off.
    Paused,
    /// The chip is an input, but runs on its own oscillator.
    Own,
    /// The chip is an input on its own oscillator, and is kept dark.
    Blanked,
    /// The chip is an input that takes its clock from the pin, and is kept dark.
    Switched,
    /// The chip is an input that takes its clock from the pin, and shows its picture.
    Following,
}

/// An input of the state machine. An event that does not apply to the present state changes
/// nothing.
#[derive(Clone, Copy, Debug)]
pub(super) enum Event {
    Identified,
    /// Probe has ended, or the system resumes.
    Start,
    Succeeded,
    /// An operation has failed at this time.
    Failed(Timestamp),
    /// The next update will write every register.
    CacheInvalidated,
    Sleep,
    Wake,
    Suspend,
    Retain,
    /// The last message before system sleep has been sent to a retained chip.
    RetentionReady,
    Stop,
    DetectionPostponed,
    DetectionBegun,
    /// The cascade has been told of the chip's new state.
    CascadeNotified,
    /// The cascade blanks an input, or pauses an output.
    Hold,
    /// The cascade switches a blanked input to the clock on its pin.
    Attach,
    /// The cascade returns an input to its own oscillator.
    Detach,
    /// The cascade ends an [`Event::Hold`].
    Release,
}

/// What the cascade must do after the state of a chip has changed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CascadeAction {
    /// Wake the outputs if an input is awake, and connect the inputs to them.
    ConnectInputs,
    DetachInputs,
}

/// The whole state of a chip.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct State {
    lifecycle: Lifecycle,
    power: PowerState,
    clock: Clock,
    /// Probe could not run its detection, because the chip had no clock.
    is_detection_postponed: bool,
}

/// Shows the state for the debug log.
impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}, {:?}", self.lifecycle, self.power)?;
        if self.clock != Clock::Unshared {
            write!(f, ", {:?}", self.clock)?;
        }
        if self.is_detection_postponed {
            f.write_str(", detection postponed")?;
        }
        Ok(())
    }
}

impl State {
    pub(super) fn new(role: Option<SyncRole>) -> Self {
        Self {
            lifecycle: Lifecycle::Unidentified,
            power: PowerState::Awake,
            clock: match role {
                None => Clock::Unshared,
                Some(SyncRole::Output) => Clock::Driving,
                Some(SyncRole::Input) => Clock::Own,
            },
            is_detection_postponed: false,
        }
    }

    #[must_use]
    pub(super) fn after(self, event: Event) -> Self {
        use {Clock::*, Event::*, Lifecycle::*, PowerState::*};

        let lifecycle = match (self.lifecycle, event) {
            (Unidentified, Identified) => Probing,
            (Probing | Suspended | Retained, Start) => CascadePending,
            (Running, CacheInvalidated) | (Unreachable(_), Succeeded) => CascadePending,
            (Running, Succeeded) if matches!(self.power, EnteringSleep | Waking) => CascadePending,
            (CascadePending, CascadeNotified) => Running,
            (CascadePending | Running, Failed(now)) => Unreachable(Backoff::default().after(now)),
            (Unreachable(backoff), Failed(now)) => Unreachable(backoff.after(now)),
            (CascadePending | Running | Unreachable(_), Suspend) => Suspended,
            (CascadePending | Running | Unreachable(_), Retain) => Retained,
            (_, Stop) => Stopped,
            (lifecycle, _) => lifecycle,
        };
        // A chip that is in no cascade has no one to tell.
        let lifecycle = match (lifecycle, self.clock) {
            (CascadePending, Unshared) => Running,
            (lifecycle, _) => lifecycle,
        };
        let power = match (self.power, event) {
            (Awake, Sleep) | (Asleep, CacheInvalidated) => EnteringSleep,
            (EnteringSleep, Succeeded) => Asleep,
            (Asleep, Wake) => Waking,
            (Awake, RetentionReady) => Unchecked,
            (EnteringSleep, Wake) | (Waking | Unchecked, Succeeded | CacheInvalidated) => Awake,
            (power, _) => power,
        };
        // A chip whose cache is invalid may have been reset, and so may no longer be an input. Only
        // the cascade can make it one again safely.
        let clock = match (self.clock, event) {
            (Driving, Hold | Stop) => Paused,
            (Paused, Release) => Driving,
            (Own, Hold) | (Switched, Detach | CacheInvalidated) => Blanked,
            (Following, Hold) | (Blanked, Attach) => Switched,
            (Switched, Release) => Following,
            (Blanked, Release) | (Following, Detach | CacheInvalidated | Stop) => Own,
            (clock, _) => clock,
        };
        let is_detection_postponed = match event {
            DetectionPostponed => true,
            DetectionBegun => false,
            _ => self.is_detection_postponed,
        };
        Self {
            lifecycle,
            power,
            clock,
            is_detection_postponed,
        }
    }

    /// Returns whether the chip is known to show the picture.
    pub(super) fn is_healthy(self) -> bool {
        matches!(
            self.lifecycle,
            Lifecycle::CascadePending | Lifecycle::Running
        )
    }

    /// Returns whether the chip is meant to show the picture.
    pub(super) fn is_running(self) -> bool {
        self.is_healthy() || self.retry_at().is_some()
    }

    /// Returns whether the chip is powered and identified, so that the driver may write to it.
    pub(super) fn is_writable(self) -> bool {
        self.is_running() || matches!(self.lifecycle, Lifecycle::Probing | Lifecycle::Retained)
    }

    pub(super) fn is_retained(self) -> bool {
        self.lifecycle == Lifecycle::Retained
    }

    pub(super) fn is_stopped(self) -> bool {
        self.lifecycle == Lifecycle::Stopped
    }

    pub(super) fn power(self) -> PowerState {
        self.power
    }

    /// Returns whether the chip is meant to be in software shutdown.
    pub(super) fn sleeps(self) -> bool {
        matches!(self.power, PowerState::EnteringSleep | PowerState::Asleep)
    }

    /// Returns whether the chip is known to be scanning. An output then drives its clock.
    pub(super) fn scans(self) -> bool {
        self.is_healthy() && self.power == PowerState::Awake
    }

    /// Returns whether the chip might be lit.
    pub(super) fn may_scan(self) -> bool {
        (self.is_running() || self.is_retained()) && self.power != PowerState::Asleep
    }

    pub(super) fn retry_at(self) -> Option<u64> {
        match self.lifecycle {
            Lifecycle::Unreachable(backoff) => Some(backoff.retry_at),
            _ => None,
        }
    }

    pub(super) fn sync_role(self) -> Option<SyncRole> {
        match self.clock {
            Clock::Driving => Some(SyncRole::Output),
            Clock::Switched | Clock::Following => Some(SyncRole::Input),
            _ => None,
        }
    }

    pub(super) fn is_blanked(self) -> bool {
        matches!(self.clock, Clock::Blanked | Clock::Switched)
    }

    pub(super) fn is_detection_due(self) -> bool {
        self.is_detection_postponed && self.is_healthy() && self.clock == Clock::Following
    }

    pub(super) fn cascade_action(self) -> Option<CascadeAction> {
        match (self.lifecycle, self.clock) {
            (_, Clock::Unshared) => None,
            (Lifecycle::CascadePending, _) => Some(CascadeAction::ConnectInputs),
            // An output that keeps failing may have lost its supply, and with it its clock.
            (Lifecycle::Unreachable(backoff), Clock::Driving | Clock::Paused) => backoff
                .has_failed_again()
                .then_some(CascadeAction::DetachInputs),
            _ => None,
        }
    }
}
