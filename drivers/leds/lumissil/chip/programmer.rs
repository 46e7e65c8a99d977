// SPDX-License-Identifier: GPL-2.0

//! Makes a chip equal its shadow.
//!
//! An update, a probe, a resume and the recovery from an error are all [`Programmer::render`] and
//! then [`Programmer::send`]. They differ only in how many registers are stale.

use super::{
    capabilities::Detection,
    Board,
    Faults,
    Order,
    SyncRole, //
};
use crate::{
    basics::Set,
    picture::{
        level,
        Completion,
        Dot,
        LedId,
        Shadow, //
    },
    wire::{
        Bus,
        ChipResult,
        Link,
        Paging,
        Registers,
        RetryingBus, //
    }, //
};

mod reset_monitor;

use reset_monitor::ResetMonitor;
pub(crate) use reset_monitor::Rewrite;

/// What a chip is to do besides showing the shadow.
#[derive(Clone, Copy)]
pub(crate) struct Controls {
    /// What the SYNC pin does at present.
    pub(crate) sync_role: Option<SyncRole>,
    /// No current may flow.
    pub(crate) is_blanked: bool,
    /// It is to be in software shutdown.
    pub(crate) sleeps: bool,
    pub(crate) completion: Completion,
}

/// The driver's knowledge of one chip's registers.
pub(crate) struct Programmer<B> {
    pub(crate) bus: B,
    registers: Registers,
    paging: Paging,
    monitor: ResetMonitor,
    /// The dots that stay dark whatever the shadow says.
    hidden: Set<Dot>,
    /// As last rendered.
    is_blanked: bool,
    /// Only its low current may keep the chip from showing something wrong.
    is_dimmed: bool,
    /// The engines' registers are rendered, but the chip has yet to start them.
    restart_pending: bool,
    /// A picture is rendered, but the chip has yet to show it.
    picture_pending: bool,
    /// Every dot must be rendered again, as after a detection's test picture.
    dots_outdated: bool,
    /// The engines may have stopped, or may play something else.
    engines_lost: bool,
}

