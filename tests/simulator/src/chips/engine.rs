// SPDX-License-Identifier: GPL-2.0

//! This module models one auto-breath engine, as a function of time.

use crate::model::Violation;

/// The datasheets' standard gamma curve. Entry 30 is misprinted as 10 for the 3733B.
const RAMP: [u8; 32] = [
    0, 1, 2, 4, 6, 10, 13, 18, 22, 28, 33, 39, 46, 53, 61, 69, 78, 86, 96, 106, 116, 126, 138, 149,
    161, 173, 186, 199, 212, 226, 240, 255,
];

/// The four control registers of an engine, decoded.
pub struct Engine {
    /// T1 to T4, in seconds.
    times: [f64; 4],
    begin: usize,
    ends_on: bool,
    /// 0 is endless.
    loops: u32,
}

impl Engine {
    /// `unit` is the shortest T1 in seconds.
    pub fn decode(registers: &[u8], unit: f64) -> Self {
        let ramp = |byte: u8| unit * f64::from(1 << (byte >> 5));
        let rest = |byte: u8| match (byte >> 1) & 0xf {
            0 => 0.0,
            code => unit * f64::from(1 << (code - 1)),
        };
        Self {
            times: [
                ramp(registers[0]),
                rest(registers[0]),
                ramp(registers[1]),
                rest(registers[1]),
            ],
            begin: usize::from((registers[2] >> 4) & 3),
            ends_on: registers[2] >> 6 == 1,
            loops: u32::from(registers[2] & 0xf) * 256 + u32::from(registers[3]),
        }
    }

    pub fn check(registers: &[u8], is_fastest: bool) -> Result<(), Violation> {
        let (t2, t4) = ((registers[0] >> 1) & 0xf, (registers[1] >> 1) & 0xf);
        if t2 > 8 || t4 > 10 || registers[2] >> 6 > 1 || (registers[0] | registers[1]) & 1 != 0 {
            return Err(format!(
                "{registers:02X?} holds an unavailable engine setting"
            ));
        }
        if is_fastest && t4 == 0 {
            return Err("T4 is 0 at 26.7 kHz".into());
        }
        Ok(())
    }

    fn period(&self) -> f64 {
        self.times.iter().sum()
    }

    /// Returns where the engine begins, in seconds from the start of a T1.
    fn offset(&self) -> f64 {
        let offset: f64 = self.times[..self.begin].iter().sum();
        // A T4 at the beginning leads into the first loop.
        if self.begin == 3 {
            offset - self.period()
        } else {
            offset
        }
    }

    /// Returns after how many seconds the engine reports. At the earliest, that is its last fall.
    pub fn report_time(&self) -> Option<f64> {
        let end = f64::from(self.loops) * self.period() - self.times[3];
        (self.loops != 0).then(|| end - self.offset())
    }

    /// Returns how many seconds a fall takes.
    pub fn fall_time(&self) -> f64 {
        self.times[2]
    }

    /// Returns how many seconds the engine runs.
    pub fn duration(&self) -> Option<f64> {
        let tail = self.times[3] + self.times[0];
        Some(self.report_time()? + if self.ends_on { tail } else { 0.0 })
    }

    /// Returns the duty, out of 255, this many seconds after the start.
    pub fn duty(&self, elapsed: f64) -> u8 {
        if self.duration().is_some_and(|duration| elapsed >= duration) {
            return if self.ends_on { 255 } else { 0 };
        }
        let [rise, hold, fall, _] = self.times;
        match (elapsed + self.offset()).rem_euclid(self.period()) {
            t if t < rise => ramp(t / rise),
            t if t < rise + hold => 255,
            t if t < rise + hold + fall => ramp(1.0 - (t - rise - hold) / fall),
            _ => 0,
        }
    }
}

/// Follows the gamma curve in 128 steps.
fn ramp(progress: f64) -> u8 {
    let position = (progress * 128.0).floor().min(127.0) / 127.0 * 31.0;
    let (low, high) = (
        RAMP[position.floor() as usize],
        RAMP[position.ceil() as usize],
    );
    (f64::from(low) + f64::from(high - low) * position.fract()).round() as u8
}
