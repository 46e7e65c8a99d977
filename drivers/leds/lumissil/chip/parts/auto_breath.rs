// SPDX-License-Identifier: GPL-2.0

//! This module has the registers and sequences that the 3733s, the 3736 and the 3738s share.
//!
//! Each of these chips has PWM registers for 12 by 16 positions, which are called cells here. The
//! chips differ in which cells make up a dot, in their current and in their options. [`AutoBreath`]
//! holds those differences as data.

use super::{
    inferred,
    options, //
};
use crate::{
    chip::{
        capabilities::{
            self,
            Breathing,
            Detection,
            SyncPin, //
        },
        current::Microamps,
        supply::UNSCALED,
        Board,
        Chip,
        ChipInfo,
        DotOutput,
        Faults,
        Features,
        Limiter,
        Properties,
        Refused,
        ResetIndicator, //
        SendFlags,
    },
    picture::{
        level,
        Dot,
        EngineId,
        Geometry,
        Loops,
        Phase,
        Programs,
        TimeScale, //
    },
    regcache::{
        Block,
        ChipResult,
        Field,
        Link,
        Register,
        RegisterCache,
        Weights, //
    }, //
    util::Set,
};
use core::ffi::CStr;

const ON_OFF: Block = Register::new(0, 0x00).block(24);
const OPEN: Register = Register::new(0, 0x18);
const SHORT: Register = Register::new(0, 0x30);
const PWM: Register = Register::new(1, 0x00);
const MODE: Register = Register::new(2, 0x00);

pub(super) const CONFIGURATION: Register = Register::new(3, 0x00);
const DETECT: Field = CONFIGURATION.bit(2);
const BREATH_ENABLE: Field = CONFIGURATION.bit(1);
const GLOBAL_CURRENT: Register = Register::new(3, 0x01);
const TIMINGS: Block = Register::new(3, 0x02).block(12);
const TIMINGS_UPDATE: Register = Register::new(3, 0x0e);
const PULLS: Block = Register::new(3, 0x0f).block(2);
const RESET: Register = Register::new(3, 0x11);

const INTERRUPT_MASK: Register = Register::unpaged(0xf0);
const INTERRUPT_ON_FINISH: Field = INTERRUPT_MASK.bit(2);
const INTERRUPT_STATUS: Register = Register::unpaged(0xf1);
const FINISHED: Field = INTERRUPT_STATUS.bits(4, 2);

const DETECTION_CURRENT: u8 = 1;

/// The times at the default PWM frequency.
pub(super) const DEFAULT_TIMES: TimeScale = TimeScale {
    step_ms: 210,
    needs_off_time: false,
};

/// Returns the [`ChipInfo`] of a chip with these registers.
pub(super) const fn info(
    geometry: Geometry,
    addresses: &'static [u16],
    options: &'static [&'static CStr],
) -> ChipInfo {
    ChipInfo {
        geometry,
        addresses,
        options,
        pages: 4,
        has_page_lock: true,
        answers_with_sdb_low: true,
        first_level: PWM,
        running: CONFIGURATION.bit(0),
        global_current: Some(GLOBAL_CURRENT),
        limiter: Limiter::GlobalCurrent,
        reset_indicator: ResetIndicator::PageLock,
        sync: Some(SyncPin {
            field: CONFIGURATION.bits(7, 6),
            output: 0b01,
            input: 0b10,
        }),
    }
}

/// What sets one chip with these registers apart from the others.
pub(crate) struct AutoBreath {
    pub(super) info: ChipInfo,
    /// The peak current at a global current of 256, times the resistor.
    pub(super) microvolts: u64,
    /// Each pull resistor in ohms, with its register code.
    pub(super) sw_pulls: &'static [(u32, u8)],
    pub(super) cs_pulls: &'static [(u32, u8)],
    /// Applies the chip's own options, and returns the highest level.
    pub(super) configure: fn(&dyn Properties, &mut RegisterCache) -> Result<u16, Refused>,
    pub(super) time_scale: fn(&RegisterCache) -> TimeScale,
    /// How many cells lie between the first cells of two SW lines, and of two CS lines.
    pub(super) cell_spacing: (u8, u8),
    /// The number of cells, up to the last cell of the last dot.
    pub(super) cell_count: u8,
    /// The offsets of a dot's cells from its first cell. A rising level raises them in this order.
    pub(super) cells: &'static [u8],
    /// The offset of the cell that holds the dot's detection result.
    pub(super) fault_cell: u8,
}

