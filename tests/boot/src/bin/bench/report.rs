// SPDX-License-Identifier: GPL-2.0

//! This module prints measurements with their spread, and tables of them.

use std::fmt;

/// Repeated measurements of one thing.
pub struct Sample(Vec<f64>);

impl FromIterator<f64> for Sample {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut values: Vec<_> = values.into_iter().collect();
        values.sort_by(f64::total_cmp);
        Self(values)
    }
}

impl Sample {
    /// Returns the median, the lowest and the highest.
    pub fn summary(&self) -> [f64; 3] {
        [
            self.0[self.0.len() / 2],
            self.0[0],
            self.0[self.0.len() - 1],
        ]
    }
}

impl fmt::Display for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = f.precision().unwrap_or(0);
        match self.summary().map(|value| format!("{value:.digits$}")) {
            [median, low, high] if low == high => write!(f, "{median}"),
            [median, low, high] => write!(f, "{median} ({low}-{high})"),
        }
    }
}

pub fn print_table(title: &str, header: &[&str], rows: &[Vec<String>]) {
    let header: Vec<_> = header.iter().map(|cell| cell.to_string()).collect();
    let width = |column: usize| {
        rows.iter()
            .chain([&header])
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<_> = (0..header.len()).map(width).collect();
    let rule: Vec<_> = widths.iter().map(|&width| "=".repeat(width)).collect();

    println!(".. table:: {title}\n");
    for row in [&rule, &header, &rule]
        .into_iter()
        .chain(rows)
        .chain([&rule])
    {
        let cells: Vec<_> = row
            .iter()
            .zip(&widths)
            .map(|(cell, &width)| format!("{cell:width$}"))
            .collect();
        println!("   {}", cells.join("  ").trim_end());
    }
    println!();
}
