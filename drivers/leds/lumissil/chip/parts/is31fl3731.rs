// SPDX-License-Identifier: GPL-2.0

//! This module drives the IS31FL3731, which has 9 by 16 charlieplexed dots, 8-bit PWM and a fixed
//! current.
//!
//! The driver uses two of its eight frames, as still pictures. The cache holds all levels for both,
//! so the dirty registers of each frame show what that frame lacks. A whole picture is written to
//! the hidden frame, which is then shown. Any other change is written to the shown frame.

use super::consecutive;
use crate::{
    chip::{
        current::Microamps,
        Board,
        Chip,
        ChipInfo,
        DotOutput,
        Features,
        Limiter,
        Properties,
        Refused,
        ResetIndicator, //
        SendFlags,
    },
    picture::{
        Dot,
        Geometry,
        Lines, //
    },
    regcache::{
        Block,
        ChipError,
        ChipResult,
        Field,
        Link,
        Register,
        RegisterCache, //
    },
    util::Set, //
};

const FUNCTION_PAGE: u8 = 0x0b;

const fn function(address: u8) -> Register {
    Register::new(FUNCTION_PAGE, address).cached_in(2)
}

const MODE: Register = function(0x00);
const SHOWN_FRAME: Register = function(0x01);
const DISPLAY: Register = function(0x05);
const BLINK_AND_AUDIO: Block = DISPLAY.block(2);
const FRAME_STATE: Register = function(0x07);
const BREATH: Register = function(0x09);
const SHUTDOWN: Register = function(0x0a);
const RUNNING: Field = SHUTDOWN.bit(0);
/// This register has no effect on a still picture, so it serves as the reset indicator.
const AUDIO_RATE: Register = function(0x0c);
const DE_GHOST: Field = function(0xc2).bit(4);

const DOTS: u8 = 144;

/// One of the two frames in use, by its page.
#[derive(Clone, Copy)]
struct Frame(u8);

impl Frame {
    const BOTH: [Self; 2] = [Self(0), Self(1)];

    fn shown(registers: &RegisterCache) -> Self {
        Self(registers.get(SHOWN_FRAME) & 1)
    }

    fn other(self) -> Self {
        Self(self.0 ^ 1)
    }

    fn on_off(self) -> Block {
        Register::new(self.0, 0x00).block(18)
    }

    fn on_off_and_blink(self) -> Block {
        self.on_off().first.block(36)
    }

    const fn pwm(self) -> Block {
        Register::new(self.0, 0x24).block(DOTS)
    }
}

pub(crate) struct Is31fl3731;

pub(crate) const CHIP: Is31fl3731 = Is31fl3731;

impl Chip for Is31fl3731 {
    fn info(&self) -> &ChipInfo {
        const INFO: ChipInfo = ChipInfo {
            geometry: Geometry::new(Lines::Charlieplexed, 9, 16),
            addresses: &consecutive::<4>(0x74),
            options: &[],
            pages: 3,
            has_page_lock: false,
            answers_with_sdb_low: false,
            first_level: Frame(0).pwm().first,
            running: RUNNING,
            global_current: None,
            limiter: Limiter::Resistor,
            reset_indicator: ResetIndicator::Register(AUDIO_RATE),
            sync: None,
        };
        &INFO
    }

    fn configure(
        &self,
        _node: &dyn Properties,
        registers: &mut RegisterCache,
    ) -> Result<Features, Refused> {
        registers.set(AUDIO_RATE, 1);
        registers.set_field(DE_GHOST, true);
        Ok(Features {
            full_scale: 255,
            usable_dots: DOTS.into(),
            scan_duty: (2, 21),
            dc_dots: Set::default(),
        })
    }

    fn peak_current(&self, iset_ohms: u32) -> Microamps {
        Microamps {
            numerator: 680_000_000,
            denominator: iset_ohms.into(),
        }
    }

    /// Dots that are not declared stay switched off, or they would disturb their neighbours.
    fn declare_dot(
        &self,
        registers: &mut RegisterCache,
        _board: &Board,
        Dot(dot): Dot,
        _scaling: u8,
    ) {
        for frame in Frame::BOTH {
            registers.set_field(frame.on_off().at(dot as u8 / 8).bit(dot as u8 % 8), true);
        }
    }

    fn set_level(
        &self,
        registers: &mut RegisterCache,
        _board: &Board,
        Dot(dot): Dot,
        output: DotOutput,
    ) {
        for frame in Frame::BOTH {
            registers.set(frame.pwm().at(dot as u8), output.level as u8);
        }
    }

    fn first_shown_level(&self, registers: &RegisterCache) -> Register {
        Frame::shown(registers).pwm().first
    }

