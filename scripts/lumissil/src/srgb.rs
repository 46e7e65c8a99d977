// SPDX-License-Identifier: GPL-2.0

//! Between the values of sRGB and amounts of light, of which 65535 is the most.

use std::sync::LazyLock;

/// The light of each value.
pub(crate) static LIGHT: LazyLock<[u16; 256]> = LazyLock::new(|| {
    std::array::from_fn(|value| {
        let share = match value as f64 / 255.0 {
            dark if dark <= 0.04045 => dark / 12.92,
            bright => ((bright + 0.055) / 1.055).powf(2.4),
        };
        (share * f64::from(u16::MAX)).round() as u16
    })
});

/// Returns the value whose light is nearest.
pub(crate) fn value_of(light: u16) -> u8 {
    let above = LIGHT.partition_point(|&own| own < light);
    let below = above.saturating_sub(1);
    let is_nearer_below = light - LIGHT[below] < LIGHT[above] - light;
    (if is_nearer_below { below } else { above }) as u8
}