impl AutoBreath {
    fn first_cell_of(&self, dot: Dot) -> u8 {
        let ((sw, cs), (per_sw, per_cs)) = (self.info.geometry.place(dot), self.cell_spacing);
        sw * per_sw + cs * per_cs
    }

    fn cells_of(&self, dot: Dot) -> impl Iterator<Item = u8> {
        let first = self.first_cell_of(dot);
        self.cells.iter().map(move |offset| first + offset)
    }

    /// Returns the sum of the PWM values of a dot's cells.
    fn pwm_sum(&self, board: &Board, level: u16) -> u16 {
        level::scale(
            self.cells.len() as u16 * 255,
            level,
            board.features.full_scale,
        )
    }

    /// Returns the load that one step of a cell's PWM value adds.
    fn step_load(&self) -> u32 {
        u32::from(UNSCALED) >> self.cells.len().trailing_zeros()
    }

    #[inline]
    fn set_pwm(&self, registers: &mut RegisterCache, board: &Board, dot: Dot, level: u16) {
        // A dot of one cell takes an 8-bit level unchanged. This saves two divisions for each dot.
        if let ([cell], 255) = (self.cells, board.features.full_scale) {
            return registers.set(PWM.offset(self.first_cell_of(dot) + cell), level as u8);
        }
        self.share_among_cells(registers, board, dot, level);
    }

    // Without this function in it, `set_pwm` has far fewer registers to save for each dot.
    #[inline(never)]
    fn share_among_cells(
        &self,
        registers: &mut RegisterCache,
        board: &Board,
        dot: Dot,
        level: u16,
    ) {
        let (count, sum) = ((self.cells.len() as u16).max(1), self.pwm_sum(board, level));
        for (cell, later) in self.cells_of(dot).zip((0..count).rev()) {
            registers.set(PWM.offset(cell), ((sum + later) / count) as u8);
        }
    }
}

impl Chip for AutoBreath {
    fn info(&self) -> &ChipInfo {
        &self.info
    }

    fn configure(
        &self,
        node: &dyn Properties,
        registers: &mut RegisterCache,
    ) -> Result<Features, Refused> {
        let sw_pull = node.choice(options::SW_PULL_OHMS, self.sw_pulls, 32000)?;
        let cs_pull = node.choice(options::CS_PULL_OHMS, self.cs_pulls, 32000)?;
        registers.set(PULLS.at(0), sw_pull);
        registers.set(PULLS.at(1), cs_pull);
        Ok(Features {
            full_scale: (self.configure)(node, registers)?,
            usable_dots: self.info.geometry.dot_count(),
            // A row is scanned for 1/12.75 of the time. A dot of four cells is in two rows.
            scan_duty: (if self.cells.len() == 1 { 4 } else { 8 }, 51),
            dc_dots: Set::default(),
        })
    }

    fn peak_current(&self, iset_ohms: u32) -> Microamps {
        Microamps {
            numerator: self.microvolts,
            denominator: iset_ohms.into(),
        }
    }

    fn load(&self, board: &Board, _dot: Dot, output: DotOutput) -> u32 {
        u32::from(self.pwm_sum(board, output.level)) * self.step_load()
    }

    fn declare_dot(&self, registers: &mut RegisterCache, _board: &Board, dot: Dot, _scaling: u8) {
        for cell in self.cells_of(dot) {
            registers.set_field(ON_OFF.at(cell / 8).bit(cell % 8), true);
        }
    }

