// SPDX-License-Identifier: GPL-2.0

//! This example bounces a ball inside a border, on the pixels that the board has.
//!
//! Run it with `cargo run --release --example bounce`.

use lumissil::{
    embedded_graphics::{
        pixelcolor::Rgb888,
        prelude::*,
        primitives::{Circle, PrimitiveStyle},
    },
    Canvas,
};
use std::{thread, time::Duration};

const DIAMETER: u32 = 3;

/// Returns a position that moves from 0 to `far` and back again as `step` grows.
fn to_and_fro(step: u32, far: u32) -> i32 {
    (step % (2 * far).max(1)).abs_diff(far) as i32
}

fn main() -> lumissil::Result {
    let mut canvas = Canvas::open(&[])?;
    let frame = canvas.bounding_box();
    let room = frame.size.saturating_sub(Size::new_equal(DIAMETER + 2));

    for step in 0..60 {
        let corner = Point::new(
            1 + to_and_fro(step, room.width),
            1 + to_and_fro(step, room.height),
        );
        let Ok(()) = canvas.clear(Rgb888::BLACK);
        let Ok(()) = frame
            .into_styled(PrimitiveStyle::with_stroke(Rgb888::BLUE, 1))
            .draw(&mut canvas);
        let Ok(()) = Circle::new(corner, DIAMETER)
            .into_styled(PrimitiveStyle::with_fill(Rgb888::WHITE))
            .draw(&mut canvas);
        canvas.present()?;
        thread::sleep(Duration::from_millis(50));
    }
    canvas.darken().map(drop)
}
