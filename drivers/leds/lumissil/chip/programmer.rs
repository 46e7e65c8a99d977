// SPDX-License-Identifier: GPL-2.0

//! This module makes a chip equal to its shadow.
//!
//! An update, a probe, a resume and the recovery from an error all call [`Programmer::render`] and
//! then [`Programmer::send`]. They differ only in how many registers are dirty.

use super::{
    capabilities::Detection,
    choose_players,
    output::Gain,
    Board,
    Faults,
    OutputStage,
    SendFlags,
    SyncRole, //
};
use crate::{
    picture::{
        Completion,
        Dot,
        LedId,
        PatternEvents,
        Settings,
        Shadow, //
    },
    regcache::{
        Bus,
        ChipResult,
        Link,
        Paging,
        RegisterCache,
        RetryingBus, //
    }, //
    util::Set,
};

mod raise_limit;
mod reset_monitor;
mod transition;

use raise_limit::RaiseLimit;
use reset_monitor::ResetMonitor;
pub(crate) use reset_monitor::Rewrite;
use transition::Loads;

/// The settings of a chip that do not come from the shadow.
#[derive(Clone, Copy)]
pub(crate) struct Controls {
    /// What the SYNC pin does at present.
    pub(crate) sync_role: Option<SyncRole>,
    /// No current may flow.
    pub(crate) is_blanked: bool,
    /// The chip should be in software shutdown.
    pub(crate) sleeps: bool,
    pub(crate) completion: Completion,
}

/// Holds the register cache of one chip, and what else is known of the chip's registers.
pub(crate) struct Programmer<B> {
    pub(crate) bus: B,
    registers: RegisterCache,
    paging: Paging,
    monitor: ResetMonitor,
    /// The settings with which the shadow was last rendered.
    settings: Settings,
    loads: Loads,
    raise_limit: RaiseLimit,
    /// No message has failed since the last update, so the chip holds the values that were sent.
    is_known: bool,
    /// The chip was to sleep when the shadow was last rendered.
    sleeps: bool,
    /// The dots that stay dark whatever the shadow says.
    hidden: Set<Dot>,
    /// The chip must keep its picture without the driver's help, so the timer cannot play.
    is_unattended: bool,
    /// The peak that the global current gave to the engines when the shadow was last rendered.
    dimmed_peak: Option<u16>,
    /// The chip may hold a dimmed breath, whose dots would be too bright above this global current.
    safe_current: u8,
    /// The chip was blanked when the shadow was last rendered.
    is_blanked: bool,
    /// The global current is low or 0, and that may be all that hides a wrong picture.
    is_dimmed: bool,
    /// The engines' registers are in the cache, but the engines have not been restarted yet.
    restart_pending: bool,
    /// A whole picture is in the cache, but has not been sent yet.
    picture_pending: bool,
    /// Every dot must be rendered again, as after a detection's test picture.
    dots_outdated: bool,
    /// The engines may have stopped, or may play something else.
    engines_lost: bool,
}

impl<B: Bus> Programmer<B> {
    /// Starts from `registers` that hold the board's options.
    pub(crate) fn new(board: &Board, bus: B, registers: RegisterCache) -> Self {
        Self {
            bus,
            registers,
            paging: Paging::new(board.chip.info().has_page_lock),
            monitor: ResetMonitor::default(),
            settings: board.settings,
            loads: Loads::UNKNOWN,
            raise_limit: RaiseLimit::default(),
            is_known: false,
            sleeps: false,
            hidden: Set::default(),
            is_unattended: false,
            dimmed_peak: None,
            safe_current: u8::MAX,
            is_blanked: false,
            is_dimmed: false,
            restart_pending: false,
            picture_pending: false,
            dots_outdated: true,
            engines_lost: true,
        }
    }

