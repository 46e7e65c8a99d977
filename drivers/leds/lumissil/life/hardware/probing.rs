// SPDX-License-Identifier: GPL-2.0

//! The first contact with a chip. Each step is tried a few times, and then the probe ends.

use super::Hardware;
use crate::{
    chip::{
        Faults,
        Levels, //
    },
    life::{
        state::Event,
        Host,
        Pins, //
    },
    picture::Dot,
    wire::{
        Bus,
        ChipError,
        ChipResult, //
    }, //
};

/// The waits before the retries. The first is the longest that a chip is deaf after a reset.
const PAUSES_MS: [u32; 3] = [10, 20, 40];

impl<H: Host> Levels for &H {
    fn found(&mut self, dot: Dot, level: u16) {
        self.shadow().set_dot(dot, level, None);
    }
}

impl<H: Host> Hardware<H> {
    /// Repeats a `step` for as long as it is the bus that fails it.
    fn persist<T>(&mut self, step: impl Fn(&mut Self) -> ChipResult<T>) -> ChipResult<T> {
        let mut pauses = PAUSES_MS.into_iter();
        loop {
            match step(self) {
                Err(ChipError::Bus(errno)) => self.prepare_retry(errno, pauses.next())?,
                result => return result,
            }
        }
    }

    fn prepare_retry(&mut self, errno: i32, pause_ms: Option<u32>) -> ChipResult {
        self.distrust();
        match pause_ms {
            Some(pause_ms) => self.programmer.bus.sleep_ms(pause_ms),
            None if self.programmer.bus.has_answered() => return Err(ChipError::Bus(errno)),
            None => return Err(ChipError::Absent(errno)),
        }
        self.pins.reset_interface()
    }

    fn identify(&mut self) -> ChipResult {
        if !self.state.is_writable() {
            self.programmer.identify(self.host.board())?;
            self.note(Event::Identified);
        }
        Ok(())
    }

    fn reset(&mut self) -> ChipResult {
        self.identify()?;
        self.programmer.reset(self.host.board())
    }

    /// Powers a chip that may be lit already, and puts its levels in the shadow if it can be read.
    pub(crate) fn take_over(&mut self) -> ChipResult {
        self.pins.switch_on()?;
        self.persist(|this| {
            this.identify()?;
            let board = this.host.board();
            board.chip.read_back().map_or(Ok(()), |chip| {
                chip.read_levels(&mut this.programmer.link(), board, &mut &this.host)
            })
        })
    }

    /// Brings the chip to a known, dark state. Tests its dots if it can, and has a clock for that.
    pub(crate) fn reset_and_test(&mut self, has_clock: bool) -> ChipResult<Option<Faults>> {
        let chip = self.host.board().chip;
        if self.pins.has_enable_pin() && chip.facts().answers_with_sdb_low {
            // Raising SDB would show whatever the registers hold. The second reset must succeed.
            self.pins.reach()?;
            let _ = self.persist(Self::reset);
        }
        self.pins.switch_on()?;

        if !has_clock {
            self.note(Event::TestPostponed);
        }
        let Some(detection) = chip.detection().filter(|_| has_clock) else {
            return self.persist(Self::reset).map(|()| None);
        };
        let test = |this: &mut Self| {
            this.reset()?;
            let board = this.host.board();
            this.programmer.detect_while_dark(board, detection)
        };
        self.repeat_until_confirmed(|this| this.persist(test))
            .map(Some)
    }

    /// Sends the first picture. The chip follows the shadow from here on.
    pub(crate) fn light(&mut self) -> ChipResult {
        self.persist(|this| {
            this.refresh()?;
            this.prepare_for_silence()
        })?;
        self.start_check_interval();
        self.note(Event::Start);
        Ok(())
    }
}
