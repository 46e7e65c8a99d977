// SPDX-License-Identifier: GPL-2.0

//! This module owns a chip's state, its bus and its pins.

use super::{
    backoff::Timestamp,
    machine::{
        Event,
        PowerState,
        State, //
    },
    CascadeAction,
    Health,
    Notification,
    Pins, //
    Platform,
};
use crate::{
    chip::{
        Controls,
        Faults,
        Programmer, //
    },
    regcache::{
        ChipError,
        ChipResult,
        LengthLimitedBus,
        RegisterCache, //
    }, //
};
use interrupt::Intb;

mod detection;
mod interrupt;
mod probe;
mod reset_check;
mod sleep;
mod system_pm;

/// The number of attempts for an operation that cannot wait for the worker's retries.
const IMMEDIATE_ATTEMPTS: usize = 5;

/// Tracks how long a sync input has waited for an output to bind.
#[derive(Clone, Copy, PartialEq)]
enum OutputWait {
    None,
    /// The wait will be logged at this time.
    Until(u64),
    Reported,
}

/// Keeps a chip equal to its shadow, for as long as its [`State`] allows.
pub(crate) struct Hardware<H: Platform> {
    state: State,
    programmer: Programmer<LengthLimitedBus<H::Bus>>,
    pins: H::Pins,
    intb: Intb,
    /// The health as it was last reported to the platform.
    health: Health,
    output_wait: OutputWait,
    reset_check: reset_check::Schedule,
    /// What the last detection has found.
    faults: Option<Faults>,
    wake_reasons: sleep::WakeReasons,
    platform: H,
}

impl<H: Platform> Hardware<H> {
    /// `options` are the registers that the board's description has set.
    pub(crate) fn new(
        platform: H,
        bus: H::Bus,
        pins: H::Pins,
        options: RegisterCache,
        has_intb: bool,
    ) -> Self {
        Self {
            state: State::new(platform.board().sync_role),
            programmer: Programmer::new(platform.board(), LengthLimitedBus::new(bus), options),
            pins,
            intb: if has_intb { Intb::QUIET } else { Intb::Unused },
            health: Health::default(),
            output_wait: OutputWait::None,
            reset_check: reset_check::Schedule::new(platform.board().reset_check_ms),
            faults: None,
            wake_reasons: sleep::WakeReasons::default(),
            platform,
        }
    }

    pub(super) fn state(&self) -> State {
        self.state
    }

