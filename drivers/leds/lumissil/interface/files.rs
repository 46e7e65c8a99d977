// SPDX-License-Identifier: GPL-2.0

//! This module lists the sysfs files of a chip, and has those that report on it.
//! `Documentation/ABI/testing/sysfs-driver-leds-lumissil` describes them.

use super::{
    frame,
    settings,
    values::number,
    Lumissil, //
};
use crate::{
    abstractions::sysfs::{
        Attribute,
        BinaryAttribute,
        Group, //
    },
    chip::{
        is_reset_check_interval,
        Faults,
        SyncRole, //
    },
    picture::Dot, //
    util::{
        Joined,
        Set, //
    },
};
use kernel::{
    fmt::Write,
    prelude::*, //
};

pub(super) const OPEN_DOTS: &CStr = c"open_dots";
pub(super) const SHORT_DOTS: &CStr = c"short_dots";
pub(super) const STATUS: &CStr = c"status";

pub(super) static GROUP: Group<Lumissil> = Group::new(
    &GROUP,
    &[
        &DETECT,
        &OPEN,
        &SHORT,
        &settings::CURRENT,
        &settings::GAMMA,
        &settings::GAINS,
        &settings::SUPPLY,
        &settings::BUDGET,
        &HEAT,
        &RESET_CHECK,
        &STATUS_FILE,
        &BUS_ERRORS,
        &POWER_LOSSES,
        &SYNC_MODE,
        &FRAME_COLUMNS,
        &FRAME_SAMPLE,
    ],
    // `frame` comes last, because user space takes it as the sign that probe has ended.
    &[&FRAME_MASKED, &FRAME],
);

type File = Attribute<Lumissil>;
type BinaryFile = BinaryAttribute<Lumissil>;

static DETECT: File = File::new(c"fault_detect", None, Some(store_fault_detect)).only_if(detects);
static OPEN: File = File::new(OPEN_DOTS, Some(show_open_dots), None).only_if(detects);
static SHORT: File = File::new(SHORT_DOTS, Some(show_short_dots), None).only_if(detects);
static HEAT: File = File::new(c"over_temperature", Some(show_over_temperature), None)
    .only_if(|chip| chip.shared().board().chip.thermometer().is_some());
static RESET_CHECK: File = File::new(c"reset_check_ms", Some(show_check), Some(store_check));
static STATUS_FILE: File = File::new(STATUS, Some(show_status), None);
static BUS_ERRORS: File = File::new(c"bus_errors", Some(show_bus_errors), None);
static POWER_LOSSES: File = File::new(c"power_losses", Some(show_power_losses), None);
static SYNC_MODE: File = File::new(c"sync_mode", Some(show_sync_mode), None)
    .only_if(|chip| chip.shared().board().sync_role.is_some());
static FRAME_COLUMNS: File = File::new(c"frame_columns", Some(show_frame_columns), None);
static FRAME_SAMPLE: File = File::new(c"frame_sample_bytes", Some(show_frame_sample), None);
static FRAME: BinaryFile = BinaryFile::new(c"frame", Some(frame::read), frame::write);
static FRAME_MASKED: BinaryFile = BinaryFile::new(c"frame_masked", None, frame::write_masked);

fn detects(chip: &Lumissil) -> bool {
    chip.shared().board().chip.detection().is_some()
}

fn store_fault_detect(chip: &Lumissil, text: &[u8]) -> Result {
    number(text, 1..=1)?;
    chip.controller.detect_faults()
}

fn show_open_dots(chip: &Lumissil, text: &mut dyn Write) -> Result {
    show_dots(chip, text, |faults| faults.open)
}

fn show_short_dots(chip: &Lumissil, text: &mut dyn Write) -> Result {
    show_dots(chip, text, |faults| faults.short)
}

#[inline(never)]
fn show_dots(chip: &Lumissil, text: &mut dyn Write, pick: fn(Faults) -> Set<Dot>) -> Result {
    let dots = pick(chip.shared().faults().ok_or(ENODATA)?);
    let geometry = chip.shared().board().geometry();
    let names = dots.iter().map(|dot| geometry.name(dot));
    writeln!(text, "{}", Joined(names, " "))?;
    Ok(())
}

fn show_over_temperature(chip: &Lumissil, text: &mut dyn Write) -> Result {
    let is_too_hot = chip.controller.is_too_hot()?;
    Ok(writeln!(text, "{}", u8::from(is_too_hot))?)
}

fn show_check(chip: &Lumissil, text: &mut dyn Write) -> Result {
    Ok(writeln!(text, "{}", chip.controller.reset_check_ms())?)
}

fn store_check(chip: &Lumissil, text: &[u8]) -> Result {
    let interval_ms = number(text, 0..=u32::MAX)?;
    if !is_reset_check_interval(interval_ms) {
        return Err(EINVAL);
    }
    chip.controller.set_reset_check_ms(interval_ms)
}

fn show_status(chip: &Lumissil, text: &mut dyn Write) -> Result {
    let is_unreachable = chip.shared().health().is_unreachable;
    let status = if is_unreachable { "unreachable" } else { "ok" };
    Ok(writeln!(text, "{status}")?)
}

fn show_bus_errors(chip: &Lumissil, text: &mut dyn Write) -> Result {
    Ok(writeln!(text, "{}", chip.shared().health().bus_errors)?)
}

fn show_power_losses(chip: &Lumissil, text: &mut dyn Write) -> Result {
    Ok(writeln!(text, "{}", chip.shared().health().power_losses)?)
}

fn show_sync_mode(chip: &Lumissil, text: &mut dyn Write) -> Result {
    let mode = match chip.shared().board().sync_role.ok_or(ENODATA)? {
        SyncRole::Output => "output",
        SyncRole::Input => "input",
    };
    Ok(writeln!(text, "{mode}")?)
}

fn show_frame_columns(chip: &Lumissil, text: &mut dyn Write) -> Result {
    let columns = chip.shared().board().geometry().columns;
    Ok(writeln!(text, "{}", columns.get())?)
}

fn show_frame_sample(chip: &Lumissil, text: &mut dyn Write) -> Result {
    let (size, _) = frame::sizes(chip.shared().board());
    Ok(writeln!(text, "{size}")?)
}