impl<B: Bus> Programmer<B> {
    /// Starts from `registers` that hold the board's options.
    pub(crate) fn new(board: &Board, bus: B, registers: Registers) -> Self {
        Self {
            bus,
            registers,
            paging: Paging::new(board.chip.facts().has_page_lock),
            monitor: ResetMonitor::default(),
            hidden: Set::default(),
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

    /// Trusts nothing about the chip from here on.
    pub(crate) fn forget(&mut self) {
        self.invalidate_registers();
        self.engines_lost = true;
        self.note_unknown_state();
    }

    /// Makes the next update write every register. Unlike [`Self::forget`], it lets engines run on,
    /// so a chip that has kept its registers shows nothing of that update.
    fn invalidate_registers(&mut self) {
        self.registers.mark_all_stale();
        self.paging.forget();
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
        self.forget();
        result
    }

    /// Keeps all LEDs but `shown` dark, from the next update on.
    pub(crate) fn show_only(&mut self, board: &Board, shown: Set<LedId>) {
        let others = board.layout.leds().filter(|&led| !shown.contains(led));
        let dots = others.flat_map(|led| board.layout.dots_of(led));
        self.hidden = dots.copied().collect();
        self.dots_outdated = true;
    }

    /// Brings the shadow registers up to date, with no I/O. Returns the LEDs whose pattern ended.
    pub(crate) fn render(
        &mut self,
        board: &Board,
        shadow: &mut Shadow,
        controls: Controls,
        now: u64,
    ) -> Set<LedId> {
        let (chip, breathing) = (board.chip, board.chip.breathing());

        if core::mem::take(&mut self.engines_lost) {
            shadow.engines.request_restart();
        }
        let ended = shadow.end_breaths(&board.layout, now, controls.completion);
        if core::mem::take(&mut self.dots_outdated) {
            shadow.touch_all(&board.layout);
            self.declare_dots(board);
        }

        let registers = &mut self.registers;
        let changes = shadow.take_changes();
        self.picture_pending |= changes.is_picture;
        for dot in changes.dots.iter() {
            let is_shown = !self.hidden.contains(dot);
            let level = match shadow.level(dot) {
                _ if !is_shown => 0,
                level if shadow.gamma() => level::gamma(level, board.features.full_scale),
                level => level,
            };
            chip.set_level(registers, board, dot, level);
            if let Some(breathing) = breathing.filter(|_| changes.moves_engines) {
                let engine = shadow.engine_of_dot(dot).filter(|_| is_shown);
                breathing.set_engine(registers, dot, engine);
            }
        }
        if let Some(breathing) = breathing {
            if let Some(programs) = shadow.engines.take_restart(now) {
                breathing.set_programs(registers, &programs);
                self.restart_pending = true;
            }
            // An engine that has lost its dots may still finish. After a sleep, INTB can wait for
            // the next pattern.
            let reports = controls.completion == Completion::Interrupt && !controls.sleeps;
            if !reports || self.restart_pending || !shadow.engines.are_idle() {
                breathing.set_interrupt(registers, reports);
            }
        }

        let facts = chip.facts();
        if let Some(pin) = facts.sync {
            pin.set(registers, controls.sync_role);
        }
        self.is_blanked = controls.is_blanked;
        let current = level::dim(board.global_limit(), shadow.global_current.into(), 255);
        let current = if self.is_blanked { 0 } else { current };
        if let Some(register) = facts.global_current {
            registers.set(register, current);
        }
        registers.set_field(facts.running, !controls.sleeps);
        let follows_clock = controls.sync_role == Some(SyncRole::Input);
        let needs_guard = follows_clock || !shadow.engines.are_idle();
        self.plan_guard(board, needs_guard && !controls.sleeps);
        ended
    }

    fn declare_dots(&mut self, board: &Board) {
        for dot in board.layout.declared().iter() {
            board.chip.declare_dot(&mut self.registers, board, dot);
        }
    }

    /// Sends what is stale, and returns whether that restarted the engines.
    pub(crate) fn send(&mut self, board: &Board) -> ChipResult<bool> {
        let order = Order {
            restarts_engines: core::mem::take(&mut self.restart_pending),
            ends_dimming: self.is_dimmed && !self.is_blanked,
            is_picture: self.picture_pending,
        };
        self.is_dimmed |= self.is_blanked;
        board.chip.send(&mut self.link(), order)?;
        (self.is_dimmed, self.picture_pending) = (self.is_blanked, false);
        self.finish_update(board, order.restarts_engines)?;
        Ok(order.restarts_engines)
    }

    /// Makes the next change of a level cost no more than any other.
    pub(crate) fn select_levels(&mut self, board: &Board) -> ChipResult {
        let first = board.chip.first_shown_level(&self.registers);
        self.link().select_page_of(first)
    }

    /// Sends a global current that has changed while the chip slept. The chip is still dark, so
    /// this can go before the picture.
    pub(crate) fn prepare_to_wake(&mut self, board: &Board) -> ChipResult {
        let register = board.chip.facts().global_current;
        register.map_or(Ok(()), |register| self.link().flush(register.block(1)))
    }

    /// Leaves the chip in its power-on state: dark, with SYNC and INTB released.
    pub(crate) fn reset(&mut self, board: &Board) -> ChipResult {
        self.forget();
        let result = board.chip.reset(&mut self.link());
        self.forget();
        result
    }

    /// Tests the declared dots of a chip that is up to date. The next update ends the dimming.
    pub(crate) fn detect(
        &mut self,
        board: &Board,
        detection: &dyn Detection,
    ) -> ChipResult<Faults> {
        (self.dots_outdated, self.is_dimmed) = (true, true);
        self.with_indicator_checked(board, |link| detection.detect(link, board))
    }

    /// Tests the declared dots of a chip that nothing was rendered for, and shuts it down again.
    pub(crate) fn detect_while_dark(
        &mut self,
        board: &Board,
        detection: &dyn Detection,
    ) -> ChipResult<Faults> {
        let running = board.chip.facts().running;
        self.declare_dots(board);
        self.registers.set_field(running, true);
        self.send(board)?;
        let faults = self.detect(board, detection)?;
        self.registers.set_field(running, false);
        self.send(board)?;
        Ok(faults)
    }
}
