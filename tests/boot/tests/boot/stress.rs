// SPDX-License-Identifier: GPL-2.0

//! These tests check failures and races. `STRESS=full` makes their runs long, as `make stress`
//! does.

mod churn;
mod crowd;
mod each_message;
mod random_operations;
mod rejoining;
mod resets;

/// Picks between the length of a run in `make test` and in `make stress`.
pub fn length<T>(quick: T, full: T) -> T {
    if std::env::var("STRESS").is_ok_and(|value| value == "full") {
        full
    } else {
        quick
    }
}