    pub(super) fn handle_event(&mut self, event: Event) {
        let state = self.state.after(event);
        if core::mem::replace(&mut self.state, state) != state {
            self.platform
                .log_debug(format_args!("{event:?} -> {state}"));
        }
        let since = || {
            self.health
                .healthy_since
                .unwrap_or_else(|| self.platform.now())
        };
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
            self.platform.notify(Notification::HealthChanged(health));
        }
    }

    /// Follows an operation that has failed with `error`.
    fn handle_error(&mut self, error: ChipError) {
        self.platform.log_debug(format_args!("error: {error:?}"));
        if error == ChipError::PowerLost {
            self.set_health(Health {
                power_losses: self.health.power_losses.saturating_add(1),
                ..self.health
            });
            self.platform.notify(Notification::PowerLost);
        }
        self.invalidate_cache();
    }

    /// Makes the next update write every register.
    fn invalidate_cache(&mut self) {
        self.programmer.invalidate();
        self.handle_event(Event::CacheInvalidated);
    }

    fn render(&mut self) {
        let controls = Controls {
            sync_role: self.state.sync_role(),
            is_blanked: self.state.is_blanked(),
            sleeps: self.state.sleeps(),
            completion: self.completion(),
        };
        let (board, mut shadow) = (self.platform.board(), self.platform.shadow());
        // Reading the clock is expensive, and only patterns and a budget need the time.
        let needs_time = shadow.has_patterns() || shadow.settings.budget.is_some();
        let now = if needs_time { self.platform.now() } else { 0 };
        let events = self.programmer.render(board, &mut shadow, controls, now);
        self.wake_reasons.has_light = !shadow.is_dark();
        drop(shadow);

        self.update_pm_ref();
        if let Some(events) = events {
            self.platform.notify(Notification::PatternsChanged(events));
        }
    }

    /// Makes the chip equal to the shadow, unless it sleeps. After an error, the caller must
    /// invalidate the cache.
    fn refresh(&mut self) -> ChipResult {
        self.pins.switch_on()?;
        if self.state.retry_at().is_some() {
            self.pins.reset_interface()?;
        }
        let power = self.state.power();
        if matches!(power, PowerState::Unchecked | PowerState::Waking) {
            self.programmer.check_after_pause(self.platform.board())?;
        }
        self.render();
        if power == PowerState::Asleep {
            // A pattern that a dimmer hides takes its time like any other, and ends by the timer.
            let (now, mut shadow) = (self.platform.now(), self.platform.shadow());
            if shadow.settings.is_dimmed_out() {
                shadow.engines.mark_started(now);
            }
            return Ok(());
        }

        if self.programmer.send(self.platform.board())? {
            let now = self.platform.now();
            self.platform.shadow().engines.mark_started(now);
            // The worker must set its timer for the ends of the new patterns.
            self.platform.wake_worker();
        }
        match power {
            PowerState::EnteringSleep => self.prepare_for_idle_bus(),
            PowerState::Waking => self.programmer.select_levels(self.platform.board()),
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
            self.handle_error(ChipError::PowerLost);
            result = operation(self);
        }

        if let Err(error) = result {
            if self.state.is_healthy() {
                self.platform.notify(Notification::ContactLost(error));
            }
            self.handle_error(error);
            self.handle_event(Event::Failed(Timestamp(self.platform.now())));
            self.platform.wake_worker();
        } else {
            self.handle_event(Event::Succeeded);
            self.platform.notify(Notification::Answered);
            // The worker of another cascade member may get here. This chip's own worker must then
            // tell the cascade of the change.
            if self.state.cascade_action().is_some() {
                self.platform.wake_worker();
            }
        }
        result
    }

    /// Runs an `operation`, and repeats it at once if it fails. This is for callers that cannot
    /// wait for the worker's retries.
    fn retry_now(&mut self, operation: impl Fn(&mut Self) -> ChipResult) -> ChipResult {
        (1..IMMEDIATE_ATTEMPTS).fold(operation(self), |result, _| {
            result.or_else(|error| {
                self.handle_error(error);
                operation(self)
            })
        })
    }

    /// Makes the chip equal to the shadow now.
    pub(crate) fn update(&mut self) -> ChipResult {
        self.transact(Self::refresh)
    }

    /// Does the bus work that is due, and returns the time at which more will be due. `is_updated`
    /// says that the worker has called [`Self::update`] since it woke.
    pub(crate) fn serve(&mut self, is_updated: bool) -> Option<u64> {
        if !self.state.is_running() {
            return None;
        }

        // A failure is recorded in the state, so the results are not needed here.
        if self.is_backing_off() {
            self.render();
        } else if self
            .next_check()
            .is_some_and(|due| due <= self.platform.now())
        {
            self.run_periodic_check();
        } else if !is_updated {
            let _ = self.update();
        }

        let is_shown = self.state.is_healthy() && !self.state.sleeps();
        let shadow = self.platform.shadow();
        let finish = shadow.engines.next_deadline(self.completion());
        let step = shadow.next_timer_event(is_shown);
        drop(shadow);
        let now = || self.platform.now();
        let retry_or_check = self.state.retry_at().or(self.next_check());
        let wake = self.must_wake().then(|| now() + sleep::WAKE_RETRY_MS);
        let storm_poll = self
            .is_storm_unresolved()
            .then(|| now() + interrupt::STORM_POLL_MS);
        let times = [
            finish,
            step,
            self.programmer.next_raise(),
            retry_or_check,
            wake,
            storm_poll,
            self.report_wait(),
        ];
        times.into_iter().flatten().min()
    }

    fn is_backing_off(&self) -> bool {
        let retry_at = self.state.retry_at();
        retry_at.is_some_and(|time| self.platform.now() < time)
    }

    /// Reads the chip's over-temperature flag, if it has one.
    pub(crate) fn is_too_hot(&mut self) -> Option<ChipResult<bool>> {
        let thermometer = self.platform.board().chip.thermometer()?;
        Some(self.expect_awake().and_then(|()| {
            self.transact(|this| {
                this.refresh()?;
                thermometer.is_too_hot(&mut this.programmer.link())
            })
        }))
    }

    /// Returns the action that the caller must now run on the cascade.
    pub(crate) fn take_cascade_action(&mut self) -> Option<CascadeAction> {
        let cascade_action = self.state.cascade_action();
        self.handle_event(Event::CascadeNotified);
        cascade_action
    }

    /// Applies an event from the cascade, and updates the chip at once. After an error, the worker
    /// keeps retrying.
    pub(super) fn apply_cascade_event(&mut self, event: Event) -> ChipResult {
        self.handle_event(event);
        let result = self.update();
        if self.is_detection_due() {
            self.platform.wake_worker();
        }
        result
    }

    /// Tells an input that an output is not bound, and after how long to log that. `None` says that
    /// all outputs are bound.
    pub(super) fn wait_for_output(&mut self, log_delay_ms: Option<u64>) {
        match log_delay_ms {
            None => self.output_wait = OutputWait::None,
            Some(log_delay_ms) if self.output_wait == OutputWait::None => {
                self.output_wait = OutputWait::Until(self.platform.now() + log_delay_ms);
                self.platform.wake_worker();
            }
            Some(_) => (),
        }
    }

    /// Logs the wait for an output if it has lasted long enough. Otherwise returns when to log it.
    fn report_wait(&mut self) -> Option<u64> {
        let OutputWait::Until(time) = self.output_wait else {
            return None;
        };
        if self.platform.now() < time {
            return Some(time);
        }
        self.output_wait = OutputWait::Reported;
        self.platform.notify(Notification::LacksOutput);
        None
    }

    /// Returns an input to its own oscillator before its clock stops.
    ///
    /// An input that is already detached in the state is updated too, because the message that
    /// detached it may have failed.
    pub(super) fn detach(&mut self) {
        self.handle_event(Event::Detach);
        let _ = self.transact(|this| this.retry_now(Self::refresh));
    }
}
