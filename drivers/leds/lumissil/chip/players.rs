// SPDX-License-Identifier: GPL-2.0

//! This module decides which patterns the engines play. The driver's timer plays all others.
//!
//! An engine drives a dot from 0 to full scale, and only the global current dims it. So it plays a
//! pattern whose dots all have those two output levels. If all lit dots of the chip go from 0 to
//! one lower peak, the global current can give them that peak, and the engines can play those too.
//!
//! A pattern leaves an engine as soon as the engine would show something else. It moves to an
//! engine at the beginning of a loop, because an engine can start nowhere else.

use super::{
    Board,
    DotOutput,
    OutputStage, //
};
use crate::{
    picture::{
        level,
        Dot,
        LedId,
        Shadow, //
    },
    util::Set, //
};

/// The steps of the global current may miss a dimmed peak by one part in this many.
const PEAK_TOLERANCE: u32 = 32;

/// With fewer steps of the global current, a picture may use less than 95% of its budget.
const LEAST_BUDGET_STEPS: u8 = 20;

/// Moves each pattern to the player that suits it. The `hidden` dots stay dark.
#[inline(never)]
pub(crate) fn choose_players(board: &Board, shadow: &mut Shadow, hidden: &Set<Dot>, now: u64) {
    let is_needed = shadow.take_need_for_players();
    if board.time_scale.is_none() || !is_needed && !shadow.has_new_levels() {
        return;
    }
    let peak = common_peak(board, shadow, hidden);
    if core::mem::replace(&mut shadow.common_peak, peak) == peak && !is_needed {
        return;
    }

    let layout = &board.layout;
    let is_hidden = |led| layout.dots_of(led).iter().all(|&dot| hidden.contains(dot));
    let suits = |shadow: &Shadow, led| suits_engine(board, shadow, hidden, led);
    for led in layout.leds() {
        if shadow.engine_of(led).is_some() && !suits(shadow, led) {
            shadow.move_to_timer(layout, led, now);
        }
    }
    for led in layout.leds() {
        let is_due = shadow.take_chance_to_move(led) && !is_hidden(led);
        let has_no_engine =
            is_due && suits(shadow, led) && !shadow.move_to_engine(layout, led, now);
        if has_no_engine && !hidden.is_empty() {
            // No engine is free. The patterns that cannot be seen have no need of theirs.
            for other in layout.leds().filter(|&other| is_hidden(other)) {
                shadow.move_to_timer(layout, other, now);
            }
            shadow.move_to_engine(layout, led, now);
        }
    }
    for led in layout.leds() {
        if shadow.would_replay_fade(led) {
            shadow.move_to_timer(layout, led, now);
        } else if shadow.can_join_engine(led) && !is_hidden(led) && suits(shadow, led) {
            // This does not wait for the next loop, because equal patterns must be in phase.
            shadow.move_to_engine(layout, led, now);
        }
    }
}

/// Returns whether an engine would show the pattern of `led` as it is meant.
#[inline(never)]
fn suits_engine(board: &Board, shadow: &Shadow, hidden: &Set<Dot>, led: LedId) -> bool {
    let Some(pattern) = shadow
        .pattern_of(led)
        .filter(|pattern| pattern.has_engine_times)
    else {
        return false;
    };
    // Starting an engine restarts the others, and a fade is too short to be worth that.
    if pattern.is_fade && shadow.engine_of(led).is_none() && !shadow.engines.are_idle() {
        return false;
    }
    let stage = OutputStage::new(board, shadow, hidden);
    let peak = shadow.common_peak.unwrap_or(board.features.full_scale);
    let mut ranges = board
        .layout
        .dots_of(led)
        .iter()
        .map(|&dot| stage.range(dot));
    ranges.all(|(low, high)| low == 0 && (high == 0 || high == peak))
}

/// Returns the output level to which all lit dots rise from 0, if that is below full scale and the
/// global current can give it.
fn common_peak(board: &Board, shadow: &Shadow, hidden: &Set<Dot>) -> Option<u16> {
    let stage = OutputStage::new(board, shadow, hidden);
    let (mut peak, mut load, full_scale) = (None, 0, board.features.full_scale);
    let full = DotOutput {
        level: full_scale,
        scaling: u8::MAX,
    };
    for dot in board.layout.declared().iter() {
        match stage.range(dot) {
            (_, 0) => (),
            (0, high) if high != full_scale && high == *peak.get_or_insert(high) => {
                load += board.chip.load(board, dot, full);
            }
            _ => return None,
        }
    }

    // Both of these count the global current in parts of `full_scale`.
    let (peak, current) = (peak?, stage.wanted_current());
    let step = level::dim(current, peak, full_scale);
    let exact = u32::from(current) * u32::from(peak);
    let rounded = u32::from(step) * u32::from(full_scale);
    let is_exact = rounded.abs_diff(exact) <= exact / PEAK_TOLERANCE;

    let limit = shadow.settings.budget.zip(board.supply);
    let highest = limit.map_or(u8::MAX, |(budget, supply)| {
        supply.highest_step(budget, load)
    });
    (is_exact && highest >= step.min(LEAST_BUDGET_STEPS)).then_some(peak)
}
