// SPDX-License-Identifier: GPL-2.0

//! Runs open and short detection, and tells user space what it found.

use crate::{
    abstractions::device,
    controller::Controller,
    hardware::Hardware,
    led::FAULT,
    model::faults::Faults, //
};
use kernel::{
    fmt::Write,
    prelude::*,
    str::Formatter, //
};

pub(crate) const OPEN_DOTS: &CStr = c"open_dots";
pub(crate) const SHORT_DOTS: &CStr = c"short_dots";

impl Controller {
    /// Tests the dots and restores the picture. After an error, the earlier results stand.
    pub(crate) fn detect_faults(&self) -> Result {
        self.with_clock(|| self.detect_on(&mut self.hardware.lock()))?
    }

    fn detect_on(&self, hardware: &mut Hardware) -> Result {
        // One attempt only: a chip that takes writes but fails reads would be dimmed without end.
        hardware.detection_postponed = false;
        let result = self.transact(hardware, |hardware| {
            // On a chip that is back at its defaults, every dot would read as open.
            self.refresh_and_check_power(hardware)?;
            let faults = hardware.programmer.detect(&self.board, &mut hardware.bus)?;
            self.refresh(hardware)?;
            Ok(faults)
        });

        match result {
            Ok(faults) => {
                let previous = self.faults.lock().replace(faults);
                self.announce_faults(previous, faults);
                Ok(())
            }
            Err(error) => {
                // End the dimming before the caller hears of the error. The worker is the backstop.
                let _ = self.update(hardware);
                Err(error)
            }
        }
    }

    /// Wakes the pollers of the files that changed, and sends a uevent if any did.
    pub(crate) fn announce_faults(&self, previous: Option<Faults>, faults: Faults) {
        if previous == Some(faults) {
            return;
        }

        if previous.map(|faults| faults.open) != Some(faults.open) {
            device::notify(&self.device, OPEN_DOTS);
        }
        if previous.map(|faults| faults.short) != Some(faults.short) {
            device::notify(&self.device, SHORT_DOTS);
        }
        let previous = previous.unwrap_or_default();
        for led in self.leds.lock().iter() {
            if led
                .data()
                .dots()
                .iter()
                .any(|&dot| previous.word(dot) != faults.word(dot))
            {
                led.notify(FAULT);
            }
        }
        if let Err(error) = self.send_counts(faults) {
            dev_warn!(self.device, "cannot send the fault uevent: {:?}\n", error);
        }
    }

    fn send_counts(&self, faults: Faults) -> Result {
        let (mut open, mut short) = ([0; 16], [0; 16]);
        write!(
            Formatter::new(&mut open),
            "OPEN_COUNT={}",
            faults.open.iter().count()
        )?;
        write!(
            Formatter::new(&mut short),
            "SHORT_COUNT={}",
            faults.short.iter().count()
        )?;

        let variable = |bytes| CStr::from_bytes_until_nul(bytes).map_err(|_| E2BIG);
        device::send_change_event(&self.device, [variable(&open)?, variable(&short)?])
    }
}
