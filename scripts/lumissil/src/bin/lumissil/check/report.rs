// SPDX-License-Identifier: GPL-2.0

//! This module defines the result of an item, and writes the report.

use super::{log::Log, Item};
use lumissil::Chip;
use std::{
    fmt::{self, Write},
    fs,
};

/// The report shows this many lines from the end of the log.
const MAX_LOG_LINES: usize = 40;

/// Why an item has not passed.
pub enum Verdict {
    Failed(String),
    NotTried(String),
}

pub type Outcome<T = ()> = Result<T, Verdict>;

pub fn failed<T>(reason: impl Into<String>) -> Outcome<T> {
    Err(Verdict::Failed(reason.into()))
}

pub fn not_tried<T>(reason: impl Into<String>) -> Outcome<T> {
    Err(Verdict::NotTried(reason.into()))
}

impl From<lumissil::Error> for Verdict {
    /// A permission error says nothing about the chip, so the item is not tried. Any other error
    /// fails it.
    fn from(error: lumissil::Error) -> Self {
        match error {
            lumissil::Error::Denied(_) => Self::NotTried("it needs root".into()),
            error => Self::Failed(error.to_string()),
        }
    }
}

fn line_of(path: &str) -> Option<String> {
    let text = fs::read_to_string(path).ok()?;
    Some(text.trim_end_matches(['\n', '\0']).into())
}

pub fn text(
    chip: &Chip,
    results: &[(&Item, Outcome)],
    log: &mut Log,
) -> Result<String, fmt::Error> {
    let kernel =
        ["osrelease", "arch", "version"].map(|file| line_of(&format!("/proc/sys/kernel/{file}")));
    let module = line_of("/sys/module/leds_lumissil/version");
    let facts = [
        (
            "Command",
            Some(concat!("lumissil ", env!("CARGO_PKG_VERSION")).into()),
        ),
        ("Board", line_of("/sys/firmware/devicetree/base/model")),
        (
            "Kernel",
            Some(kernel.into_iter().flatten().collect::<Vec<_>>().join(" ")),
        ),
        (
            "Module",
            module.map(|version| format!("leds-lumissil {version}")),
        ),
        ("Chip", Some(format!("{} at {}", chip.part, chip.title()))),
        ("Adapter", chip.adapter().ok()),
    ];

    // The Markdown code fence keeps the columns aligned when the report is pasted into an issue.
    let mut out = String::new();
    writeln!(out, "```")?;
    for (name, fact) in facts {
        writeln!(
            out,
            "{:9}{}",
            format!("{name}:"),
            fact.as_deref().unwrap_or("unknown")
        )?;
    }
    writeln!(out)?;
    for (item, outcome) in results {
        let (word, reason) = match outcome {
            Ok(()) => ("passed", None),
            Err(Verdict::Failed(reason)) => ("failed", Some(reason)),
            Err(Verdict::NotTried(reason)) => ("not tried", Some(reason)),
        };
        writeln!(out, "{word:11}{:9}{}", item.name, item.claim)?;
        if let Some(reason) = reason {
            writeln!(out, "{:20}({reason})", "")?;
        }
    }

    match log.lines_about(chip) {
        Some(lines) if lines.is_empty() => writeln!(out, "\nThe driver has logged nothing.")?,
        Some(lines) => {
            let first = lines.len().saturating_sub(MAX_LOG_LINES);
            writeln!(out, "\nThe driver's log:\n{}", lines[first..].join("\n"))?;
        }
        None => writeln!(out, "\nThe driver's log cannot be read without root.")?,
    }
    writeln!(out, "```")?;
    Ok(out)
}
