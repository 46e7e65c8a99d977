// SPDX-License-Identifier: GPL-2.0

//! IS31FL3731: 9 by 16 charlieplexed dots, with 8-bit PWM and a fixed current.
//!
//! Of its eight frames, the driver shows the first as a still picture.

use super::consecutive;
use crate::{
    chip::{
        current::CurrentStep,
        Board,
        Chip,
        Facts,
        Features,
        Limiter,
        Order,
        Properties,
        Refused,
        Witness, //
    },
    picture::{
        Dot,
        Geometry,
        Lines, //
    },
    wire::{
        Block,
        ChipResult,
        Field,
        Link,
        Register,
        Registers, //
    }, //
};

const ON_OFF_AND_BLINK: Block = Register::new(0, 0x00).block(36);
const PWM: Block = Register::new(0, 0x24).block(144);

const FUNCTION_PAGE: u8 = 0x0b;

const fn function(address: u8) -> Register {
    Register::new(FUNCTION_PAGE, address).shadowed_in(1)
}

const MODE: Register = function(0x00);
const DISPLAY: Register = function(0x05);
const BLINK_AND_AUDIO: Block = DISPLAY.block(2);
const FRAME_STATE: Register = function(0x07);
const BREATH: Register = function(0x09);
const SHUTDOWN: Register = function(0x0a);
const RUNNING: Field = SHUTDOWN.bit(0);
/// It does nothing to a still picture.
const AUDIO_RATE: Register = function(0x0c);
const DE_GHOST: Field = function(0xc2).bit(4);

pub(crate) struct Is31fl3731;

pub(crate) const CHIP: Is31fl3731 = Is31fl3731;

impl Chip for Is31fl3731 {
    fn facts(&self) -> &Facts {
        const FACTS: Facts = Facts {
            geometry: Geometry::new(Lines::Charlieplexed, 9, 16),
            addresses: &consecutive::<4>(0x74),
            options: &[],
            pages: 2,
            has_page_lock: false,
            answers_with_sdb_low: false,
            first_level: PWM.first,
            running: RUNNING,
            global_current: None,
            limiter: Limiter::Resistor,
            witness: Witness::Configuration,
            sleep_witness: Witness::Canary(AUDIO_RATE),
            sync: None,
        };
        &FACTS
    }

    fn configure(
        &self,
        _node: &dyn Properties,
        registers: &mut Registers,
    ) -> Result<Features, Refused> {
        registers.set(AUDIO_RATE, 1);
        registers.set_field(DE_GHOST, true);
        Ok(Features {
            full_scale: 255,
            usable_dots: PWM.len.into(),
        })
    }

    fn current_step(&self, iset_ohms: u32) -> CurrentStep {
        CurrentStep {
            numerator: 680_000_000,
            denominator: u64::from(iset_ohms) * 255,
        }
    }

    /// Any other dot stays switched off, or it would disturb its neighbours.
    fn declare_dot(&self, registers: &mut Registers, _board: &Board, Dot(dot): Dot) {
        registers.set_field(ON_OFF_AND_BLINK.at(dot as u8 / 8).bit(dot as u8 % 8), true);
    }

    fn set_level(&self, registers: &mut Registers, _board: &Board, Dot(dot): Dot, level: u16) {
        registers.set(PWM.at(dot as u8), level as u8);
    }

    fn send(&self, link: &mut Link<'_>, _order: Order) -> ChipResult {
        // The frame holds noise at power-on, so it goes in before the chip wakes.
        link.flush(PWM)?;
        link.flush(ON_OFF_AND_BLINK)?;
        for block in [
            MODE.block(2),
            BLINK_AND_AUDIO,
            BREATH.block(1),
            AUDIO_RATE.block(1),
            DE_GHOST.register.block(1),
        ] {
            link.flush(block)?;
        }

        let may_wake =
            link.registers.is_stale(SHUTDOWN.block(1)) && link.registers.field(RUNNING) != 0;
        link.flush(SHUTDOWN.block(1))?;
        if may_wake {
            // Leaving a shutdown can clear some of it.
            link.resend(PWM)?;
            link.resend(ON_OFF_AND_BLINK)?;
        }
        Ok(())
    }

    /// The chip has no ID, and nothing is known to read back until a page is selected.
    fn identify(&self, link: &mut Link<'_>) -> ChipResult {
        // Software can set the unused bits of the first, and nothing is promised of those of the
        // second, which is read-only. So it takes both to rule the chip out.
        let display = link.read_byte(DISPLAY)?;
        if display & 0xd0 != 0 {
            link.identify_by(FRAME_STATE, |state| state & 0xe0 == 0)?;
        }
        if display == FUNCTION_PAGE {
            rule_out_aliases(link)?;
        }
        prove(link)
    }

    /// It has no reset, but the next update writes all that the picture depends on.
    fn reset(&self, link: &mut Link<'_>) -> ChipResult {
        link.write(SHUTDOWN, 0)
    }
}

/// Fails if a select lands in [`DISPLAY`], as on a GPIO expander that looks at three bits of an
/// address. Such a device would pass [`prove`].
fn rule_out_aliases(link: &mut Link<'_>) -> ChipResult {
    link.write(DISPLAY, 0)?;
    link.paging.forget();
    link.identify_by(DISPLAY, |value| value != FUNCTION_PAGE)
}

/// Fails unless [`AUDIO_RATE`] takes a value. It is left as it was.
fn prove(link: &mut Link<'_>) -> ChipResult {
    let found = link.read_byte(AUDIO_RATE)?;
    let proof = link
        .write(AUDIO_RATE, !found)
        .and_then(|()| link.identify_by(AUDIO_RATE, |value| value == !found));
    if proof == Err(AUDIO_RATE.foreign(found)) {
        // There is nothing to restore. A multiplexer takes this address as "no channel".
        link.read_byte(MODE)?;
    } else {
        // A second try, as a second call would no longer find the value.
        link.write(AUDIO_RATE, found)
            .or_else(|_| link.write(AUDIO_RATE, found))?;
    }
    proof
}
