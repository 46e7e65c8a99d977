// SPDX-License-Identifier: GPL-2.0

//! This module names a controller's LEDs.

use super::node::Node;
use crate::{
    abstractions::{
        device,
        led::{
            compose_name,
            Color,
            NAME_SIZE, //
        },
    },
    chip::{
        parts::Part,
        Properties, //
    },
    util::Text, //
};
use core::fmt::Display;
use kernel::{
    prelude::*,
    str::CString, //
};

pub(super) const PREFIX: &CStr = c"issi,name-prefix";
pub(super) const LABEL: &CStr = c"label";

const LONGEST: usize = NAME_SIZE - 1;

/// What the names of one controller's LEDs have in common.
pub(super) struct Names<'a> {
    controller: Node<'a>,
    part: Part,
    prefix: Option<&'a CStr>,
}

impl<'a> Names<'a> {
    pub(super) fn new(controller: Node<'a>, part: Part) -> Result<Self> {
        let mut strings = controller
            .firmware
            .into_iter()
            .flat_map(|firmware| device::read_strings(firmware, PREFIX));
        let prefix = strings.next();
        // A colon would add a section to the name, and sysfs would replace a slash.
        let suits = |byte: &u8| byte.is_ascii_graphic() && !b":/".contains(byte);
        let text = prefix.unwrap_or_default().to_bytes();
        if controller.has(PREFIX)
            && (text.is_empty() || !text.iter().all(suits) || strings.next().is_some())
        {
            Err(controller.properties().refuse_property(
                PREFIX,
                format_args!("must be one string of printable ASCII, with no space, ':' or '/'"),
            ))?;
        }
        Ok(Self {
            controller,
            part,
            prefix,
        })
    }

    /// `dot` ends the name of an LED whose node gives none.
    pub(super) fn read(
        &self,
        node: Node<'_>,
        color: Option<Color>,
        dot: &dyn Display,
    ) -> Result<CString> {
        let properties = node.properties();
        let mut sources = [LABEL, c"function"].into_iter();
        let source = sources.find(|name| properties.has(name));
        let (Some(source), Some(firmware)) = (source, node.firmware) else {
            return self.by_dot(color, dot);
        };
        let refuse = || {
            properties.refuse_property(
                source,
                format_args!("must give a file name of 1 to {LONGEST} bytes"),
            )
        };

        properties.number(c"function-enumerator")?;
        let text = node.string(source).unwrap_or_default();
        if matches!(text.to_bytes(), b"" | b"." | b"..") {
            Err(refuse())?;
        }
        let name = match compose_name(node.device, firmware) {
            Err(error) if error == E2BIG => Err(refuse())?,
            result => result?,
        };
        match self.prefix {
            Some(prefix) if source != LABEL => self.join(prefix, &name),
            _ => Ok(name),
        }
    }

    pub(super) fn by_dot(&self, color: Option<Color>, dot: &dyn Display) -> Result<CString> {
        let color = Text(color.map_or(c"", Color::name));
        if let Some(prefix) = self.prefix {
            let rest = CString::try_from_fmt(format_args!("{color}:{dot}"))?;
            return self.join(prefix, &rest);
        }
        let (part, device) = (Text(self.part.name), Text(self.controller.device.name()));
        CString::try_from_fmt(format_args!("{part}-{device}:{color}:{dot}"))
    }

    /// Returns the name for one `color` of the multicolor LED that would be called `whole`.
    ///
    /// The colour becomes the section before the last, where the LED core puts it too. It replaces
    /// a section that stands for the whole LED's colour, and is otherwise added.
    pub(super) fn for_color(&self, node: Node<'_>, whole: &CStr, color: Color) -> Result<CString> {
        let (start, function) = split_after_last_colon(whole.to_bytes());
        let start = match split_after_last_colon(start.strip_suffix(b":").unwrap_or(start)) {
            (device, b"" | b"rgb" | b"multicolor") => device,
            _ => start,
        };
        let mut name = [0; NAME_SIZE];
        let parts = [start, color.name().to_bytes(), b":", function];
        let name = concatenate(&parts, &mut name).ok_or_else(|| {
            node.refuse(format_args!(
                "with its colour, the name {} is longer than {LONGEST} bytes",
                Text(whole)
            ))
        })?;
        Ok(name.try_into()?)
    }

    /// Puts the prefix before a name.
    fn join(&self, prefix: &CStr, rest: &CStr) -> Result<CString> {
        let mut name = [0; NAME_SIZE];
        let parts = [prefix.to_bytes(), b":", rest.to_bytes()];
        let name = concatenate(&parts, &mut name).ok_or_else(|| {
            self.controller.properties().refuse_property(
                PREFIX,
                format_args!(
                    "makes the name of {} longer than {LONGEST} bytes",
                    Text(rest)
                ),
            )
        })?;
        Ok(name.try_into()?)
    }
}

/// Returns all up to and including the last colon, and then the rest.
fn split_after_last_colon(name: &[u8]) -> (&[u8], &[u8]) {
    let colon = name.iter().rposition(|&byte| byte == b':');
    name.split_at(colon.map_or(0, |index| index + 1))
}

/// Copies `parts` into the zeroed `name`, and returns `None` if they do not fit. It copies bytes,
/// because `function` need not be valid UTF-8.
fn concatenate<'a>(parts: &[&[u8]], name: &'a mut [u8; NAME_SIZE]) -> Option<&'a CStr> {
    for (slot, byte) in name.iter_mut().zip(parts.iter().copied().flatten()) {
        *slot = *byte;
    }
    CStr::from_bytes_until_nul(name).ok()
}
