// SPDX-License-Identifier: GPL-2.0

//! This module reads and checks the node of one LED.

use super::{
    names::Names,
    node::Node, //
};
use crate::{
    abstractions::led::{
        max_colors,
        Color,
        Component, //
    },
    chip::{
        Board,
        Properties,
        Refused,
        ISET, //
    },
    picture::{
        Dot,
        LedId,
        Pattern,
        Primary,
        Step,
        MAX_PHASE_MS,
        MAX_STEPS, //
    },
    util::Text,
};
use kernel::{
    device::property::FwNode,
    prelude::*,
    str::CString,
    sync::aref::ARef, //
};

pub(super) const COLOR: &CStr = c"color";
pub(super) const DEFAULT_BRIGHTNESS: &CStr = c"default-brightness";
pub(super) const DEFAULT_PATTERN: &CStr = c"issi,default-pattern";
const LIMIT: &CStr = c"led-max-microamp";
const MAX_BRIGHTNESS: &CStr = c"max-brightness";
const PATTERN: &CStr = c"led-pattern";
pub(super) const REG: &CStr = c"reg";

/// The pattern trigger copies `led-pattern` into a buffer of this many cells, and does not check
/// its length.
const MAX_PATTERN_CELLS: usize = 2048;

/// The value of `default-state`.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum DefaultState {
    #[default]
    Off,
    On,
    Keep,
}

/// What is needed to register one LED, beyond what the [`Board`] holds.
pub(crate) struct LedDescription {
    pub(crate) node: Option<ARef<FwNode>>,
    pub(crate) name: CString,
    pub(crate) color: Option<Color>,
    pub(crate) state: DefaultState,
    pub(crate) default_brightness: Option<u16>,
    pub(crate) default_pattern: Option<Pattern>,
    /// Empty for a single colour.
    pub(crate) components: KVec<Component>,
}

/// Adds LEDs to a board.
pub(super) struct Reader<'a> {
    pub(super) names: Names<'a>,
    pub(super) board: &'a mut Board,
}

