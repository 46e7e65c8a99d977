// SPDX-License-Identifier: GPL-2.0

//! This module numbers and names the dots of a chip.

use super::MAX_DOTS;
use core::{
    fmt,
    num::NonZero, //
};

number! {
    /// One LED position of a chip, counted from 0, row after row.
    Dot
}

/// What a datasheet calls the rows and the columns of its dots.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Lines {
    /// Scanned SW lines that cross CS lines.
    Matrix,
    /// Rows and columns that share their pins.
    Charlieplexed,
    /// One row of outputs.
    Outputs,
}

/// The arrangement of a chip's dots.
#[derive(Clone, Copy)]
pub(crate) struct Geometry {
    pub(crate) lines: Lines,
    pub(crate) rows: u8,
    pub(crate) columns: NonZero<u8>,
}

impl Geometry {
    /// The build fails for a chip with no column, or too many dots.
    pub(crate) const fn new(lines: Lines, rows: u8, columns: u8) -> Self {
        assert!(rows as usize * columns as usize <= MAX_DOTS);
        Self {
            lines,
            rows,
            columns: NonZero::new(columns).unwrap(),
        }
    }

    pub(crate) fn dot_count(self) -> u16 {
        u16::from(self.rows) * u16::from(self.columns.get())
    }

    /// Returns the row and the column of `dot`, from 0.
    pub(crate) fn place(self, Dot(dot): Dot) -> (u8, u8) {
        let columns = NonZero::<u16>::from(self.columns);
        ((dot / columns) as u8, (dot % columns) as u8)
    }

    /// Reads the cells of a `reg`. If they are too few or too many, it says what they must be.
    pub(crate) fn read_name(self, cells: &[u32]) -> Result<DotName, &'static str> {
        match (self.lines, cells) {
            (Lines::Outputs, &[output]) => Ok(DotName(self.lines, 1, output)),
            (Lines::Outputs, _) => Err("one cell, the output"),
            (_, &[row, column]) => Ok(DotName(self.lines, row, column)),
            (Lines::Matrix, _) => Err("two cells, SW and CS"),
            (Lines::Charlieplexed, _) => Err("two cells, row and column"),
        }
    }

    /// Finds a dot by its name.
    pub(crate) fn dot_at(self, &DotName(_, row, column): &DotName) -> Option<Dot> {
        let index = |number: u32, count: u8| {
            (1..=count.into())
                .contains(&number)
                .then(|| number as u16 - 1)
        };
        let first = index(row, self.rows)? * u16::from(self.columns.get());
        Some(Dot(first + index(column, self.columns.get())?))
    }

    /// Returns the name of `dot` as users see it: `sw12-cs16`, `c9-16` or `out7`.
    pub(crate) fn name(self, dot: Dot) -> DotName {
        let (row, column) = self.place(dot);
        DotName(self.lines, u32::from(row) + 1, u32::from(column) + 1)
    }
}

/// A row and a column in the datasheet's numbering. They need not exist on the chip.
pub(crate) struct DotName(Lines, u32, u32);

impl fmt::Display for DotName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self(Lines::Matrix, sw, cs) => write!(f, "sw{sw}-cs{cs}"),
            Self(Lines::Charlieplexed, row, column) => write!(f, "c{row}-{column}"),
            Self(Lines::Outputs, _, output) => write!(f, "out{output}"),
        }
    }
}
