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

mod halting;
mod interrupt;
mod probing;
mod sleep;

/// How often an operation is tried that cannot wait for the worker's retries.
const LAST_ATTEMPTS: usize = 5;

/// The periodic check for a silent power loss.
#[derive(Clone, Copy)]
struct PowerCheck {
    interval_ms: u32,
    due: u64,
}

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
    power_check: Option<PowerCheck>,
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
            power_check: None,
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

    fn note_power_loss(&mut self) {
        self.set_health(Health {
            power_losses: self.health.power_losses.saturating_add(1),
            ..self.health
        });
        self.host.report(News::PowerLost);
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
        if rest == Rest::Unwatched {
            self.programmer.check_power(self.host.board())?;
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
            Rest::Dozing => self.programmer.leave(self.host.board())?,
            Rest::Waking => self.programmer.select_levels(self.host.board())?,
            _ => (),
        }
        self.programmer.link().keep_watch()
    }

    fn refresh_and_check_power(&mut self) -> ChipResult {
        self.refresh()?;
        self.programmer.check_power(self.host.board())?;
        self.programmer.renew_watch(self.host.board())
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
            self.note_power_loss();
            self.distrust();
            result = operation(self);
        }

        if let Err(error) = result {
            if self.state.is_healthy() {
                self.host.report(News::ContactLost(error));
            }
            self.distrust();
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
            result.or_else(|_| {
                self.distrust();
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

        // A sleeping chip is checked when it wakes.
        let mut check = self.power_check.filter(|_| !self.state.sleeps());

        // The state remembers a failure, so the results are of no further use.
        if self.is_backing_off() {
            self.render();
        } else if check.is_some_and(|check| check.due <= self.host.now()) {
            check = self.postpone_power_check();
            let _ = self.transact(Self::refresh_and_check_power);
        } else if !is_updated {
            let _ = self.update();
        }

        // The timer wheel can fire an eighth late, so a long wait for an engine goes in stages.
        let completion = self.completion();
        let finish = self.host.shadow().engines.next_deadline(completion);
        let now = || self.host.now();
        let finish = finish.map(|time| time - (time.saturating_sub(now()) >> 3));
        let retry_or_check = self.state.retry_at().or(check.map(|check| check.due));
        let wake = self.must_wake().then(|| now() + sleep::WAKE_RETRY_MS);
        let judge = self.awaits_verdict().then(|| now() + interrupt::JUDGE_MS);
        let times = [finish, retry_or_check, wake, judge, self.report_wait()];
        times.into_iter().flatten().min()
    }

    fn postpone_power_check(&mut self) -> Option<PowerCheck> {
        let check = self.power_check.as_mut()?;
        check.due = self.host.now() + u64::from(check.interval_ms);
        Some(*check)
    }

    fn is_backing_off(&self) -> bool {
        let retry_at = self.state.retry_at();
        retry_at.is_some_and(|time| self.host.now() < time)
    }

    /// Sets how often the chip is checked for a power loss. 0 is never.
    pub(crate) fn set_power_check_ms(&mut self, interval_ms: u32) {
        let due = self.host.now();
        self.power_check = (interval_ms != 0).then_some(PowerCheck { interval_ms, due });
        let board = self.host.board();
        if self.programmer.watch_power(board, interval_ms != 0) {
            self.distrust();
        }
        self.host.wake_worker();
    }

    /// Tests the dots, if the chip can, and restores the picture. An input must have its clock.
    pub(crate) fn detect_faults(&mut self) -> ChipResult {
        let Some(detection) = self.host.board().chip.detection() else {
            return Ok(());
        };
        self.expect_awake()?;
        // One attempt only: a chip that takes writes but fails reads would be dimmed without end.
        self.note(Event::TestBegun);
        let result = self.transact(|this| {
            // On a chip that is back at its defaults, every dot would read as open.
            this.refresh_and_check_power()?;
            let faults = this.programmer.detect(this.host.board(), detection)?;
            this.refresh().map(|()| faults)
        });
        if result.is_err() {
            // End the dimming before the caller hears of the error. The worker is the backstop.
            let _ = self.update();
        }
        result.map(|faults| self.host.report(News::Tested(faults)))
    }

    /// Returns whether the detection of probe, which had to wait for a clock, can run now.
    pub(crate) fn is_test_due(&self) -> bool {
        self.state.is_test_due()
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