    #[inline(always)]
    fn set_level(&self, registers: &mut RegisterCache, board: &Board, dot: Dot, output: DotOutput) {
        self.set_pwm(registers, board, dot, output.level);
    }

    fn send(&self, link: &mut Link<'_>, flags: SendFlags) -> ChipResult {
        // The limit comes first, in case the chip already runs above it.
        if !flags.raises_current {
            link.flush(GLOBAL_CURRENT.block(1))?;
        }
        link.flush(PULLS)?;
        link.flush(ON_OFF)?;
        link.flush(PWM.block(self.cell_count))?;
        link.flush(INTERRUPT_MASK.block(1))?;
        if flags.restarts_engines && link.registers.field(BREATH_ENABLE) != 0 {
            start_engines(link, MODE.block(self.cell_count))?;
        } else {
            link.flush(MODE.block(self.cell_count))?;
            if link.registers.field(BREATH_ENABLE) != 0 {
                // These are dirty in a rewrite. They restart nothing, as the update register is not
                // written.
                link.flush(TIMINGS)?;
            }
            link.flush(CONFIGURATION.block(1))?;
        }
        link.flush(GLOBAL_CURRENT.block(1))
    }

    fn send_within(&self, link: &mut Link<'_>, headroom: u32) -> ChipResult {
        let (pwm, modes) = (PWM.block(self.cell_count), MODE.block(self.cell_count));
        if link.registers.is_dirty(modes) {
            // A cell counts at its peak until it has left its engine. It gets its level before
            // that, so that it does not show its old one.
            let leaves_engine = |sent, cached| sent != 0 && cached == 0;
            link.flush_chosen(pwm, modes, leaves_engine)?;
            link.flush_chosen(modes, modes, leaves_engine)?;
        }
        link.flush_within(
            &[pwm],
            Weights::UnlessSet(&[modes]),
            headroom >> self.step_load().trailing_zeros(),
        )
    }

    /// EEPROMs use the same addresses.
    fn identify(&self, link: &mut Link<'_>) -> ChipResult {
        link.identify_by_lock()?;
        // Some EEPROMs protect just their upper part. This is 21h in a small one, and 2000h in a
        // large one.
        link.rule_out_memory_by_lock(OPEN.offset(9).bits(7, 0))
    }

    fn reset(&self, link: &mut Link<'_>) -> ChipResult {
        link.write(CONFIGURATION, 0)?;
        link.read_byte(RESET)?;
        link.bus.sleep_ms(inferred::RESET_MS);
        Ok(())
    }

    fn breathing(&self) -> Option<&dyn Breathing> {
        Some(self)
    }

    fn detection(&self) -> Option<&dyn Detection> {
        Some(self)
    }
}

impl Breathing for AutoBreath {
    fn time_scale(&self, registers: &RegisterCache) -> TimeScale {
        (self.time_scale)(registers)
    }

    fn set_engine(&self, registers: &mut RegisterCache, dot: Dot, engine: Option<EngineId>) {
        for cell in self.cells_of(dot) {
            registers.set(MODE.offset(cell), engine.map_or(0, |id| id as u8 + 1));
        }
    }

    fn set_programs(&self, registers: &mut RegisterCache, programs: &Programs) {
        let step_ms = self.time_scale(registers).step_ms;
        // The code is 0 for no time, 1 for the shortest time, and one more for each doubling.
        let code = |ms: u32| {
            ms.checked_div(step_ms)
                .and_then(u32::checked_ilog2)
                .map_or(0, |log| log as u8 + 1)
        };

        for (program, id) in programs.iter().zip(0..) {
            let register = |index: u8| TIMINGS.at(4 * id + index);
            let off_time = register(1).bits(4, 1);
            let mut set_loops = |count: u16| {
                let [high, low] = count.to_be_bytes();
                registers.set_field(register(2).bits(3, 0), high);
                registers.set(register(3), low);
            };

            // An unused engine runs too. So it gets endless loops, and an off time that every
            // frequency allows.
            let Some((breath, loops)) = program else {
                set_loops(0);
                registers.set_field(off_time, 1);
                continue;
            };
            set_loops(match *loops {
                Loops::Endless => 0,
                Loops::Count(count) => count,
            });
            let time = |phase| code(breath.ms(phase));
            registers.set_field(register(0).bits(7, 5), time(Phase::Rise).saturating_sub(1));
            registers.set_field(register(0).bits(4, 1), time(Phase::Hold));
            registers.set_field(register(1).bits(7, 5), time(Phase::Fall).saturating_sub(1));
            registers.set_field(off_time, time(Phase::Off));
            registers.set_field(register(2).bits(7, 6), breath.ends_on);
            registers.set_field(register(2).bits(5, 4), breath.begin as u8);
        }
        registers.set_field(BREATH_ENABLE, programs.iter().any(Option::is_some));
    }

