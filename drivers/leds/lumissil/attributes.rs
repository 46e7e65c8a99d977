// SPDX-License-Identifier: GPL-2.0

//! The files of a chip. `Documentation/ABI/testing/sysfs-driver-leds-lumissil` describes them.

use crate::{
    abstractions::{
        sysfs::{
            Attribute,
            BinaryAttribute,
            Group, //
        },
        work::run_in_kernel_thread, //
    },
    detection,
    model::{
        faults::Faults,
        properties::Joined,
        table::Set, //
    },
    Lumissil, //
};
use core::ops::RangeInclusive;
use kernel::{
    fmt::Write,
    prelude::*, //
};

pub(crate) static GROUP: Group<Lumissil> = Group::new(
    &GROUP,
    &[
        &FAULT_DETECT,
        &OPEN_DOTS,
        &SHORT_DOTS,
        &GLOBAL_CURRENT,
        &GAMMA,
        &OVER_TEMPERATURE,
        &RESET_CHECK_MS,
    ],
    &[&FRAME],
);

type File = Attribute<Lumissil>;

static FAULT_DETECT: File = File::new(c"fault_detect", None, Some(store_fault_detect));
static OPEN_DOTS: File = File::new(detection::OPEN_DOTS, Some(show_open_dots), None);
static SHORT_DOTS: File = File::new(detection::SHORT_DOTS, Some(show_short_dots), None);
static GLOBAL_CURRENT: File = File::new(
    c"global_current",
    Some(show_global_current),
    Some(store_global_current),
);
static GAMMA: File = File::new(c"gamma", Some(show_gamma), Some(store_gamma));
static OVER_TEMPERATURE: File = File::new(c"over_temperature", Some(show_over_temperature), None)
    .only_if(|Lumissil(chip)| chip.board.chip.facts().has_temperature_flag);
static RESET_CHECK_MS: File = File::new(
    c"reset_check_ms",
    Some(show_reset_check),
    Some(store_reset_check),
);
static FRAME: BinaryAttribute<Lumissil> = BinaryAttribute::new(
    c"frame",
    |Lumissil(chip), offset, bytes| chip.read_frame(offset, bytes),
    |Lumissil(chip), offset, bytes| chip.write_frame(offset, bytes),
);

/// Reads one decimal number within `range`, which may end in a newline.
fn number(text: &[u8], range: RangeInclusive<u32>) -> Result<u32> {
    let digits =
        core::str::from_utf8(text.strip_suffix(b"\n").unwrap_or(text)).map_err(|_| EINVAL)?;
    digits
        .parse()
        .ok()
        .filter(|value| range.contains(value))
        .ok_or(EINVAL)
}

fn store_fault_detect(Lumissil(chip): &Lumissil, text: &[u8]) -> Result {
    number(text, 1..=1)?;
    run_in_kernel_thread(|| chip.detect_faults())
}

fn show_open_dots(chip: &Lumissil, text: &mut dyn Write) -> Result {
    show_dots(chip, text, |faults| faults.open)
}

fn show_short_dots(chip: &Lumissil, text: &mut dyn Write) -> Result {
    show_dots(chip, text, |faults| faults.short)
}

fn show_dots(Lumissil(chip): &Lumissil, text: &mut dyn Write, pick: fn(Faults) -> Set) -> Result {
    let dots = pick(chip.faults.lock().ok_or(ENODATA)?);
    let geometry = chip.board.chip.facts().geometry;
    Ok(writeln!(
        text,
        "{}",
        Joined(dots.iter().map(|dot| geometry.name(dot)), " ")
    )?)
}

fn show_global_current(Lumissil(chip): &Lumissil, text: &mut dyn Write) -> Result {
    let current = chip.shadow.lock().global_current;
    Ok(writeln!(text, "{current}")?)
}

fn store_global_current(Lumissil(chip): &Lumissil, text: &[u8]) -> Result {
    let current = number(text, 0..=255)? as u8;
    chip.change(|shadow| shadow.global_current = current);
    Ok(())
}

fn show_gamma(Lumissil(chip): &Lumissil, text: &mut dyn Write) -> Result {
    let gamma = chip.shadow.lock().gamma();
    Ok(writeln!(text, "{}", u8::from(gamma))?)
}

fn store_gamma(Lumissil(chip): &Lumissil, text: &[u8]) -> Result {
    let gamma = number(text, 0..=1)? == 1;
    chip.change(|shadow| shadow.set_gamma(&chip.board, gamma));
    Ok(())
}

fn show_over_temperature(Lumissil(chip): &Lumissil, text: &mut dyn Write) -> Result {
    let is_hot = run_in_kernel_thread(|| {
        chip.transact(&mut chip.hardware.lock(), |hardware| {
            chip.refresh(hardware)?;
            chip.board
                .chip
                .is_over_temperature(&mut hardware.link(&chip.board))
        })
    })?;
    Ok(writeln!(text, "{}", u8::from(is_hot))?)
}

fn show_reset_check(Lumissil(chip): &Lumissil, text: &mut dyn Write) -> Result {
    let check = chip.hardware.lock().power_check;
    Ok(writeln!(
        text,
        "{}",
        check.map_or(0, |check| check.interval_ms)
    )?)
}

fn store_reset_check(Lumissil(chip): &Lumissil, text: &[u8]) -> Result {
    chip.set_power_check(number(text, 0..=0).or_else(|_| number(text, 100..=60_000))?);
    Ok(())
}
