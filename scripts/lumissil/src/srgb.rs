// SPDX-License-Identifier: GPL-2.0

//! This module converts between sRGB values and linear light, which goes from 0 to 65535.

use std::sync::LazyLock;

/// The linear light of each sRGB value.
pub(crate) static LIGHT: LazyLock<[u16; 256]> = LazyLock::new(|| {
    std::array::from_fn(|value| {
        let share = match value as f64 / 255.0 {
            dark if dark <= 0.04045 => dark / 12.92,
            bright => ((bright + 0.055) / 1.055).powf(2.4),
        };
        (share * f64::from(u16::MAX)).round() as u16
    })
});

/// Returns the sRGB value whose light is nearest to `light`.
pub(crate) fn value_of(light: u16) -> u8 {
    let above = LIGHT.partition_point(|&own| own < light);
    let below = above.saturating_sub(1);
    let is_nearer_below = light - LIGHT[below] < LIGHT[above] - light;
    (if is_nearer_below { below } else { above }) as u8
}
