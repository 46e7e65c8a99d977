// SPDX-License-Identifier: GPL-2.0

//! The one owner of a chip's state and of its wires.

use super::{
    state::{
        Event,
        Rest,
        State, //
    },
    Duty,
    Health,
    Host,
    News,
    Pins, //
};
use crate::{
    chip::{
        Controls,
        Faults,
        Programmer, //
    },
    wire::{
        ChipError,
        ChipResult,
        Fitted,
        Registers, //
    }, //
};
use interrupt::Intb;

mod detection;
mod halting;
mod interrupt;
mod probing;
mod reset_check;
mod sleep;

/// How often an operation is tried that cannot wait for the worker's retries.
const LAST_ATTEMPTS: usize = 5;

/// A sync input's wait for an output to bind.
#[derive(Clone, Copy, PartialEq)]
enum OutputWait {
    None,
    /// It is to be reported at that time.
    Until(u64),
    Reported,
}

/// Makes a chip follow its shadow, for as long as its [`State`] allows.
pub(crate) struct Hardware<H: Host> {
    state: State,
    programmer: Programmer<Fitted<H::Bus>>,
    pins: H::Pins,
    intb: Intb,
    /// As last reported to the host.
    health: Health,
    output_wait: OutputWait,
    reset_check: reset_check::Schedule,
    /// What the last detection has found.
    faults: Option<Faults>,
    needs: sleep::Needs,
    host: H,
}

impl<H: Host> Hardware<H> {
    /// `options` are the registers that the board's description has set.
    pub(crate) fn new(
        host: H,
        bus: H::Bus,
        pins: H::Pins,
        options: Registers,
        has_intb: bool,
    ) -> Self {
        Self {
            state: State::new(host.board().sync_role),
            programmer: Programmer::new(host.board(), Fitted::new(bus), options),
            pins,
            intb: if has_intb { Intb::QUIET } else { Intb::Unused },
            health: Health::default(),
            output_wait: OutputWait::None,
            reset_check: reset_check::Schedule::new(host.board().reset_check_ms),
            faults: None,
            needs: sleep::Needs::default(),
            host,
        }
    }

    pub(super) fn state(&self) -> State {
        self.state
    }

    pub(super) fn note(&mut self, event: Event) {
        self.state = self.state.after(event);
        let since = || self.health.healthy_since.unwrap_or_else(|| self.host.now());
        self.set_health(Health {
            is_unreachable: match event {
                Event::Failed(_) => true,
                Event::Succeeded => false,
                _ => self.health.is_unreachable,
            },
            healthy_since: self.state.is_healthy().then(since),
            bus_errors: self.programmer.bus.errors(),
            ..self.health
        });
    }

    fn set_health(&mut self, health: Health) {
        if core::mem::replace(&mut self.health, health) != health {
            self.host.report(News::HealthChanged(health));
        }
    }

    /// Follows an operation that has failed with `error`.
    fn note_error(&mut self, error: ChipError) {
        if error == ChipError::PowerLost {
            self.set_health(Health {
                power_losses: self.health.power_losses.saturating_add(1),
                ..self.health
            });
            self.host.report(News::PowerLost);
        }
        self.distrust();
    }

    /// Makes the next update write every register.
    fn distrust(&mut self) {
        self.programmer.forget();
        self.note(Event::Rewritten);
    }

    fn render(&mut self) {
        let controls = Controls {
            sync_role: self.state.sync_role(),
            is_blanked: self.state.is_blanked(),
            sleeps: self.state.sleeps(),
            completion: self.completion(),
        };
        let (board, mut shadow) = (self.host.board(), self.host.shadow());
        // Only engines care for the time, and the clock is dear to read.
        let needs_time = !shadow.engines.are_idle();
        let now = if needs_time { self.host.now() } else { 0 };
        let ended = self.programmer.render(board, &mut shadow, controls, now);
        self.needs.has_light = !shadow.is_dark();
        drop(shadow);

        self.tell_needs();
        if !ended.is_empty() {
            self.host.report(News::BreathsEnded(ended));
        }
    }

    /// Makes the chip equal the shadow, unless it sleeps. After an error, nothing is known of it.
    fn refresh(&mut self) -> ChipResult {
        self.pins.switch_on()?;
        if self.state.retry_at().is_some() {
            self.pins.reset_interface()?;
        }
        let rest = self.state.rest();
        if matches!(rest, Rest::Unwatched | Rest::Waking) {
            self.programmer.check_after_pause(self.host.board())?;
        }
        self.render();
        match rest {
            Rest::Asleep => return Ok(()),
            Rest::Waking => self.programmer.prepare_to_wake(self.host.board())?,
            _ => (),
        }

        if self.programmer.send(self.host.board())? {
            let now = self.host.now();
            self.host.shadow().engines.mark_started(now);
            // The worker must learn of the new deadlines.
            self.host.wake_worker();
        }
        match rest {
            Rest::Dozing => self.prepare_for_silence(),
            Rest::Waking => self.programmer.select_levels(self.host.board()),
            _ => Ok(()),
        }
    }

