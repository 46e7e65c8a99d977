// SPDX-License-Identifier: GPL-2.0

//! The states that a chip can be in, and the one function that moves it between them.

use super::backoff::Backoff;
use crate::chip::SyncRole;

/// What may be done with a chip.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Phase {
    /// Something has the address. It may be read, but not written to.
    Unidentified,
    /// Probe has the chip to itself.
    Probing,
    /// It has started, been rewritten, slept or woken, which its cascade has yet to hear of.
    Arriving,
    /// It follows the shadow.
    Running,
    /// A message has failed, and nothing is known of its registers.
    Unreachable(Backoff),
    /// It is off until the system resumes.
    Suspended,
    /// It keeps its power and some of its light until the system resumes.
    Retained,
    /// It is left alone for good.
    Stopped,
}

/// Whether a chip is in software shutdown, and what that asks of the next update.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Rest {
    Awake,
    /// It is to sleep, and has yet to hear of it.
    Dozing,
    /// It sleeps, and its bus is silent.
    Asleep,
    /// It is to wake, and may have lost power in its sleep.
    Waking,
    /// It is awake, and may have lost power while the system slept.
    Unwatched,
}

/// What a chip's SYNC pin does.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Clock {
    /// It is in no cascade.
    Unshared,
    /// An output gives its clock.
    Driving,
    /// An output withholds it.
    Paused,
    /// An input runs on its own oscillator.
    Own,
    /// The same, but dark.
    Blanked,
    /// An input is dark, and takes its clock from the pin.
    Switched,
    /// The same, but lit.
    Following,
}

/// What can happen to a chip. One that means nothing in the present state changes nothing.
#[derive(Clone, Copy, Debug)]
pub(super) enum Event {
    Identified,
    /// Probe has ended, or the system resumes.
    Start,
    Succeeded,
    /// At this time.
    Failed(u64),
    /// Every register is to be written afresh.
    Rewritten,
    Sleep,
    Wake,
    Suspend,
    Retain,
    /// A retained chip has had its last message.
    Left,
    Stop,
    TestPostponed,
    TestBegun,
    /// The cascade has been told of an arrival.
    Heard,
    /// From the cascade: an input goes dark, and an output pauses.
    Hold,
    /// From the cascade: a dark input turns to the pin.
    Attach,
    /// From the cascade: an input returns to its own oscillator.
    Detach,
    /// From the cascade: the end of [`Event::Hold`].
    Release,
}

/// What a chip needs of its cascade.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Duty {
    /// The outputs are to run for the inputs that are awake, and those to follow them.
    ConnectInputs,
    DetachInputs,
}

/// Where a chip stands in its life.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct State {
    phase: Phase,
    rest: Rest,
    clock: Clock,
    /// The detection of probe waits for a clock.
    owes_test: bool,
}

impl State {
    pub(super) fn new(role: Option<SyncRole>) -> Self {
        Self {
            phase: Phase::Unidentified,
            rest: Rest::Awake,
            clock: match role {
                None => Clock::Unshared,
                Some(SyncRole::Output) => Clock::Driving,
                Some(SyncRole::Input) => Clock::Own,
            },
            owes_test: false,
        }
    }

    #[must_use]
    pub(super) fn after(self, event: Event) -> Self {
        use {Clock::*, Event::*, Phase::*, Rest::*};

        let phase = match (self.phase, event) {
            (Unidentified, Identified) => Probing,
            (Probing | Suspended | Retained, Start) => Arriving,
            (Running, Rewritten) | (Unreachable(_), Succeeded) => Arriving,
            (Running, Succeeded) if matches!(self.rest, Dozing | Waking) => Arriving,
            (Arriving, Heard) => Running,
            (Arriving | Running, Failed(now)) => Unreachable(Backoff::default().after(now)),
            (Unreachable(backoff), Failed(now)) => Unreachable(backoff.after(now)),
            (Arriving | Running | Unreachable(_), Suspend) => Suspended,
            (Arriving | Running | Unreachable(_), Retain) => Retained,
            (_, Stop) => Stopped,
            (phase, _) => phase,
        };
        let rest = match (self.rest, event) {
            (Awake, Sleep) | (Asleep, Rewritten) => Dozing,
            (Dozing, Succeeded) => Asleep,
            (Asleep, Wake) => Waking,
            (Awake, Left) => Unwatched,
            (Dozing, Wake) | (Waking | Unwatched, Succeeded | Rewritten) => Awake,
            (rest, _) => rest,
        };
        // A rewritten chip may have left the cascade, and only the cascade can let it back in.
        let clock = match (self.clock, event) {
            (Driving, Hold | Stop) => Paused,
            (Paused, Release) => Driving,
            (Own, Hold) | (Switched, Detach | Rewritten) => Blanked,
            (Following, Hold) | (Blanked, Attach) => Switched,
            (Switched, Release) => Following,
            (Blanked, Release) | (Following, Detach | Rewritten | Stop) => Own,
            (clock, _) => clock,
        };
        let owes_test = match event {
            TestPostponed => true,
            TestBegun => false,
            _ => self.owes_test,
        };
        Self {
            phase,
            rest,
            clock,
            owes_test,
        }
    }

    /// Returns whether the chip is known to show the picture.
    pub(super) fn is_healthy(self) -> bool {
        matches!(self.phase, Phase::Arriving | Phase::Running)
    }

    /// Returns whether the chip is meant to show the picture.
    pub(super) fn is_running(self) -> bool {
        self.is_healthy() || self.retry_at().is_some()
    }

    /// Returns whether the chip is powered, and ours to write to.
    pub(super) fn is_writable(self) -> bool {
        self.is_running() || matches!(self.phase, Phase::Probing | Phase::Retained)
    }

    pub(super) fn is_retained(self) -> bool {
        self.phase == Phase::Retained
    }

    pub(super) fn is_stopped(self) -> bool {
        self.phase == Phase::Stopped
    }

    pub(super) fn rest(self) -> Rest {
        self.rest
    }

    /// Returns whether the chip is meant to be in software shutdown.
    pub(super) fn sleeps(self) -> bool {
        matches!(self.rest, Rest::Dozing | Rest::Asleep)
    }

    /// Returns whether the chip is known to scan, and so an output to give its clock.
    pub(super) fn scans(self) -> bool {
        self.is_healthy() && self.rest == Rest::Awake
    }

    /// Returns whether the chip might be lit.
    pub(super) fn may_scan(self) -> bool {
        (self.is_running() || self.is_retained()) && self.rest != Rest::Asleep
    }

    pub(super) fn retry_at(self) -> Option<u64> {
        match self.phase {
            Phase::Unreachable(backoff) => Some(backoff.retry_at),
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

    pub(super) fn is_test_due(self) -> bool {
        self.owes_test && self.is_healthy() && self.clock == Clock::Following
    }

    pub(super) fn duty(self) -> Option<Duty> {
        match (self.phase, self.clock) {
            (_, Clock::Unshared) => None,
            (Phase::Arriving, _) => Some(Duty::ConnectInputs),
            // It may have lost its supply.
            (Phase::Unreachable(backoff), Clock::Driving | Clock::Paused) => {
                backoff.has_failed_again().then_some(Duty::DetachInputs)
            }
            _ => None,
        }
    }
}
