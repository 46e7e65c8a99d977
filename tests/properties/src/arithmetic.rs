// SPDX-License-Identifier: GPL-2.0

//! These tests check the arithmetic of levels.

use crate::picture::level;

#[test]
fn gamma_rises_from_dark_to_full_at_every_resolution() {
    for full in [255, 511, 1023, 4095, 65535] {
        let curve: Vec<_> = (0..=full).map(|level| level::gamma(level, full)).collect();
        assert!(curve.is_sorted());
        assert_eq!([curve[0], curve[1], curve[usize::from(full)]], [0, 1, full]);
    }
}

#[test]
fn scaling_rounds_to_the_nearest_without_overflow() {
    let mut random = crate::random();
    for _ in 0..100_000 {
        let whole = random.u16(1..);
        let (value, part) = (random.u16(..), random.u16(..=whole));
        let exact = f64::from(value) * f64::from(part) / f64::from(whole);
        assert!((f64::from(level::scale(value, part, whole)) - exact).abs() <= 0.5);
    }
    assert_eq!(level::scale(u16::MAX, u16::MAX, u16::MAX), u16::MAX);
}
