// SPDX-License-Identifier: GPL-2.0

//! This module turns a multicolor LED into one LED for each colour. That is how such a node binds
//! on a kernel without `CONFIG_LEDS_CLASS_MULTICOLOR`.

use super::{
    led::Reader,
    node::Node,
    DefaultState,
    LedDescription, //
};
use crate::picture::{
    level::scale,
    LedId,
    Pattern, //
};
use kernel::prelude::*;

impl Reader<'_> {
    /// Adds each colour of `whole` to `leds`. `whole` must be the LED that was read last.
    ///
    /// Each colour starts with the light that it would have had as a part of the whole.
    #[inline(never)]
    pub(super) fn split(
        &mut self,
        node: Node<'_>,
        whole: LedDescription,
        leds: &mut KVVec<LedDescription>,
    ) -> Result {
        let board = &mut *self.board;
        let whole_id = LedId(leds.len() as u16);
        let max = board.layout.max_level(whole_id);
        board.layout.split_last_led();

        let firmware = whole.node.as_deref();
        let brightness = match whole.state {
            DefaultState::On => Some(whole.default_brightness.unwrap_or(max)),
            _ => whole.default_brightness,
        };
        let lit_colors = whole.components.iter().filter(|color| color.intensity != 0);
        let is_mixed = lit_colors.count() > 1;

        for component in whole.components.iter() {
            let id = LedId(leds.len() as u16);
            for retained in [&mut board.lit_in_shutdown, &mut board.lit_in_suspend] {
                if retained.contains(whole_id) {
                    retained.insert(id);
                }
            }
            let share = |level| scale(component.intensity, level, max);
            let pattern = whole.default_pattern.map(|pattern| Pattern {
                low: share(pattern.low),
                high: share(pattern.high),
                // An engine has a clock of its own. If it played one colour and the timer played
                // another, they would drift apart.
                has_engine_times: pattern.has_engine_times && !is_mixed,
                ..pattern
            });
            let led = LedDescription {
                // The node gives the default trigger, which would light a colour that is to be off.
                node: firmware
                    .filter(|_| component.intensity != 0)
                    .map(Into::into),
                name: self.names.for_color(node, &whole.name, component.color)?,
                color: Some(component.color),
                state: whole.state,
                default_brightness: brightness.map(share),
                default_pattern: pattern.filter(|pattern| pattern.high != 0),
                components: KVec::new(),
            };
            leds.push(led, GFP_KERNEL)?;
        }
        Ok(())
    }
}
