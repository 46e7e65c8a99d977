// SPDX-License-Identifier: GPL-2.0

//! This module has the registers and sequences that the 3741s, the 3743A and the 3746A share.
//!
//! Each of these chips has an 8-bit PWM register and an 8-bit scaling register for each dot. The
//! chips differ in where those registers are, and in their options. [`Scaled`] holds those
//! differences as data.

use super::{
    inferred,
    options, //
};
use crate::{
    chip::{
        capabilities::{
            Detection,
            ReadBack, //
        },
        current::Microamps,
        Board,
        Chip,
        ChipInfo,
        DotOutput,
        Faults,
        Features,
        Levels,
        Limiter,
        Properties,
        Refused,
        ResetIndicator, //
        SendFlags,
    },
    picture::{
        Dot,
        Geometry, //
    },
    regcache::{
        Block,
        ChipResult,
        Link,
        Register,
        RegisterCache,
        Weights, //
    },
    util::Set, //
};
use core::{
    ffi::CStr,
    num::NonZero, //
};

/// These are offsets from the configuration register.
const GLOBAL_CURRENT: u8 = 1;
pub(super) const PULLS: u8 = 2;
const RESULTS: u8 = 3;

pub(super) const ID: Register = Register::unpaged(0xfc);

const RESET_KEY: u8 = 0xae;
const DETECT_OPEN: u8 = 0b01;
const DETECT_SHORT: u8 = 0b10;
const MAX_RESULTS: usize = 45;

/// Returns the [`ChipInfo`] of a chip with these registers.
pub(super) const fn info(
    geometry: Geometry,
    addresses: &'static [u16],
    options: &'static [&'static CStr],
    first_level: Register,
    first_scaling: Register,
    configuration: Register,
) -> ChipInfo {
    ChipInfo {
        geometry,
        addresses,
        options,
        // The configuration register is on the last page.
        pages: configuration.cache_page + 1,
        has_page_lock: true,
        answers_with_sdb_low: true,
        first_level,
        running: configuration.bit(0),
        global_current: Some(configuration.offset(GLOBAL_CURRENT)),
        limiter: Limiter::Scaling,
        reset_indicator: ResetIndicator::Register(first_scaling),
        sync: None,
    }
}

/// What sets one chip with these registers apart from the others.
pub(crate) struct Scaled {
    pub(super) info: ChipInfo,
    /// The peak current at a global current and a scaling of 256, times the resistor.
    pub(super) microvolts: u64,
    /// The part of a scan line's time in which its dots conduct, as a fraction.
    pub(super) line_duty: (u16, u16),
    pub(super) pwm: &'static [Block],
    pub(super) scaling: &'static [Block],
    /// Returns a dot's index in those blocks, from its SW and CS lines.
    pub(super) index: fn(u16, u16) -> u16,
    /// The registers of the chip's options, in sending order. The configuration and the pulls are
    /// not among them.
    pub(super) settings: &'static [Block],
    /// Applies the chip's options, except the number of scan lines.
    pub(super) configure: fn(&dyn Properties, &mut RegisterCache) -> Result<(), Refused>,
    pub(super) identify: fn(&mut Link<'_>) -> ChipResult,
    pub(super) reset: Register,
    pub(super) reset_ms: u32,
    /// The global current of a detection. The pulls are off meanwhile.
    pub(super) test_current: u8,
    /// Returns how many microseconds one scan takes with the present options.
    pub(super) scan_us: fn(&RegisterCache) -> u32,
    /// How many CS lines each byte of the results holds. Each SW line starts a new byte.
    pub(super) results_per_byte: u8,
}

impl Scaled {
    fn configuration(&self) -> Register {
        self.info.running.register
    }

    fn index_of(&self, dot: Dot) -> u16 {
        let (sw, cs) = self.info.geometry.place(dot);
        (self.index)(sw.into(), cs.into())
    }

    fn set(&self, registers: &mut RegisterCache, blocks: &[Block], dot: Dot, value: u8) {
        let mut index = self.index_of(dot);
        for block in blocks {
            match index.checked_sub(block.len.into()) {
                Some(rest) => index = rest,
                None => return registers.set(block.at(index as u8), value),
            }
        }
    }
}

impl Chip for Scaled {
    fn info(&self) -> &ChipInfo {
        &self.info
    }

    fn configure(
        &self,
        node: &dyn Properties,
        registers: &mut RegisterCache,
    ) -> Result<Features, Refused> {
        let all = self.info.geometry;
        let rows = node.number_in(options::SCAN_LINES, 1, all.rows.into())?;
        let rows = rows.map_or(all.rows, |rows| rows as u8);
        registers.set_field(self.configuration().bits(7, 4), all.rows - rows);
        // This is the reset indicator, so it must not be 0 even if its dot has no LED. Such a dot
        // stays dark by its PWM value.
        self.set(registers, self.scaling, Dot(0), 1);
        (self.configure)(node, registers)?;
        Ok(Features {
            full_scale: 255,
            usable_dots: Geometry { rows, ..all }.dot_count(),
            scan_duty: match (rows, self.line_duty) {
                // A single line is not scanned.
                (1, _) => (1, 1),
                (_, (part, whole)) => (part, whole * u16::from(rows)),
            },
            dc_dots: Set::default(),
        })
    }

    fn peak_current(&self, iset_ohms: u32) -> Microamps {
        Microamps {
            numerator: self.microvolts,
            denominator: iset_ohms.into(),
        }
    }