impl Reader<'_> {
    /// Adds a dot that has no node as an LED of its own.
    pub(super) fn plain_dot(&mut self, dot: Dot) -> Result<LedDescription> {
        self.board.add_dot(dot, u16::MAX, u8::MAX);
        self.board.layout.finish_led(self.board.features.full_scale);
        Ok(LedDescription {
            node: None,
            name: self.names.by_dot(None, &self.board.geometry().name(dot))?,
            color: None,
            state: DefaultState::Off,
            default_brightness: None,
            default_pattern: None,
            components: KVec::new(),
        })
    }

    pub(super) fn read(&mut self, node: Node<'_>) -> Result<LedDescription> {
        let properties = node.properties();
        let color = read_color(properties)?;
        let limit = self.read_limit(properties)?;

        let components = self.read_components(node, limit)?;
        match (components.is_empty(), color.map(Color::is_multicolor)) {
            (true, Some(true)) => Err(node.refuse(format_args!(
                "a multicolor LED needs a child node for each colour"
            )))?,
            (false, Some(false)) => Err(properties.refuse_property(
                COLOR,
                format_args!(
                    "an LED with child nodes must be LED_COLOR_ID_RGB or LED_COLOR_ID_MULTI"
                ),
            ))?,
            (true, _) => self.add_dot(properties, color, u16::MAX, limit)?,
            (false, _) => (),
        }

        let full_scale = self.board.features.full_scale;
        let max = properties.number_in(MAX_BRIGHTNESS, 1, full_scale.into())?;
        let max = max.map_or(full_scale, |max| max as u16);
        let id = self.board.layout.finish_led(max);
        if properties.has(c"retain-state-shutdown") {
            self.board.lit_in_shutdown.insert(id);
        }
        if properties.has(c"retain-state-suspended") {
            self.board.lit_in_suspend.insert(id);
        }
        check_pattern(node)?;

        let state = read_state(properties)?;
        let brightness = properties.number(DEFAULT_BRIGHTNESS)?;
        let first_dot = *self.board.layout.dots_of(id).first().ok_or(EINVAL)?;
        let first_dot = self.board.geometry().name(first_dot);
        Ok(LedDescription {
            node: node.firmware.map(ARef::from),
            name: self.names.read(node, color, &first_dot)?,
            color,
            state: state.unwrap_or_default(),
            default_brightness: brightness.map(|given| at_most(max, given)),
            default_pattern: self.read_default_pattern(properties, max)?,
            components: self.first_intensities(id, &components)?,
        })
    }

    /// If no colour of the LED has a `default-intensity`, all start full. Otherwise those without
    /// one start at 0.
    fn first_intensities(
        &self,
        id: LedId,
        colors: &[(Color, Option<u32>)],
    ) -> Result<KVec<Component>> {
        let any_given = colors.iter().any(|(_, given)| given.is_some());
        let mut components = KVec::new();
        for (&(color, given), (_, cap)) in colors.iter().zip(self.board.layout.caps_of(id)) {
            let otherwise = if any_given { 0 } else { cap };
            let component = Component {
                color,
                intensity: given.map_or(otherwise, |given| at_most(cap, given)),
                max_intensity: cap,
            };
            components.push(component, GFP_KERNEL)?;
        }
        Ok(components)
    }

    fn read_default_pattern(
        &self,
        node: &dyn Properties,
        max: u16,
    ) -> Result<Option<Pattern>, Refused> {
        if !node.has(DEFAULT_PATTERN) {
            return Ok(None);
        }
        let mut cells = [0; 2 * MAX_STEPS];
        let count = node.read_cells(DEFAULT_PATTERN, &mut cells).unwrap_or(0);
        let mut steps: [Step; MAX_STEPS] = core::array::from_fn(|index| Step {
            level: cells[2 * index],
            ms: cells[2 * index + 1],
        });
        let steps = steps.get_mut(..count / 2).filter(|_| count % 2 == 0);
        match steps.and_then(|steps| Pattern::read(steps, max, self.board.time_scale)) {
            Some(pattern) if !pattern.is_fade => Ok(Some(pattern)),
            _ => Err(node.refuse_property(
                DEFAULT_PATTERN,
                format_args!(
                    "must rise and fall between two levels up to {max}, \
                     in times up to {MAX_PHASE_MS}, such as <0 1000 {max} 1000>"
                ),
            )),
        }
    }

    /// Returns each colour with its `default-intensity`.
    fn read_components(
        &mut self,
        node: Node<'_>,
        led_limit: u8,
    ) -> Result<KVec<(Color, Option<u32>)>> {
        let mut components = KVec::new();
        for child in node.children() {
            if components.len() == max_colors() {
                Err(node.refuse(format_args!(
                    "a multicolor LED takes at most {} dots",
                    max_colors()
                )))?;
            }
            let child = node.child(&child);
            let child = child.properties();
            let color = read_color(child)?
                .filter(|color| !color.is_multicolor())
                .ok_or_else(|| {
                    child.refuse_property(
                        COLOR,
                        format_args!("each dot of a multicolor LED needs a single colour"),
                    )
                })?;
            let cap = read_cap(child).unwrap_or(u16::MAX);
            self.add_dot(
                child,
                Some(color),
                cap,
                self.read_limit(child)?.min(led_limit),
            )?;
            components.push((color, child.number(c"default-intensity")?), GFP_KERNEL)?;
        }
        Ok(components)
    }

    /// Declares the dot that the node's `reg` names.
    fn add_dot(
        &mut self,
        node: &dyn Properties,
        color: Option<Color>,
        cap: u16,
        limit: u8,
    ) -> Result<(), Refused> {
        let geometry = self.board.geometry();
        let first = geometry.name(Dot(0));
        let last = geometry.name(Dot(geometry.dot_count() - 1));
        let refuse = |reason: core::fmt::Arguments<'_>| node.refuse_property(REG, reason);

        let mut cells = [0; 2];
        let count = node.read_cells(REG, &mut cells).unwrap_or(0);
        let name = geometry
            .read_name(cells.get(..count).unwrap_or_default())
            .map_err(|form| refuse(format_args!("must be {form}")))?;
        let dot = geometry.dot_at(&name).ok_or_else(|| {
            refuse(format_args!(
                "{name} is out of range, use {first} to {last}"
            ))
        })?;

        let usable = self.board.features.usable_dots;
        if dot.0 >= usable {
            let last = geometry.name(Dot(usable - 1));
            return Err(refuse(format_args!(
                "{name} is beyond issi,scan-lines, use {first} to {last}"
            )));
        }
        if self.board.layout.declared().contains(dot) {
            return Err(refuse(format_args!(
                "{name} is used twice, a dot can belong to one LED only"
            )));
        }
        self.board.add_dot(dot, cap, limit);
        let primary = color.and_then(|color| Primary::ALL.get(color.rgb_index()));
        self.board.set_primary(dot, primary.copied());
        Ok(())
    }

    /// Returns the highest setting of the chip's limiter that keeps within the node's current
    /// limit.
    fn read_limit(&self, node: &dyn Properties) -> Result<u8, Refused> {
        let Some(microamps) = node.number(LIMIT)? else {
            return Ok(u8::MAX);
        };
        let Some(step) = self.board.current_step else {
            return Err(node.refuse_property(
                LIMIT,
                format_args!("needs {} on the controller", Text(ISET)),
            ));
        };
        let least = self.board.least_limit();
        match step.steps_within(microamps) {
            steps if steps < least => Err(node.refuse_property(
                LIMIT,
                format_args!(
                    "{microamps} cannot be met with this resistor, use {} or more",
                    step.least_microamps(least)
                ),
            )),
            steps => Ok(steps),
        }
    }
}

fn at_most(cap: u16, value: u32) -> u16 {
    value.min(cap.into()) as u16
}

/// Reads the `max-brightness` of one colour. Released trees may have any value there, so one that
/// makes no sense is not refused.
pub(super) fn read_cap(node: &dyn Properties) -> Option<u16> {
    let mut cell = [0];
    node.read_cells(MAX_BRIGHTNESS, &mut cell)?;
    (cell[0] != 0).then(|| cell[0].min(u16::MAX.into()) as u16)
}

pub(super) fn check_pattern(node: Node<'_>) -> Result<(), Refused> {
    if node.cell_count(PATTERN) > Some(MAX_PATTERN_CELLS) {
        return Err(node.properties().refuse_property(
            PATTERN,
            format_args!("has more than {MAX_PATTERN_CELLS} cells"),
        ));
    }
    Ok(())
}

pub(super) fn read_state(node: &dyn Properties) -> Result<Option<DefaultState>, Refused> {
    let states = [
        (c"off", DefaultState::Off),
        (c"on", DefaultState::On),
        (c"keep", DefaultState::Keep),
    ];
    node.keyword(c"default-state", &states)
}

pub(super) fn read_color(node: &dyn Properties) -> Result<Option<Color>, Refused> {
    let id = node.number_in(COLOR, 0, (max_colors() as u32).saturating_sub(1))?;
    Ok(id.and_then(Color::new))
}
