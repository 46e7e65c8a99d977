// SPDX-License-Identifier: GPL-2.0

//! This module drives the IS32FL3238, which has 18 outputs with 8 to 16 bits of PWM and a scaling
//! for each.
//!
//! An output has two halves, A and B, with their own PWM and scaling. The driver keeps them equal.

use super::{
    consecutive,
    inferred,
    options, //
};
use crate::{
    chip::{
        capabilities::{
            Detection,
            ReadBack,
            Thermometer, //
        },
        current::Microamps,
        output::Gain,
        supply::UNSCALED,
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
        level,
        Dot,
        Geometry,
        Lines, //
    },
    regcache::{
        Block,
        ChipResult,
        Field,
        Link,
        Register,
        RegisterCache, //
    }, //
    util::Set,
};
use core::ffi::CStr;

const OUTPUTS: u8 = 18;
const OUTPUTS_PER_DC_GROUP: u8 = 6;

const CONTROL: Register = Register::unpaged(0x00);
const OSCILLATOR: Field = CONTROL.bits(6, 4);
const RESOLUTION: Field = CONTROL.bits(2, 1);
const RUNNING: Field = CONTROL.bit(0);
const PWM: Block = Register::unpaged(0x01).block(4 * OUTPUTS);
const LATCH: Register = Register::unpaged(0x49);
/// The latch follows the PWM registers, so one burst can end on it.
const PWM_AND_LATCH: Block = PWM.first.block(PWM.len + 1);
const SCALING: Block = Register::unpaged(0x4a).block(2 * OUTPUTS);
const GLOBAL_CURRENT: Register = Register::unpaged(0x6e);
const PHASE: Register = Register::unpaged(0x70);
const PHASE_DELAY: Field = PHASE.bit(7);
const CLOCK_PHASE: Field = PHASE.bits(5, 0);
const DETECT: Register = Register::unpaged(0x71);
const OPEN_SHORT: Register = Register::unpaged(0x72);
const TEMPERATURE: Register = Register::unpaged(0x77);
const ROLLOFF_REMAINDER: Field = TEMPERATURE.bits(7, 6);
const TOO_HOT: Field = TEMPERATURE.bit(4);
const ROLLOFF_START: Field = TEMPERATURE.bits(1, 0);
const SPREAD_SPECTRUM: Register = Register::unpaged(0x78);
const DC_MODE: Field = SPREAD_SPECTRUM.bits(7, 5);
const SPREAD_CYCLE: Field = SPREAD_SPECTRUM.bits(1, 0);
const RESET: Register = Register::unpaged(0x7f);

const DETECT_SHORT: u8 = 0b10;
const DETECT_OPEN: u8 = 0b11;
/// The global current of a detection if the device tree does not give the resistor. It is enough
/// for any resistor up to 100 kOhm.
const BLIND_DETECTION_CURRENT: u8 = 0x10;

const OSCILLATOR_HZ: &CStr = c"issi,oscillator-hz";
const CLOCK_PHASE_GROUPS: &CStr = c"issi,clock-phase-groups";
const DC_GROUPS: &CStr = c"issi,dc-groups";

/// Each frequency in hertz with its code, fastest first.
const OSCILLATORS: [(u32, u8); 8] = [
    (16_000_000, 0),
    (8_000_000, 1),
    (1_000_000, 2),
    (500_000, 3),
    (250_000, 4),
    (125_000, 5),
    (62_000, 6),
    (31_000, 7),
];

/// Each resolution in bits, with its code and the number of oscillators that are fast enough for
/// it.
const RESOLUTIONS: [(u32, (u8, usize)); 4] =
    [(8, (0, 8)), (10, (1, 6)), (12, (2, 4)), (16, (3, 2))];

pub(crate) struct Is32fl3238;

pub(crate) const CHIP: Is32fl3238 = Is32fl3238;