    fn declare_dot(&self, registers: &mut RegisterCache, _board: &Board, dot: Dot, scaling: u8) {
        self.set(registers, self.scaling, dot, scaling);
    }

    fn set_level(
        &self,
        registers: &mut RegisterCache,
        _board: &Board,
        dot: Dot,
        output: DotOutput,
    ) {
        self.set(registers, self.pwm, dot, output.level as u8);
    }

    fn send(&self, link: &mut Link<'_>, _flags: SendFlags) -> ChipResult {
        // The limits and the picture go in before the current rises, and the chip wakes last.
        link.flush_all(self.scaling)?;
        link.flush_all(self.pwm)?;
        self.settings
            .iter()
            .try_for_each(|&block| link.flush(block))?;
        link.flush(self.configuration().offset(GLOBAL_CURRENT).block(2))?;
        link.flush(self.configuration().block(1))
    }

    fn send_within(&self, link: &mut Link<'_>, headroom: u32) -> ChipResult {
        for &block in self.scaling {
            if link.registers.is_dirty(block) {
                link.flush_decreases(block)?;
            }
        }
        link.flush_within(self.pwm, Weights::From(self.scaling), headroom)
    }

    fn identify(&self, link: &mut Link<'_>) -> ChipResult {
        (self.identify)(link)?;
        link.rule_out_memory_by_lock(self.configuration().offset(RESULTS + 1).bits(5, 0))
    }

    fn reset(&self, link: &mut Link<'_>) -> ChipResult {
        link.write(self.reset, RESET_KEY)?;
        link.bus.sleep_ms(self.reset_ms);
        Ok(())
    }

    fn detection(&self) -> Option<&dyn Detection> {
        Some(self)
    }

    fn read_back(&self) -> Option<&dyn ReadBack> {
        Some(self)
    }
}

impl Detection for Scaled {
    fn detect(
        &self,
        link: &mut Link<'_>,
        board: &Board,
        budget: Option<u32>,
    ) -> ChipResult<Faults> {
        let (configuration, geometry) = (self.configuration(), self.info.geometry);
        let global_current = configuration.offset(GLOBAL_CURRENT);
        let dots = board.layout.declared();

        // The scaling and the global current scale the load alike, so they can swap places here.
        let load = dots.len() * u32::from(inferred::SCALED_TEST_PWM) * u32::from(self.test_current);
        let limit = budget.zip(board.supply);
        let highest = limit.map_or(u8::MAX, |(budget, supply)| {
            supply.highest_step(budget, load)
        });

        // No current flows while the test picture goes in, so dark LEDs glow only for the test.
        link.write(global_current, 0)?;
        for dot in dots.iter() {
            // A dot's limit is computed for the full global current. The test current is lower, so
            // the scaling can be higher.
            let scaling = board
                .limit_of(dot)
                .saturating_mul(u8::MAX / self.test_current.max(1));
            self.set(link.registers, self.scaling, dot, scaling.min(highest));
            self.set(link.registers, self.pwm, dot, inferred::SCALED_TEST_PWM);
        }
        link.flush_all(self.scaling)?;
        link.flush_all(self.pwm)?;
        link.write(configuration.offset(PULLS), 0)?;
        link.write(global_current, self.test_current)?;

        let per_byte = NonZero::new(self.results_per_byte).unwrap_or(NonZero::<u8>::MIN);
        let bytes_per_row = geometry.columns.get().div_ceil(per_byte.get());
        let len = usize::from(geometry.rows * bytes_per_row).min(MAX_RESULTS);
        let (mut open, mut short) = ([0; MAX_RESULTS], [0; MAX_RESULTS]);
        for (kind, results) in [(DETECT_OPEN, &mut open), (DETECT_SHORT, &mut short)] {
            link.write_field(configuration.bits(2, 1), kind)?;
            link.bus
                .sleep_ms(inferred::two_slow_scans_ms((self.scan_us)(link.registers)));
            link.read(configuration.offset(RESULTS), &mut results[..len])?;
            link.flush(configuration.block(1))?;
        }
        link.write(global_current, 0)?;

        let mut faults = Faults::default();
        for dot in dots.iter() {
            let (sw, cs) = geometry.place(dot);
            let place = (sw * bytes_per_row + cs / per_byte, cs % per_byte);
            faults.record(dot, place, &open, &short);
        }
        Ok(faults)
    }
}

impl ReadBack for Scaled {
    fn read_levels(
        &self,
        link: &mut Link<'_>,
        board: &Board,
        levels: &mut dyn Levels,
    ) -> ChipResult {
        if self.info.running.of(link.read_byte(self.configuration())?) == 0 {
            return Ok(());
        }
        let (mut buffer, mut first) = ([0; 256], 0);
        for block in self.pwm {
            let values = &mut buffer[..block.len.into()];
            link.read(block.first, values)?;
            for dot in board.layout.declared().iter() {
                let offset = self.index_of(dot).checked_sub(first);
                if let Some(&level) = offset.and_then(|offset| values.get(usize::from(offset))) {
                    levels.found(dot, level.into());
                }
            }
            first += u16::from(block.len);
        }
        Ok(())
    }
}

/// Fails unless the ID is one of the chip's `addresses`, in its 8-bit form.
pub(super) fn identify_by_address(link: &mut Link<'_>, addresses: &[u16]) -> ChipResult {
    link.identify_by(ID, |id| {
        addresses
            .iter()
            .any(|address| address << 1 == u16::from(id))
    })
}
