// SPDX-License-Identifier: GPL-2.0

//! This module has the steps of probe that use the bus. Each step is tried a few times, and then
//! probe fails.

use super::Hardware;
use crate::{
    chip::{
        Faults,
        Levels,
        OutputStage, //
    },
    picture::Dot,
    regcache::{
        Bus,
        ChipError,
        ChipResult, //
    }, //
    state::{
        machine::Event,
        Pins, //
        Platform,
    },
    util::Set,
};

/// The delays before the retries. The first is the longest time for which a chip does not answer
/// after a reset.
const PAUSES_MS: [u32; 3] = [10, 20, 40];

impl<H: Platform> Levels for &H {
    fn found(&mut self, dot: Dot, level: u16) {
        // The chip holds the level after gamma and the gain. Applying those to it again would make
        // a kept LED darker at each boot.
        let mut shadow = self.shadow();
        let level = OutputStage::new(self.board(), &shadow, &Set::default()).level_for(dot, level);
        shadow.set_dot(dot, level);
    }
}

impl<H: Platform> Hardware<H> {
    /// Runs a `step`, and repeats it after a delay if a transfer fails or the chip loses power.
    fn retry_after_delay<T>(&mut self, step: impl Fn(&mut Self) -> ChipResult<T>) -> ChipResult<T> {
        let mut pauses = PAUSES_MS.into_iter();
        loop {
            match step(self) {
                Err(error @ (ChipError::Bus(_) | ChipError::PowerLost)) => {
                    self.prepare_retry(error, pauses.next())?
                }
                result => return result,
            }
        }
    }

    fn prepare_retry(&mut self, error: ChipError, pause_ms: Option<u32>) -> ChipResult {
        self.invalidate_cache();
        match (pause_ms, error) {
            (Some(pause_ms), _) => self.programmer.bus.sleep_ms(pause_ms),
            (None, ChipError::Bus(errno)) if !self.programmer.bus.has_answered() => {
                return Err(ChipError::Absent(errno))
            }
            (None, _) => return Err(error),
        }
        self.pins.reset_interface()
    }

    fn identify(&mut self) -> ChipResult {
        if !self.state.is_writable() {
            self.programmer.identify(self.platform.board())?;
            self.handle_event(Event::Identified);
        }
        Ok(())
    }

    fn reset(&mut self) -> ChipResult {
        self.identify()?;
        self.programmer.reset(self.platform.board())
    }

    /// Powers a chip that may be lit already. If its levels can be read, it copies them into the
    /// shadow.
    pub(crate) fn take_over(&mut self) -> ChipResult {
        self.pins.switch_on()?;
        self.retry_after_delay(|this| {
            this.identify()?;
            let board = this.platform.board();
            board.chip.read_back().map_or(Ok(()), |chip| {
                chip.read_levels(&mut this.programmer.link(), board, &mut &this.platform)
            })
        })
    }

    /// Resets the chip and leaves it dark. Runs a detection if the chip has one, and has a clock
    /// for it.
    pub(crate) fn reset_and_detect(&mut self, has_clock: bool) -> ChipResult<Option<Faults>> {
        let chip = self.platform.board().chip;
        if self.pins.has_enable_pin() && chip.info().answers_with_sdb_low {
            // Raising SDB would show whatever the registers hold, so the chip is reset before that.
            // A failure is ignored here, because the reset below must succeed anyway.
            self.pins.enable_supply()?;
            let _ = self.retry_after_delay(Self::reset);
        }
        self.pins.switch_on()?;

        if !has_clock {
            self.handle_event(Event::DetectionPostponed);
        }
        let Some(detection) = chip.detection().filter(|_| has_clock) else {
            return self.retry_after_delay(Self::reset).map(|()| None);
        };
        let test = |this: &mut Self| {
            this.reset()?;
            let board = this.platform.board();
            this.programmer.detect_while_dark(board, detection)
        };
        self.repeat_until_confirmed(|this| this.retry_after_delay(test))
            .map(Some)
    }

    /// Sends the first picture. The chip follows the shadow from here on.
    pub(crate) fn send_first_picture(&mut self) -> ChipResult {
        self.retry_after_delay(|this| {
            this.refresh()?;
            this.prepare_for_idle_bus()
        })?;
        self.start_check_interval();
        self.handle_event(Event::Start);
        Ok(())
    }
}