impl Chip for Is32fl3238 {
    fn info(&self) -> &ChipInfo {
        const INFO: ChipInfo = ChipInfo {
            geometry: Geometry::new(Lines::Outputs, 1, OUTPUTS),
            addresses: &consecutive::<4>(0x34),
            options: &[
                options::PHASE_DELAY,
                options::SPREAD_PERCENT,
                options::SPREAD_CYCLE,
                options::ROLLOFF_CELSIUS,
                options::ROLLOFF_PERCENT,
                options::PWM_BITS,
                OSCILLATOR_HZ,
                CLOCK_PHASE_GROUPS,
                DC_GROUPS,
            ],
            pages: 1,
            has_page_lock: false,
            answers_with_sdb_low: true,
            first_level: PWM.first,
            running: RUNNING,
            global_current: Some(GLOBAL_CURRENT),
            limiter: Limiter::Scaling,
            reset_indicator: ResetIndicator::Register(SPREAD_SPECTRUM),
            sync: None,
        };
        &INFO
    }

    fn configure(
        &self,
        node: &dyn Properties,
        registers: &mut RegisterCache,
    ) -> Result<Features, Refused> {
        let (resolution, fast_enough) = node.choice(options::PWM_BITS, &RESOLUTIONS, 8)?;
        let oscillator = node.choice(OSCILLATOR_HZ, &OSCILLATORS[..fast_enough], 16_000_000)?;
        registers.set_field(RESOLUTION, resolution);
        registers.set_field(OSCILLATOR, oscillator);
        registers.set_field(PHASE_DELAY, node.flag(options::PHASE_DELAY)?);
        registers.set_field(CLOCK_PHASE, node.groups::<6>(CLOCK_PHASE_GROUPS)?);
        registers.set_field(DC_MODE, node.groups::<3>(DC_GROUPS)?);
        options::spread_spectrum(node, registers, SPREAD_SPECTRUM)?;
        // This is the reset indicator, so it must not be 0. The cycle time has no effect while the
        // spread spectrum is off.
        if registers.get(SPREAD_SPECTRUM) == 0 {
            registers.set_field(SPREAD_CYCLE, 1);
        }
        options::thermal_rolloff(node, registers, ROLLOFF_START, ROLLOFF_REMAINDER)?;
        let (dots, dc_mode) = ((0..OUTPUTS.into()).map(Dot), registers.field(DC_MODE));
        Ok(Features {
            full_scale: full_scale(resolution),
            usable_dots: OUTPUTS.into(),
            scan_duty: (1, 1),
            dc_dots: dots.filter(|&dot| is_dc(dc_mode, dot)).collect(),
        })
    }

    fn peak_current(&self, iset_ohms: u32) -> Microamps {
        // 2 * 81.28 * 0.945 V * (R + 283 kOhm) / (R * 283 kOhm). The first three factors come to
        // 768096 / 5 millivolts.
        let ohms = u64::from(iset_ohms);
        Microamps {
            numerator: 768_096 * (ohms + 283_000),
            denominator: 5 * 283 * ohms,
        }
    }

    fn load(&self, board: &Board, dot: Dot, output: DotOutput) -> u32 {
        if board.features.dc_dots.contains(dot) {
            return u32::from(dc_scaling(board, output)) * u32::from(UNSCALED);
        }
        let duty_in_65536ths = u32::from(output.level) << board.features.full_scale.leading_zeros();
        (duty_in_65536ths * u32::from(output.scaling)).div_ceil(256)
    }

    fn declare_dot(&self, registers: &mut RegisterCache, board: &Board, dot: Dot, scaling: u8) {
        if !board.features.dc_dots.contains(dot) {
            set_scaling(registers, dot, scaling);
        }
    }

    fn set_level(&self, registers: &mut RegisterCache, board: &Board, dot: Dot, output: DotOutput) {
        if board.features.dc_dots.contains(dot) {
            set_scaling(registers, dot, dc_scaling(board, output));
            set_pwm(registers, dot, 0);
        } else {
            set_pwm(registers, dot, output.level);
        }
    }

