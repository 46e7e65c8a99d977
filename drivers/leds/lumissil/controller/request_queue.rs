// SPDX-License-Identifier: GPL-2.0

//! This module lets user tasks ask the chip's worker for bus work, and wait for the result.
//!
//! A request holds no data of the tasks that made it. So all tasks that wait for the same kind of
//! request share one run, and each of them can be killed at any moment.

use crate::abstractions::progress::Progress;
use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        Mutex, //
    }, //
};

const REQUEST_KINDS: usize = 4;

/// Work that needs the bus, or the lock that is held while the bus is in use.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Request {
    SetResetCheck,
    Detect,
    ReadThermometer,
    Update,
}

impl Request {
    const ALL: [Self; REQUEST_KINDS] = [
        Self::SetResetCheck,
        Self::Detect,
        Self::ReadThermometer,
        Self::Update,
    ];
}

/// For a temperature request, `true` means overheated. Other requests return `false`.
pub(super) type Reply = Result<bool>;

/// The state of one kind of request.
#[derive(Clone, Copy)]
struct Entry {
    is_wanted: bool,
    /// The number of the last run that was asked for.
    run: u32,
    reply: Reply,
}

struct Pending {
    entries: [Entry; REQUEST_KINDS],
    reset_check_ms: u32,
}

/// The pending requests of one chip. Its lock is never held across a transfer.
#[pin_data]
pub(super) struct RequestQueue {
    #[pin]
    pending: Mutex<Pending>,
    /// For each kind of request, the number of the last run that has ended.
    ended: [Progress; REQUEST_KINDS],
}

impl RequestQueue {
    pub(super) fn new(reset_check_ms: u32) -> impl PinInit<Self> {
        let entry = Entry {
            is_wanted: false,
            run: 0,
            reply: Ok(false),
        };
        let pending = Pending {
            entries: [entry; REQUEST_KINDS],
            reset_check_ms,
        };
        pin_init!(Self {
            pending <- new_mutex!(pending, "RequestQueue::pending"),
            ended: [const { Progress::new() }; REQUEST_KINDS],
        })
    }

    pub(super) fn reset_check_ms(&self) -> u32 {
        self.pending.lock().reset_check_ms
    }

    /// Stores the interval. Submit [`Request::SetResetCheck`] afterwards to apply it.
    pub(super) fn set_reset_check_ms(&self, interval_ms: u32) {
        self.pending.lock().reset_check_ms = interval_ms;
    }

    /// Waits for a run of `request` that begins after this call, and returns its result.
    pub(super) fn submit(&self, request: Request, wake_worker: impl FnOnce()) -> Reply {
        let mut pending = self.pending.lock();
        let entry = &mut pending.entries[request as usize];
        if !core::mem::replace(&mut entry.is_wanted, true) {
            entry.run = entry.run.wrapping_add(1);
        }
        let run = entry.run;
        drop(pending);

        wake_worker();
        self.ended[request as usize].wait_for(run)?;
        self.pending.lock().entries[request as usize].reply
    }

    /// Runs each pending request once. Only the worker may call this.
    pub(super) fn run_pending(&self, mut run: impl FnMut(Request) -> Reply) {
        let take = |entry: &mut Entry| core::mem::take(&mut entry.is_wanted).then_some(entry.run);
        let wanted = self.pending.lock().entries.each_mut().map(take);

        for (request, number) in Request::ALL.into_iter().zip(wanted) {
            if let Some(number) = number {
                let reply = run(request);
                self.pending.lock().entries[request as usize].reply = reply;
                self.ended[request as usize].reach(number);
            }
        }
    }
}
