// SPDX-License-Identifier: GPL-2.0

//! This module reads the properties of a device tree node, and checks their values.

use crate::util::{
    Joined,
    Text, //
};
use core::{
    ffi::CStr,
    fmt, //
};

/// The description is invalid, and the reason has been logged.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Refused;

/// The properties of one node.
pub(crate) trait Properties {
    fn has(&self, name: &CStr) -> bool;

    /// Reads the cells of a property that is present into the start of `cells`, and counts them.
    ///
    /// Returns `None` if the value is not 1 to `cells.len()` whole cells.
    fn read_cells(&self, name: &CStr, cells: &mut [u32]) -> Option<usize>;

    /// Returns whether the property is the string `value`.
    fn is_string(&self, name: &CStr, value: &CStr) -> bool;

    /// Logs why the node is refused.
    fn refuse(&self, reason: fmt::Arguments<'_>) -> Refused;
}

impl dyn Properties + '_ {
    /// Refuses the node because of the property `name`.
    #[inline(never)]
    pub(crate) fn refuse_property(&self, name: &CStr, reason: fmt::Arguments<'_>) -> Refused {
        self.refuse(format_args!("{}: {reason}", Text(name)))
    }

    #[inline(never)]
    pub(crate) fn number(&self, name: &CStr) -> Result<Option<u32>, Refused> {
        if !self.has(name) {
            return Ok(None);
        }
        let mut cell = [0];
        match self.read_cells(name, &mut cell) {
            Some(_) => Ok(Some(cell[0])),
            None => Err(self.refuse_property(name, format_args!("must be one 32-bit cell"))),
        }
    }

    #[inline(never)]
    pub(crate) fn number_in(
        &self,
        name: &CStr,
        min: u32,
        max: u32,
    ) -> Result<Option<u32>, Refused> {
        match self.number(name)? {
            Some(value) if !(min..=max).contains(&value) => Err(self.refuse_property(
                name,
                format_args!("{value} is not allowed, use {min} to {max}"),
            )),
            value => Ok(value),
        }
    }

    /// Reads a property without a value. `= <0>` would read as set, so it is refused.
    #[inline(never)]
    pub(crate) fn flag(&self, name: &CStr) -> Result<bool, Refused> {
        let is_set = self.has(name);
        if is_set && self.read_cells(name, &mut [0]).is_some() {
            return Err(self.refuse_property(name, format_args!("is a flag and takes no value")));
        }
        Ok(is_set)
    }

    /// Returns what `table` pairs with the property's value, or with `default` if it is absent.
    pub(crate) fn choice<T: Copy>(
        &self,
        name: &CStr,
        table: &[(u32, T)],
        default: u32,
    ) -> Result<T, Refused> {
        let value = self.number(name)?.unwrap_or(default);
        let found = table.iter().find(|(key, _)| *key == value);
        found.map(|&(_, meaning)| meaning).ok_or_else(|| {
            let allowed = Joined(table.iter().map(|(key, _)| key), ", ");
            self.refuse_property(
                name,
                format_args!("{value} is not allowed, use one of {allowed}"),
            )
        })
    }

    /// Returns what `table` pairs with the property's string.
    pub(crate) fn keyword<T: Copy>(
        &self,
        name: &CStr,
        table: &[(&CStr, T)],
    ) -> Result<Option<T>, Refused> {
        match table.iter().find(|(word, _)| self.is_string(name, word)) {
            None if self.has(name) => {
                let allowed = Joined(table.iter().map(|(word, _)| Text(word)), "\", \"");
                Err(self.refuse_property(name, format_args!("must be one of \"{allowed}\"")))
            }
            found => Ok(found.map(|&(_, meaning)| meaning)),
        }
    }

    /// Reads a list of group numbers from 1 to `N`, as a mask with group 1 in bit 0.
    pub(crate) fn groups<const N: usize>(&self, name: &CStr) -> Result<u8, Refused> {
        if !self.has(name) {
            return Ok(0);
        }
        let mut cells = [0; N];
        self.read_cells(name, &mut cells)
            .and_then(|count| {
                cells.iter().take(count).try_fold(0, |mask, &group| {
                    (1..=N as u32)
                        .contains(&group)
                        .then(|| mask | (1 << (group - 1)))
                })
            })
            .ok_or_else(|| {
                self.refuse_property(name, format_args!("must list groups from 1 to {N}"))
            })
    }
}