    fn send(&self, link: &mut Link<'_>, _flags: SendFlags) -> ChipResult {
        if link.registers.is_dirty(SPREAD_SPECTRUM.block(1)) {
            // The reset indicator must go first. But it also sets the DC mode, and a lit output
            // needs its new level before its mode changes. So the levels go before it and after it.
            link.flush(SCALING)?;
            send_pwm(link)?;
            link.flush(SPREAD_SPECTRUM.block(1))?;
            link.registers.mark_dirty(SCALING);
            link.registers.mark_dirty(PWM);
        }
        link.flush(SCALING)?;
        send_pwm(link)?;
        link.flush(PHASE.block(2))?;
        link.flush(TEMPERATURE.block(1))?;
        if link.registers.is_dirty(CONTROL.block(1)) {
            link.flush(CONTROL.block(1))?;
            // The latch does nothing in shutdown.
            link.resend(LATCH.block(1))?;
        }
        // The outputs keep their old levels until the latch is written, so the current comes last.
        link.flush(GLOBAL_CURRENT.block(1))
    }

    /// The latch changes all PWM values at one moment, so only the scaling needs an order.
    fn send_within(&self, link: &mut Link<'_>, _headroom: u32) -> ChipResult {
        link.flush_decreases(SCALING)?;
        send_pwm(link)
    }

    /// The chip has no ID, but it has some bits that are always 0. Power management chips use the
    /// same addresses.
    fn identify(&self, link: &mut Link<'_>) -> ChipResult {
        for (register, unused) in [(CONTROL, 0x88), (PHASE, 0x40), (DETECT, 0xfc)] {
            link.identify_by(register, |value| value & unused == 0)?;
        }
        link.rule_out_memory(TOO_HOT)
    }

    fn reset(&self, link: &mut Link<'_>) -> ChipResult {
        link.write(RESET, 0)?;
        link.bus.sleep_ms(inferred::RESET_MS);
        Ok(())
    }

    fn detection(&self) -> Option<&dyn Detection> {
        Some(self)
    }

    fn read_back(&self) -> Option<&dyn ReadBack> {
        Some(self)
    }

    fn thermometer(&self) -> Option<&dyn Thermometer> {
        Some(self)
    }
}

impl Detection for Is32fl3238 {
    fn detect(
        &self,
        link: &mut Link<'_>,
        board: &Board,
        _budget: Option<u32>,
    ) -> ChipResult<Faults> {
        let test = TestCurrent::for_board(board);

        link.write(GLOBAL_CURRENT, 0)?;
        for dot in test.dots.iter() {
            set_scaling(link.registers, dot, test.scaling);
            set_pwm(link.registers, dot, board.features.full_scale);
        }
        link.flush(SCALING)?;
        send_pwm(link)?;
        link.write(GLOBAL_CURRENT, test.global)?;

        let (mut open, mut short) = ([0; 5], [0; 5]);
        for (kind, results) in [(DETECT_OPEN, &mut open), (DETECT_SHORT, &mut short)] {
            link.write(DETECT, kind)?;
            link.read(OPEN_SHORT, results)?;
            link.flush(DETECT.block(1))?;
        }
        link.write(GLOBAL_CURRENT, 0)?;
        let mut faults = Faults::default();
        for dot in test.dots.iter() {
            faults.record(dot, inferred::is32fl3238_fault_bit(dot), &open, &short);
        }
        Ok(faults)
    }

    /// [`TestCurrent`] aims at twice the minimum, and rounding up to a step can double that.
    fn microamps_per_dot(&self) -> u32 {
        4 * u32::from(inferred::IS32FL3238_TEST_MICROAMPS)
    }
}

