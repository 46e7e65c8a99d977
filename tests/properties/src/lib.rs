// SPDX-License-Identifier: GPL-2.0

//! These are seeded property tests of the driver's own lower layers, which make no kernel calls.
//!
//! They add breadth to the boot tests, and replace none. `SEED=<n>` picks other cases.

#![cfg(test)]

// What only the kernel side uses is unused here. The module's own build reports real dead code.
#[allow(dead_code, unused_imports)]
#[path = "../../../drivers/leds/lumissil"]
mod driver {
    pub(crate) mod chip;
    pub(crate) mod picture;
    pub(crate) mod regcache;
    pub(crate) mod state;
    pub(crate) mod util;
}
use driver::{chip, picture, regcache, state, util};

/// This replaces the few things that those layers need from the kernel.
mod abstractions {
    pub mod heap {
        pub type Array<T> = Vec<T>;

        thread_local!(pub static BYTES: std::cell::Cell<usize> = const { std::cell::Cell::new(0) });

        /// In the kernel this is a warning, which fails a boot test as well.
        pub fn warn_of_write_out_of_bounds() {
            panic!("a write beyond the end of a table");
        }

        pub fn array<T: Default>(len: usize) -> Option<Array<T>> {
            BYTES.set(BYTES.get() + len * size_of::<T>());
            Some((0..len).map(|_| T::default()).collect())
        }
    }
}

mod agreement;
mod arithmetic;
mod bursts;
mod containers;
mod engines;
mod layers;
mod limits;
mod patterns;
mod register_maps;
mod setup;
mod state_machine;

fn random() -> fastrand::Rng {
    fastrand::Rng::with_seed(simulator::seed())
}
