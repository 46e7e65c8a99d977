// SPDX-License-Identifier: GPL-2.0

//! Runs the detection of open and shorted LEDs.

use super::Hardware;
use crate::{
    chip::{
        Faults,
        Rewrite, //
    },
    life::{
        state::Event,
        Host,
        News, //
    },
    wire::ChipResult, //
};

/// A loose contact can give a new result each time, so the repetitions must end.
const MOST_RUNS: usize = 3;

impl<H: Host> Hardware<H> {
    /// Tests the dots, if the chip can, and restores the picture. An input must have its clock.
    pub(crate) fn detect_faults(&mut self) -> ChipResult {
        let Some(detection) = self.host.board().chip.detection() else {
            return Ok(());
        };
        self.expect_awake()?;
        // One attempt only: a chip that takes writes but fails reads would be dimmed without end.
        self.note(Event::TestBegun);
        let result = self.transact(|this| {
            this.repeat_until_confirmed(|this| {
                // On a chip that is back at its defaults, every dot would read as open.
                this.check_and_refresh(Rewrite::WithEngines)?;
                let faults = this.programmer.detect(this.host.board(), detection)?;
                this.refresh()?;
                this.programmer.set_indicator(this.host.board())?;
                Ok(faults)
            })
        });
        if result.is_err() {
            // End the dimming before the caller hears of the error. The worker is the backstop.
            let _ = self.update();
        }
        result.map(|faults| self.host.report(News::Tested(faults)))
    }

    /// Runs a `detection` until it gives the same result as the one before it.
    ///
    /// A reset during a detection falsifies its result, and may leave no other trace. So a result
    /// that would be news must be seen twice. Before the first detection, a fault is news.
    pub(super) fn repeat_until_confirmed(
        &mut self,
        detection: impl Fn(&mut Self) -> ChipResult<Faults>,
    ) -> ChipResult<Faults> {
        let (mut previous, mut runs) = (self.faults, 0);
        loop {
            let faults = detection(self)?;
            runs += 1;
            let is_sound = faults.open.is_empty() && faults.short.is_empty();
            if previous.map_or(is_sound, |previous| previous == faults) || runs == MOST_RUNS {
                self.faults = Some(faults);
                return Ok(faults);
            }
            previous = Some(faults);
        }
    }

    /// Returns whether the detection of probe, which had to wait for a clock, can run now.
    pub(crate) fn is_test_due(&self) -> bool {
        self.state.is_test_due()
    }
}
