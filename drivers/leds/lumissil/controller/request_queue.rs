// SPDX-License-Identifier: GPL-2.0

//! This module lets other threads ask the chip's worker for bus work, and wait for the result.
//!
//! A request holds no data of the threads that made it. So submitting one needs no memory, all
//! threads that wait for the same kind of request share one run, and a user's task can be killed
//! while it waits.

use crate::{
    abstractions::progress::Progress,
    regcache::ChipError, //
};
use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        Mutex, //
    }, //
};

/// Defines [`Request`] together with the list of its values, so that the two cannot differ.
macro_rules! requests {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// Work that needs the bus. The worker runs pending requests in this order.
        #[derive(Clone, Copy, PartialEq)]
        pub(super) enum Request {
            $($(#[$doc])* $name,)*
        }

        const REQUESTS: &[Request] = &[$(Request::$name,)*];
    };
}

requests! {
    /// Probe powers a chip that a bootloader may have lit.
    TakeOver,
    /// Probe resets the chip, and runs the first detection.
    ResetAndDetect,
    /// Probe sends the first picture.
    Start,
    /// The reply is `true` if this chip has caused the interrupt.
    Interrupt,
    /// The reply is `false` if the chip must stay awake.
    RuntimeSuspend,
    RuntimeResume,
    SystemSuspend,
    SystemResume,
    /// The system resumes from hibernation.
    SystemRestore,
    /// The system is about to reboot or power off.
    Shutdown,
    /// The device is being unbound, or its probe has failed.
    Stop,
    SetResetCheck,
    Detect,
    /// The reply is `true` if the chip is overheated.
    ReadThermometer,
    Update,
}

impl Request {
    /// Returns whether the request comes from a file, so that nothing depends on its reply but the
    /// task that uses the file.
    fn is_killable(self) -> bool {
        matches!(
            self,
            Self::SetResetCheck | Self::Detect | Self::ReadThermometer | Self::Update
        )
    }

    fn mask(self) -> u32 {
        1 << self as u32
    }
}

/// Why a request has failed.
#[derive(Clone, Copy)]
pub(crate) enum RequestError {
    Chip(ChipError),
    /// The cause is not the chip, nor its bus.
    Other(Error),
}

impl From<ChipError> for RequestError {
    fn from(error: ChipError) -> Self {
        Self::Chip(error)
    }
}

impl From<Error> for RequestError {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

impl From<RequestError> for Error {
    fn from(error: RequestError) -> Self {
        match error {
            RequestError::Chip(error) => error.into(),
            RequestError::Other(error) => error,
        }
    }
}

/// [`Request`] says what the flag means. If it says nothing, the flag is `false`.
pub(super) type Reply = Result<bool, RequestError>;

/// The reply to a request that the worker has not run.
const REFUSED: Reply = Err(RequestError::Other(ESHUTDOWN));

/// The state of one kind of request.
#[derive(Clone, Copy)]
struct Entry {
    /// The number of the last run that was asked for.
    run: u32,
    /// While this is not 0, requests of this kind get [`REFUSED`] at once.
    refusals: u32,
    reply: Reply,
}

struct Inner {
    /// Has the [`Request::mask`] of each request that waits for the worker to begin it.
    pending: u32,
    entries: [Entry; REQUESTS.len()],
    reset_check_ms: u32,
    interrupt_time: u64,
}

/// The pending requests of one chip. Its lock is never held across a transfer.
#[pin_data]
pub(super) struct RequestQueue {
    #[pin]
    inner: Mutex<Inner>,
    /// For each kind of request, the number of the last run that has ended.
    ended: [Progress; REQUESTS.len()],
}

impl RequestQueue {
    pub(super) fn new(reset_check_ms: u32) -> impl PinInit<Self> {
        let entry = Entry {
            run: 0,
            refusals: 0,
            reply: Ok(false),
        };
        let inner = Inner {
            pending: 0,
            entries: [entry; REQUESTS.len()],
            reset_check_ms,
            interrupt_time: 0,
        };
        pin_init!(Self {
            inner <- new_mutex!(inner, "RequestQueue::inner"),
            ended: [const { Progress::new() }; REQUESTS.len()],
        })
    }

    pub(super) fn reset_check_ms(&self) -> u32 {
        self.inner.lock().reset_check_ms
    }

    /// Stores the argument of [`Request::SetResetCheck`].
    pub(super) fn set_reset_check_ms(&self, interval_ms: u32) {
        self.inner.lock().reset_check_ms = interval_ms;
    }

    pub(super) fn interrupt_time(&self) -> u64 {
        self.inner.lock().interrupt_time
    }

    /// Stores the argument of [`Request::Interrupt`].
    pub(super) fn set_interrupt_time(&self, time: u64) {
        self.inner.lock().interrupt_time = time;
    }

    /// Waits for a run of `request` that begins after this call, and returns its result.
    pub(super) fn submit(&self, request: Request, wake_worker: impl FnOnce()) -> Reply {
        let mut guard = self.inner.lock();
        let inner = &mut *guard;
        let entry = &mut inner.entries[request as usize];
        if entry.refusals != 0 {
            return REFUSED;
        }
        if inner.pending & request.mask() == 0 {
            inner.pending |= request.mask();
            entry.run = entry.run.wrapping_add(1);
        }
        let run = entry.run;
        drop(guard);

        wake_worker();
        let ended = &self.ended[request as usize];
        if request.is_killable() {
            ended.wait_for_killable(run)?;
        } else {
            ended.wait_for(run);
        }
        self.inner.lock().entries[request as usize].reply
    }

    /// Runs each pending request once. Only the worker may call this.
    pub(super) fn run_pending(&self, mut run: impl FnMut(Request) -> Reply) {
        let mut remaining = u32::MAX;
        let mut inner = self.inner.lock();
        // A request is taken only when its turn has come. Until then, it can still be refused.
        while let Some(&request) =
            REQUESTS.get((inner.pending & remaining).trailing_zeros() as usize)
        {
            inner.pending &= !request.mask();
            remaining &= !request.mask();
            let number = inner.entries[request as usize].run;
            drop(inner);

            let reply = run(request);

            inner = self.inner.lock();
            inner.entries[request as usize].reply = reply;
            self.ended[request as usize].reach(number);
        }
    }

    /// Runs `operation`. Meanwhile, `requests` fail at once, and so do any that are pending.
    ///
    /// A worker must do this before it waits for a thread that may submit one of `requests`.
    /// Otherwise the two would wait for each other. Each of `requests` must be of a kind that one
    /// thread at a time submits.
    pub(super) fn while_refusing<T>(
        &self,
        requests: &[Request],
        operation: impl FnOnce() -> T,
    ) -> T {
        self.refuse(requests);
        let result = operation();
        let mut inner = self.inner.lock();
        for &request in requests {
            inner.entries[request as usize].refusals -= 1;
        }
        result
    }

    /// Makes all pending and later requests fail. Call it after the worker has stopped.
    pub(super) fn close(&self) {
        self.refuse(REQUESTS);
    }

    fn refuse(&self, requests: &[Request]) {
        let mut guard = self.inner.lock();
        let inner = &mut *guard;
        for &request in requests {
            let entry = &mut inner.entries[request as usize];
            entry.refusals += 1;
            if inner.pending & request.mask() != 0 {
                inner.pending &= !request.mask();
                entry.reply = REFUSED;
                self.ended[request as usize].reach(entry.run);
            }
        }
    }
}