impl ReadBack for Is32fl3238 {
    fn read_levels(
        &self,
        link: &mut Link<'_>,
        board: &Board,
        levels: &mut dyn Levels,
    ) -> ChipResult {
        let control = link.read_byte(CONTROL)?;
        if RUNNING.of(control) == 0 {
            return Ok(());
        }
        let dc_mode = DC_MODE.of(link.read_byte(SPREAD_SPECTRUM)?);
        // The bootloader may have chosen another resolution than the device tree does.
        let found_scale = full_scale(RESOLUTION.of(control));

        for dot in board.layout.declared().iter() {
            let (part, whole) = if is_dc(dc_mode, dot) {
                let mut halves = [0; 2];
                link.read(SCALING.at(2 * dot.0 as u8), &mut halves)?;
                let gain = Gain::new(board, board.settings.white_balance, dot);
                (mean(halves.map(u16::from)), gain.scaling.into())
            } else {
                let mut bytes = [0; 4];
                link.read(PWM.at(4 * dot.0 as u8), &mut bytes)?;
                let half = |at: usize| u16::from_le_bytes([bytes[at], bytes[at + 1]]) & found_scale;
                (mean([half(0), half(2)]), found_scale)
            };
            levels.found(dot, level::scale(board.features.full_scale, part, whole));
        }
        Ok(())
    }
}

impl Thermometer for Is32fl3238 {
    fn is_too_hot(&self, link: &mut Link<'_>) -> ChipResult<bool> {
        // The flag is only refreshed by a write of its register.
        link.resend(TEMPERATURE.block(1))?;
        Ok(TOO_HOT.of(link.read_byte(TEMPERATURE)?) != 0)
    }
}

/// The lowest current at which a board's outputs can be tested.
struct TestCurrent {
    /// The declared outputs whose limit allows a test.
    dots: Set<Dot>,
    scaling: u8,
    global: u8,
}

impl TestCurrent {
    fn for_board(board: &Board) -> Self {
        let Some(step) = board.current_step else {
            return Self {
                dots: *board.layout.declared(),
                scaling: u8::MAX,
                global: BLIND_DETECTION_CURRENT,
            };
        };

        let needed = inferred::IS32FL3238_TEST_MICROAMPS;
        let allows_test = |&dot: &Dot| step.reaches(board.limit_of(dot), u8::MAX, needed);
        let dots: Set<Dot> = board.layout.declared().iter().filter(allows_test).collect();
        let scaling = dots
            .iter()
            .map(|dot| board.limit_of(dot))
            .min()
            .unwrap_or(0);
        // If the limits allow it, use twice the minimum. That covers the tolerances of the resistor
        // and the chip.
        let global = (1..=u8::MAX).find(|&global| step.reaches(scaling, global, 2 * needed));
        Self {
            dots,
            scaling,
            global: global.unwrap_or(u8::MAX),
        }
    }
}

fn full_scale(resolution: u8) -> u16 {
    let found = RESOLUTIONS
        .iter()
        .find(|(_, (code, _))| *code == resolution);
    u16::MAX >> (16 - found.map_or(8, |(bits, _)| *bits))
}

fn mean([a, b]: [u16; 2]) -> u16 {
    (u32::from(a) + u32::from(b)).div_ceil(2) as u16
}

fn is_dc(dc_mode: u8, dot: Dot) -> bool {
    (dc_mode >> (dot.0 as u8 / OUTPUTS_PER_DC_GROUP)) & 1 != 0
}

/// Returns the scaling of an output in DC mode, where the scaling also carries the level.
fn dc_scaling(board: &Board, output: DotOutput) -> u8 {
    level::dim(output.scaling, output.level, board.features.full_scale)
}

fn set_scaling(registers: &mut RegisterCache, dot: Dot, scaling: u8) {
    registers.set(SCALING.at(2 * dot.0 as u8), scaling);
    registers.set(SCALING.at(2 * dot.0 as u8 + 1), scaling);
}

fn set_pwm(registers: &mut RegisterCache, dot: Dot, level: u16) {
    let [low, high] = level.to_le_bytes();
    for (value, offset) in [low, high, low, high].into_iter().zip(0..) {
        registers.set(PWM.at(4 * dot.0 as u8 + offset), value);
    }
}

fn send_pwm(link: &mut Link<'_>) -> ChipResult {
    if link.registers.is_dirty(PWM) {
        link.registers.mark_dirty(LATCH.block(1));
    }
    link.flush(PWM_AND_LATCH)
}
