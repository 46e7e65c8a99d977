// SPDX-License-Identifier: GPL-2.0

//! This module runs the detection of open and shorted LEDs.

use super::Hardware;
use crate::{
    chip::{
        Faults,
        Rewrite, //
    },
    regcache::ChipResult, //
    state::{
        machine::Event,
        Notification, //
        Platform,
    },
};

/// A loose contact can give a new result each time, so the repetitions must end.
const MOST_RUNS: usize = 3;

impl<H: Platform> Hardware<H> {
    /// Tests the dots, if the chip can, and restores the picture. An input must have its clock.
    pub(crate) fn detect_faults(&mut self) -> ChipResult {
        let Some(detection) = self.platform.board().chip.detection() else {
            return Ok(());
        };
        self.expect_awake()?;
        // A failed detection is not retried. A chip that takes writes but fails reads would be
        // dimmed again and again.
        self.handle_event(Event::DetectionBegun);
        let result = self.transact(|this| {
            this.repeat_until_confirmed(|this| {
                // On a chip that is back at its defaults, every dot would read as open.
                this.check_and_refresh(Rewrite::WithEngines)?;
                let faults = this.programmer.detect(this.platform.board(), detection)?;
                this.refresh()?;
                this.programmer.set_indicator(this.platform.board())?;
                Ok(faults)
            })
        });
        if result.is_err() {
            // End the dimming before the caller gets the error. If this fails too, the worker
            // retries.
            let _ = self.update();
        }
        result.map(|faults| self.platform.notify(Notification::DetectionDone(faults)))
    }

    /// Runs a `detection` until it gives the same result as the one before it.
    ///
    /// A reset during a detection falsifies its result, and may leave no other trace. So a changed
    /// result must be seen twice. The first detection of a chip is repeated only if it finds a
    /// fault.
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
    pub(crate) fn is_detection_due(&self) -> bool {
        self.state.is_detection_due()
    }
}