    pub(crate) fn link(&mut self) -> Link<'_> {
        Link {
            registers: &mut self.registers,
            paging: &mut self.paging,
            bus: &mut self.bus,
        }
    }

    /// Treats all registers as unknown. The next update writes them all, and restarts the engines.
    pub(crate) fn invalidate(&mut self) {
        self.invalidate_registers();
        (self.engines_lost, self.is_known) = (true, false);
        self.invalidate_monitor();
    }

    /// Like [`Self::invalidate`], for a chip to which other software may have written any picture.
    pub(crate) fn forget_picture(&mut self) {
        self.invalidate();
        (self.loads, self.dots_outdated) = (Loads::UNKNOWN, true);
    }

    /// Makes the next update write every register. Unlike [`Self::invalidate`], it lets engines
    /// run on, so a chip that has kept its registers shows nothing of that update.
    fn invalidate_registers(&mut self) {
        self.registers.mark_all_dirty();
        self.paging.invalidate();
    }

    /// Fails if another device has the address, and leaves a memory as it was found.
    pub(crate) fn identify(&mut self, board: &Board) -> ChipResult {
        let mut bus = RetryingBus::new(&mut self.bus);
        let result = board.chip.identify(&mut Link {
            registers: &mut self.registers,
            paging: &mut self.paging,
            bus: &mut bus,
        });
        if result.is_err() {
            bus.finish_write();
        }
        self.invalidate();
        result
    }

    /// Keeps all LEDs but `shown` dark from the next update on, for a time without updates.
    pub(crate) fn show_only(&mut self, board: &Board, shown: Set<LedId>) {
        let others = board.layout.leds().filter(|&led| !shown.contains(led));
        let dots = others.flat_map(|led| board.layout.dots_of(led));
        self.hidden = dots.copied().collect();
        (self.is_unattended, self.dots_outdated) = (true, true);
    }

    /// Ends [`Self::show_only`].
    pub(crate) fn show_all(&mut self) {
        self.hidden = Set::default();
        (self.is_unattended, self.dots_outdated) = (false, true);
    }

    /// Brings the register cache up to date, without using the bus. Returns what has happened to
    /// the patterns.
    pub(crate) fn render(
        &mut self,
        board: &Board,
        shadow: &mut Shadow,
        controls: Controls,
        now: u64,
    ) -> Option<PatternEvents> {
        // A chip that a dimmer has turned off sleeps with its patterns. No datasheet says whether
        // the engines run on meanwhile.
        let wakes = core::mem::replace(&mut self.sleeps, controls.sleeps) && !controls.sleeps;
        if core::mem::take(&mut self.engines_lost) || wakes && !shadow.engines.are_idle() {
            shadow.engines.request_restart();
        }
        let has_new_settings = self.settings != shadow.settings;
        if has_new_settings {
            self.take_settings(shadow.settings);
        }
        if shadow.has_patterns() {
            let is_outdated = has_new_settings || self.dots_outdated;
            self.play_patterns(board, shadow, controls.completion, is_outdated, now);
        }
        let current = self.render_dots(board, shadow, has_new_settings, now);

        let registers = &mut self.registers;
        if let Some(breathing) = board.chip.breathing() {
            if let Some(programs) = shadow.engines.take_restart(now) {
                breathing.set_programs(registers, &programs);
                self.restart_pending = true;
            }
            // The interrupt stays enabled when the last pattern stops, which saves a write. It is
            // disabled for a sleep, because an engine without dots may still finish. After the
            // sleep, it is enabled with the next pattern.
            let reports = controls.completion == Completion::Interrupt && !controls.sleeps;
            if !reports || self.restart_pending || !shadow.engines.are_idle() {
                breathing.set_interrupt(registers, reports);
            }
        }

        let info = board.info;
        if let Some(pin) = info.sync {
            pin.set(registers, controls.sync_role);
        }
        self.is_blanked = controls.is_blanked;
        let current = if self.is_blanked { 0 } else { current };
        if let Some(register) = info.global_current {
            registers.set(register, current);
        }
        registers.set_field(info.running, !controls.sleeps);
        let follows_clock = controls.sync_role == Some(SyncRole::Input);
        let needs_guard = follows_clock || !shadow.engines.are_idle();
        self.plan_guard(board, needs_guard && !controls.sleeps);
        shadow.take_pattern_events()
    }

    /// Brings the patterns in the shadow up to the time `now`. `is_outdated` says that something
    /// other than the shadow's dots has changed the output.
    #[inline(never)]
    fn play_patterns(
        &self,
        board: &Board,
        shadow: &mut Shadow,
        completion: Completion,
        is_outdated: bool,
        now: u64,
    ) {
        let layout = &board.layout;
        if is_outdated {
            shadow.review_patterns();
        }
        shadow.end_finished_engines(layout, now, completion);
        shadow.step_timer(layout, now, self.is_unattended);
        choose_players(board, shadow, &self.hidden, now);
        // A pattern that has just left its engine needs its first step.
        shadow.step_timer(layout, now, self.is_unattended);
    }

    /// Puts the output of each changed dot into the cache, and returns the global current.
    fn render_dots(
        &mut self,
        board: &Board,
        shadow: &mut Shadow,
        has_new_settings: bool,
        now: u64,
    ) -> u8 {
        let last_peak = core::mem::replace(&mut self.dimmed_peak, shadow.dimmed_peak());
        let is_outdated = core::mem::take(&mut self.dots_outdated) || last_peak != self.dimmed_peak;
        if is_outdated {
            shadow.touch_all(&board.layout);
            self.declare_dots(board);
        }

        let mut changes = shadow.take_changes();
        self.picture_pending |= changes.is_picture;
        let stage = OutputStage::new(board, shadow, &self.hidden);
        // Without a budget, the global current depends on the settings alone.
        let (mut current, mut load) = (shadow.last_global_current, None);
        if has_new_settings || is_outdated || self.settings.budget.is_some() {
            let output = stage.chip(self.loads.cached.filter(|_| !changes.has_new_levels));
            (current, load) = (output.global_current, output.load);
            if has_new_settings || is_outdated || !board.has_global_current() {
                self.raise_limit = RaiseLimit::default();
            } else {
                let last = shadow.last_global_current;
                current = self
                    .raise_limit
                    .apply(last, current, changes.is_picture, now);
            }
        }
        if !board.has_global_current() && current != shadow.last_global_current {
            (changes.dots, changes.has_new_levels) = (*board.layout.declared(), true);
        }

        let (chip, registers) = (board.chip, &mut self.registers);
        chip.set_levels(registers, &stage, &changes.dots, current);
        if let Some(breathing) = chip.breathing().filter(|_| changes.moves_engines) {
            for dot in changes.dots.iter() {
                breathing.set_engine(registers, dot, stage.engine(dot));
            }
        }
        self.plan_transition(changes.has_new_levels, load, current);
        shadow.last_global_current = current;
        current
    }

    /// Returns when the global current is due to rise, if an update has left that for later.
    pub(crate) fn next_raise(&self) -> Option<u64> {
        self.raise_limit.due_at()
    }

    fn take_settings(&mut self, new: Settings) {
        let old = core::mem::replace(&mut self.settings, new);
        self.dots_outdated |= old.gamma != new.gamma;
        if old.white_balance != new.white_balance || old.budget != new.budget {
            // An old level with a new scaling can draw more than it does in either picture. And
            // without a budget, the load has not been tracked.
            (self.loads, self.dots_outdated) = (Loads::UNKNOWN, true);
        }
    }

    fn declare_dots(&mut self, board: &Board) {
        for dot in board.layout.declared().iter() {
            let scaling = Gain::new(board, self.settings.white_balance, dot).scaling;
            board
                .chip
                .declare_dot(&mut self.registers, board, dot, scaling);
        }
    }

    /// Sends the dirty registers, and returns whether that restarted the engines.
    pub(crate) fn send(&mut self, board: &Board) -> ChipResult<bool> {
        self.prepare_to_change_indicator(board)?;
        let transition = self.begin_transition(board)?;
        let flags = SendFlags {
            restarts_engines: core::mem::take(&mut self.restart_pending),
            raises_current: transition.raises_current || self.is_dimmed && !self.is_blanked,
            is_picture: transition.must_not_mix || self.picture_pending,
        };
        self.is_dimmed |= self.is_blanked;
        board.chip.send(&mut self.link(), flags)?;
        (self.is_dimmed, self.picture_pending) = (self.is_blanked, false);
        self.end_transition(board);
        self.finish_update(board, flags.restarts_engines)?;
        Ok(flags.restarts_engines)
    }

    /// Selects the page of the levels, so that the next change of a level needs no page select.
    pub(crate) fn select_levels(&mut self, board: &Board) -> ChipResult {
        let first = board.chip.first_shown_level(&self.registers);
        self.link().select_page_of(first)
    }

    /// Leaves the chip in its power-on state: dark, with SYNC and INTB released.
    pub(crate) fn reset(&mut self, board: &Board) -> ChipResult {
        self.invalidate();
        let result = board.chip.reset(&mut self.link());
        self.invalidate();
        result
    }

    /// Tests the declared dots of a chip that is up to date. The chip stays dimmed until the next
    /// update.
    pub(crate) fn detect(
        &mut self,
        board: &Board,
        detection: &dyn Detection,
    ) -> ChipResult<Faults> {
        (self.dots_outdated, self.is_dimmed) = (true, true);
        self.loads = Loads::UNKNOWN;
        let budget = self.settings.budget;
        self.with_indicator_checked(board, |link| detection.detect(link, board, budget))
    }

    /// Tests the declared dots of a chip that has just been reset, and shuts it down again.
    pub(crate) fn detect_while_dark(
        &mut self,
        board: &Board,
        detection: &dyn Detection,
    ) -> ChipResult<Faults> {
        let running = board.chip.info().running;
        self.declare_dots(board);
        self.registers.set_field(running, true);
        self.send(board)?;
        let faults = self.detect(board, detection)?;
        self.registers.set_field(running, false);
        self.send(board)?;
        Ok(faults)
    }
}
