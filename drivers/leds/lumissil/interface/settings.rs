// SPDX-License-Identifier: GPL-2.0

//! This module has the files that scale the light of a whole chip, and the one that shows its
//! current.

use super::{
    values::{
        number,
        numbers,
        refuse, //
    },
    Lumissil, //
};
use crate::{
    abstractions::sysfs::Attribute,
    chip::OutputStage,
    picture::{
        Settings,
        WhiteBalance, //
    },
    util::Set, //
};
use kernel::{
    fmt::Write,
    prelude::*, //
};

const BUDGET_NAME: &CStr = c"supply_max_microamp";
const GAINS_NAME: &CStr = c"white_balance";

type File = Attribute<Lumissil>;

pub(super) static CURRENT: File =
    File::new(c"global_current", Some(show_current), Some(store_current))
        .only_if(|chip| chip.shared().board().has_global_current());
pub(super) static GAMMA: File = File::new(c"gamma", Some(show_gamma), Some(store_gamma));
pub(super) static GAINS: File = File::new(GAINS_NAME, Some(show_gains), Some(store_gains));
pub(super) static SUPPLY: File =
    File::new(c"supply_microamp", Some(show_supply), None).only_if(has_resistor);
pub(super) static BUDGET: File =
    File::new(BUDGET_NAME, Some(show_budget), Some(store_budget)).only_if(has_resistor);

fn has_resistor(chip: &Lumissil) -> bool {
    chip.shared().board().supply.is_some()
}

fn settings(chip: &Lumissil) -> Settings {
    chip.shared().shadow().settings
}

fn show_current(chip: &Lumissil, text: &mut dyn Write) -> Result {
    Ok(writeln!(text, "{}", settings(chip).global_current)?)
}

fn store_current(chip: &Lumissil, text: &[u8]) -> Result {
    let current = number(text, 0..=255)? as u8;
    chip.shared()
        .change(|shadow| shadow.settings.global_current = current);
    Ok(())
}

fn show_gamma(chip: &Lumissil, text: &mut dyn Write) -> Result {
    Ok(writeln!(text, "{}", u8::from(settings(chip).gamma))?)
}

fn store_gamma(chip: &Lumissil, text: &[u8]) -> Result {
    let gamma = number(text, 0..=1)? == 1;
    chip.shared().change(|shadow| shadow.settings.gamma = gamma);
    Ok(())
}

fn show_gains(chip: &Lumissil, text: &mut dyn Write) -> Result {
    let WhiteBalance([red, green, blue]) = settings(chip).white_balance;
    Ok(writeln!(text, "{red} {green} {blue}")?)
}

fn store_gains(chip: &Lumissil, text: &[u8]) -> Result {
    let gains = numbers(text).and_then(WhiteBalance::new).ok_or_else(|| {
        refuse(
            chip,
            GAINS_NAME,
            format_args!("must be three gains from 0 to 255"),
        )
    })?;
    chip.shared()
        .change(|shadow| shadow.settings.white_balance = gains);
    Ok(())
}

fn show_supply(chip: &Lumissil, text: &mut dyn Write) -> Result {
    let (board, none_hidden) = (chip.shared().board(), Set::default());
    let microamps = OutputStage::new(board, &chip.shared().shadow(), &none_hidden).microamps();
    Ok(writeln!(text, "{}", microamps.ok_or(ENODATA)?)?)
}

fn show_budget(chip: &Lumissil, text: &mut dyn Write) -> Result {
    Ok(writeln!(text, "{}", settings(chip).budget.unwrap_or(0))?)
}

/// Returns once the chip keeps to the new budget, so that the caller can then switch to a weaker
/// supply.
fn store_budget(chip: &Lumissil, text: &[u8]) -> Result {
    let board = chip.shared().board();
    let (least, most) = (board.least_budget().ok_or(ENODATA)?, board.settings.budget);
    let budget = match (numbers(text), most) {
        (Some([0]), None) => None,
        (Some([value]), _) if (least..=most.unwrap_or(u32::MAX)).contains(&value) => Some(value),
        (_, None) => Err(refuse(
            chip,
            BUDGET_NAME,
            format_args!("use 0, or {least} or more"),
        ))?,
        (_, Some(most)) => Err(refuse(
            chip,
            BUDGET_NAME,
            format_args!("use {least} to {most}"),
        ))?,
    };
    chip.shared()
        .change(|shadow| shadow.settings.budget = budget);
    chip.controller.update()
}