    fn set_interrupt(&self, registers: &mut RegisterCache, is_enabled: bool) {
        registers.set_field(INTERRUPT_ON_FINISH, is_enabled);
    }

    fn take_finished(&self, link: &mut Link<'_>) -> ChipResult<capabilities::Finished> {
        let finished = FINISHED.of(link.read_byte(INTERRUPT_STATUS)?);
        Ok(EngineId::ALL.map(|id| ((finished >> id as u8) & 1 != 0).then_some(id)))
    }
}

impl Detection for AutoBreath {
    fn detect(
        &self,
        link: &mut Link<'_>,
        board: &Board,
        _budget: Option<u32>,
    ) -> ChipResult<Faults> {
        let dots = board.layout.declared();
        let locate = |dot| {
            let cell = self.first_cell_of(dot) + self.fault_cell;
            (cell / 8, cell % 8)
        };

        // The current is lowered before the test picture is written. Every budget allows for that
        // current. The engines keep running, but no dot selects them.
        link.write(GLOBAL_CURRENT, DETECTION_CURRENT)?;
        link.write(PULLS.at(0), 0)?;
        link.write(PULLS.at(1), 0)?;
        for dot in dots.iter() {
            self.set_pwm(link.registers, board, dot, board.features.full_scale);
            self.set_engine(link.registers, dot, None);
        }
        // A dot that is switched off keeps its old result, so the on/off bits are sent again.
        link.resend(ON_OFF)?;
        link.flush(PWM.block(self.cell_count))?;
        link.flush(MODE.block(self.cell_count))?;
        link.write_field(DETECT, 1)?;
        let wait = inferred::two_scans_ms(self.time_scale(link.registers));
        link.bus.sleep_ms(wait);

        let (mut open, mut short) = ([0; 24], [0; 24]);
        let bytes: Set<u8> = dots.iter().map(|dot| locate(dot).0).collect();
        // The results are read byte by byte, because the datasheets promise auto-increment only for
        // writes.
        for ((byte, open), short) in (0..).zip(&mut open).zip(&mut short) {
            if bytes.contains(byte) {
                *open = link.read_byte(OPEN.offset(byte))?;
                *short = link.read_byte(SHORT.offset(byte))?;
            }
        }
        link.flush(CONFIGURATION.block(1))?;
        let mut faults = Faults::default();
        for dot in dots.iter() {
            faults.record(dot, locate(dot), &open, &short);
        }
        Ok(faults)
    }
}

/// Follows the datasheets' start-up flow. In any other order, the first loop may begin elsewhere.
fn start_engines(link: &mut Link<'_>, modes: Block) -> ChipResult {
    link.resend(TIMINGS)?;
    link.write_field(BREATH_ENABLE, 0)?;
    // Dots change engines while none runs, so that no dot shows a moment of another's pattern.
    link.flush(modes)?;
    // Clear any pending status of the old patterns, or it would end the new ones. That is needed
    // even if INTB is not in use now, as it may be later.
    link.read_byte(INTERRUPT_STATUS)?;
    link.flush(CONFIGURATION.block(1))?;
    link.write(TIMINGS_UPDATE, 0)
}