    /// Runs an `operation` that uses the bus and includes a [`Self::refresh`].
    ///
    /// If it fails, the worker takes over, and retries until the chip equals the shadow again.
    fn transact<T>(
        &mut self,
        mut operation: impl FnMut(&mut Self) -> ChipResult<T>,
    ) -> ChipResult<T> {
        if !self.state.is_running() {
            return Err(ChipError::NotRunning);
        }

        let mut result = operation(self);
        if let Err(ChipError::PowerLost) = result {
            self.note_error(ChipError::PowerLost);
            result = operation(self);
        }

        if let Err(error) = result {
            if self.state.is_healthy() {
                self.host.report(News::ContactLost(error));
            }
            self.note_error(error);
            self.note(Event::Failed(self.host.now()));
            self.host.wake_worker();
        } else {
            self.note(Event::Succeeded);
            self.host.report(News::Answered);
            // Whoever has rewritten the chip, it is the worker that tells the cascade.
            if self.state.duty().is_some() {
                self.host.wake_worker();
            }
        }
        result
    }

    /// Repeats an `operation` that cannot wait for the worker's retries.
    fn insist(&mut self, operation: impl Fn(&mut Self) -> ChipResult) -> ChipResult {
        (1..LAST_ATTEMPTS).fold(operation(self), |result, _| {
            result.or_else(|error| {
                self.note_error(error);
                operation(self)
            })
        })
    }

    /// Makes the chip equal the shadow now.
    pub(crate) fn update(&mut self) -> ChipResult {
        self.transact(Self::refresh)
    }

    /// Does what is due on the bus, and returns when there is more to do. `is_updated` says that
    /// the worker has called [`Self::update`] since it woke.
    pub(crate) fn serve(&mut self, is_updated: bool) -> Option<u64> {
        if !self.state.is_running() {
            return None;
        }

        // The state remembers a failure, so the results are of no further use.
        if self.is_backing_off() {
            self.render();
        } else if self.next_check().is_some_and(|due| due <= self.host.now()) {
            self.run_periodic_check();
        } else if !is_updated {
            let _ = self.update();
        }

        // The timer wheel can fire an eighth late, so a long wait for an engine goes in stages.
        let completion = self.completion();
        let finish = self.host.shadow().engines.next_deadline(completion);
        let now = || self.host.now();
        let finish = finish.map(|time| time - (time.saturating_sub(now()) >> 3));
        let retry_or_check = self.state.retry_at().or(self.next_check());
        let wake = self.must_wake().then(|| now() + sleep::WAKE_RETRY_MS);
        let judge = self.awaits_verdict().then(|| now() + interrupt::JUDGE_MS);
        let times = [finish, retry_or_check, wake, judge, self.report_wait()];
        times.into_iter().flatten().min()
    }

    fn is_backing_off(&self) -> bool {
        let retry_at = self.state.retry_at();
        retry_at.is_some_and(|time| self.host.now() < time)
    }

    /// Asks the chip's thermometer, if it has one.
    pub(crate) fn is_too_hot(&mut self) -> Option<ChipResult<bool>> {
        let thermometer = self.host.board().chip.thermometer()?;
        Some(self.expect_awake().and_then(|()| {
            self.transact(|this| {
                this.refresh()?;
                thermometer.is_too_hot(&mut this.programmer.link())
            })
        }))
    }

    /// Returns what the caller must now ask of the cascade.
    pub(crate) fn take_duty(&mut self) -> Option<Duty> {
        let duty = self.state.duty();
        self.note(Event::Heard);
        duty
    }

    /// Carries out an order of the cascade at once. After an error, the worker goes on with it.
    pub(super) fn obey(&mut self, order: Event) -> ChipResult {
        self.note(order);
        let result = self.update();
        if self.is_test_due() {
            self.host.wake_worker();
        }
        result
    }

    /// Tells an input that an output is not bound, and how long to keep that to itself. Or that all
    /// are.
    pub(super) fn wait_for_output(&mut self, patience_ms: Option<u64>) {
        match patience_ms {
            None => self.output_wait = OutputWait::None,
            Some(patience_ms) if self.output_wait == OutputWait::None => {
                self.output_wait = OutputWait::Until(self.host.now() + patience_ms);
                self.host.wake_worker();
            }
            Some(_) => (),
        }
    }

    /// Reports a wait for an output that has lasted, or returns when to.
    fn report_wait(&mut self) -> Option<u64> {
        let OutputWait::Until(time) = self.output_wait else {
            return None;
        };
        if self.host.now() < time {
            return Some(time);
        }
        self.output_wait = OutputWait::Reported;
        self.host.report(News::LacksOutput);
        None
    }

    /// Returns an input to its own oscillator before its clock ends.
    ///
    /// Even one that has left the cascade gets an update, as its chip may not have heard of that.
    pub(super) fn detach(&mut self) {
        self.note(Event::Detach);
        let _ = self.transact(|this| this.insist(Self::refresh));
    }
}