    fn send(&self, link: &mut Link<'_>, flags: SendFlags) -> ChipResult {
        link.flush(AUDIO_RATE.block(1))?;
        let registers = &*link.registers;
        let may_wake = registers.is_dirty(SHUTDOWN.block(1)) && registers.field(RUNNING) != 0;
        // After a sleep, the shown frame is known to be dark. After power-on it holds random data,
        // and must be written before the chip wakes.
        let is_known = !registers.is_dirty(Frame::shown(registers).on_off());
        if !(may_wake && is_known) {
            show_levels(link, flags)?;
        }
        for block in [BLINK_AND_AUDIO, BREATH.block(1), DE_GHOST.register.block(1)] {
            link.flush(block)?;
        }
        // A reset since the levels were written has made them random again, so the indicator is
        // read last. A reset after this read loses the page, and the chip then stays shut down. For
        // the same reason, a chip that wakes from its sleep needs no second read.
        if may_wake && !is_known && !link.holds_value(AUDIO_RATE)? {
            return Err(ChipError::PowerLost);
        }
        link.flush(SHUTDOWN.block(1))?;

        if may_wake {
            // Leaving software shutdown can clear some of the on/off and PWM registers.
            for frame in Frame::BOTH {
                link.registers.mark_dirty(frame.on_off());
                link.registers.mark_dirty(frame.pwm());
            }
            show_levels(link, flags)?;
        }
        // Prepare the hidden frame now, so that the next picture needs only its levels.
        link.flush(Frame::shown(link.registers).other().on_off_and_blink())
    }

    /// Nothing is needed here. Such an update is sent as a whole picture, which appears at once.
    fn send_within(&self, _link: &mut Link<'_>, _headroom: u32) -> ChipResult {
        Ok(())
    }

    /// The chip has no ID, and nothing is known to read back until a page is selected.
    fn identify(&self, link: &mut Link<'_>) -> ChipResult {
        let result = link.undo_select_if_refused(|link| match test_function_page(link) {
            // A reset within the test loses the page, and then the chip reads as another device.
            Err(ChipError::Foreign { .. }) => {
                link.paging.invalidate();
                test_function_page(link)
            }
            result => result,
        });
        if result.is_err_and(ChipError::is_other_device) {
            // A multiplexer takes each byte as a set of channels, and this address as "none".
            link.read_byte(MODE)?;
        }
        result
    }

    /// The chip has no reset register. It is shut down, and the next update writes every register
    /// that the picture depends on.
    fn reset(&self, link: &mut Link<'_>) -> ChipResult {
        link.write(SHUTDOWN, 0)
    }
}

/// Brings the shown frame up to date. For a whole picture, it writes the hidden frame and then
/// shows that.
fn show_levels(link: &mut Link<'_>, flags: SendFlags) -> ChipResult {
    let mut frame = Frame::shown(link.registers);
    // A single level changes at one moment anyway.
    if flags.is_picture && link.registers.count_dirty(frame.pwm()) > 1 {
        // After an error, it is not known which frame the chip shows.
        link.flush(SHOWN_FRAME.block(1))?;
        frame = frame.other();
    }
    link.flush(frame.pwm())?;
    link.flush(frame.on_off_and_blink())?;
    link.registers.set(SHOWN_FRAME, frame.0);
    link.flush(MODE.block(2))
}

/// Fails unless the device has the function page of a 3731.
fn test_function_page(link: &mut Link<'_>) -> ChipResult {
    // Either register of a real chip may have unused bits set: software can set those of the first,
    // and the datasheet promises nothing of the second. So a device is refused only if both have
    // them.
    let display = link.read_byte(DISPLAY)?;
    if display & 0xd0 != 0 {
        link.identify_by(FRAME_STATE, |state| state & 0xe0 == 0)?;
    }
    if display == FUNCTION_PAGE {
        rule_out_aliases(link)?;
    }
    expect_writable_audio_rate(link)?;
    // This comes last, because a GPIO expander would take it as the directions of its pins.
    link.rule_out_memory(FRAME_STATE.bits(7, 0))
}

/// Fails if a select lands in [`DISPLAY`], as on a GPIO expander that looks at three bits of an
/// address. Such a device would pass the next test. Any other device gets its value back.
fn rule_out_aliases(link: &mut Link<'_>) -> ChipResult {
    link.write(DISPLAY, 0)?;
    link.paging.invalidate();
    link.identify_by(DISPLAY, |value| value != FUNCTION_PAGE)?;
    link.write(DISPLAY, FUNCTION_PAGE)
}

/// Fails unless [`AUDIO_RATE`] takes a value. It is left as it was.
fn expect_writable_audio_rate(link: &mut Link<'_>) -> ChipResult {
    let found = link.read_byte(AUDIO_RATE)?;
    link.write(AUDIO_RATE, !found)?;
    let result = link.identify_by(AUDIO_RATE, |value| value == !found);
    if result != Err(AUDIO_RATE.foreign(found)) {
        link.write(AUDIO_RATE, found)?;
    }
    result
}
