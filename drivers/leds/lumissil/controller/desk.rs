// SPDX-License-Identifier: GPL-2.0

//! Where users' tasks leave what they want of a chip, and wait for its worker to do it.
//!
//! An errand holds nothing of those who ask for it. So any number of them share one run, and each
//! can be killed at any moment.

use crate::abstractions::progress::Progress;
use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        Mutex, //
    }, //
};

const ERRANDS: usize = 4;

/// What needs the bus, or the lock that is held while the bus is in use.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Errand {
    SetResetCheck,
    Detect,
    AskThermometer,
    Update,
}

impl Errand {
    const ALL: [Self; ERRANDS] = [
        Self::SetResetCheck,
        Self::Detect,
        Self::AskThermometer,
        Self::Update,
    ];
}

/// The flag is the thermometer's.
pub(super) type Answer = Result<bool>;

/// What the desk has on one errand.
#[derive(Clone, Copy)]
struct Entry {
    is_wanted: bool,
    /// The number of the last run that was asked for.
    run: u32,
    answer: Answer,
}

struct Book {
    entries: [Entry; ERRANDS],
    reset_check_ms: u32,
}

/// The errands of one chip. Its lock is never held across the bus.
#[pin_data]
pub(super) struct Desk {
    #[pin]
    book: Mutex<Book>,
    /// For each errand, the number of the last run that has ended.
    ended: [Progress; ERRANDS],
}

impl Desk {
    pub(super) fn new(reset_check_ms: u32) -> impl PinInit<Self> {
        let entry = Entry {
            is_wanted: false,
            run: 0,
            answer: Ok(false),
        };
        let book = Book {
            entries: [entry; ERRANDS],
            reset_check_ms,
        };
        pin_init!(Self {
            book <- new_mutex!(book, "Desk::book"),
            ended: [const { Progress::new() }; ERRANDS],
        })
    }

    pub(super) fn reset_check_ms(&self) -> u32 {
        self.book.lock().reset_check_ms
    }

    /// Follow with [`Errand::SetResetCheck`].
    pub(super) fn set_reset_check_ms(&self, interval_ms: u32) {
        self.book.lock().reset_check_ms = interval_ms;
    }

    /// Returns the answer of a run that begins after this call does.
    pub(super) fn ask(&self, errand: Errand, wake_worker: impl FnOnce()) -> Answer {
        let mut book = self.book.lock();
        let entry = &mut book.entries[errand as usize];
        if !core::mem::replace(&mut entry.is_wanted, true) {
            entry.run = entry.run.wrapping_add(1);
        }
        let run = entry.run;
        drop(book);

        wake_worker();
        self.ended[errand as usize].wait_for(run)?;
        self.book.lock().entries[errand as usize].answer
    }

    /// Runs each errand that is wanted now, once. Only the worker may call it.
    pub(super) fn serve(&self, mut run: impl FnMut(Errand) -> Answer) {
        let take = |entry: &mut Entry| core::mem::take(&mut entry.is_wanted).then_some(entry.run);
        let wanted = self.book.lock().entries.each_mut().map(take);

        for (errand, number) in Errand::ALL.into_iter().zip(wanted) {
            if let Some(number) = number {
                let answer = run(errand);
                self.book.lock().entries[errand as usize].answer = answer;
                self.ended[errand as usize].reach(number);
            }
        }
    }
}
