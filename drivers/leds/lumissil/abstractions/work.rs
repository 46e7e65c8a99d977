// SPDX-License-Identifier: GPL-2.0

//! This module provides what `kernel::workqueue` cannot: work that runs on demand or after a delay,
//! on a workqueue of its own, and that can be stopped.
//!
//! C header: [`include/linux/workqueue.h`](srctree/include/linux/workqueue.h)

use super::{
    device::raw_device,
    helpers, //
};
use core::{
    convert::Infallible,
    ptr::NonNull, //
};
use kernel::{
    bindings,
    container_of,
    device::Device,
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    },
    types::Opaque, //
};

/// What a [`Worker`] does.
pub(crate) trait Job: Send + Sync + Sized + 'static {
    fn run(this: &Arc<Self>);
}

/// A workqueue for one device. Work that waits on it does not delay the system's workqueues.
///
/// # Invariants
///
/// `self` owns the queue.
pub(crate) struct Queue(NonNull<bindings::workqueue_struct>);

// SAFETY: A queue can be destroyed from any thread.
unsafe impl Send for Queue {}

// SAFETY: The workqueue functions do their own locking.
unsafe impl Sync for Queue {}

impl Queue {
    pub(crate) fn new(device: &Device) -> Result<Self> {
        // SAFETY: `device` is valid.
        let queue = unsafe { helpers::lumissil_alloc_queue(raw_device(device)) };
        // INVARIANT: The queue is new, so no one else owns it.
        NonNull::new(queue).map(Self).ok_or(ENOMEM)
    }
}

impl Drop for Queue {
    fn drop(&mut self) {
        // SAFETY: By the type invariant. Its only work items are those of a `Worker`, which has
        // cancelled them.
        unsafe { bindings::destroy_workqueue(self.0.as_ptr()) };
    }
}

/// A delayed work item that is cancelled before its memory is freed.
///
/// # Invariants
///
/// The work is initialised.
#[repr(transparent)]
struct DelayedWork(Opaque<bindings::delayed_work>);

impl DelayedWork {
    fn new(function: unsafe extern "C" fn(*mut bindings::work_struct)) -> impl PinInit<Self> {
        // SAFETY: The helper initialises all of the work, which stays pinned from then on.
        unsafe {
            pin_init::pin_init_from_closure(move |work: *mut Self| {
                helpers::lumissil_init_delayed_work(work.cast(), Some(function));
                Ok::<(), Infallible>(())
            })
        }
    }

    fn cancel(&self) {
        // SAFETY: By the type invariant.
        unsafe { bindings::cancel_delayed_work_sync(self.0.get()) };
    }
}

impl Drop for DelayedWork {
    fn drop(&mut self) {
        self.cancel();
    }
}

/// Runs one job on demand or after a delay, never twice at once.
#[pin_data]
pub(crate) struct Worker<T: Job> {
    /// Queues `work` after a delay, and so must be dropped before it. This is a work item of its
    /// own, so that an update need not stop a timer and start it again.
    #[pin]
    timer: DelayedWork,
    /// Must be dropped next, as its function, [`Worker::run`], uses `job` and runs on `queue`.
    #[pin]
    work: DelayedWork,
    #[pin]
    job: Mutex<Option<Arc<T>>>,
    queue: Queue,
}

// SAFETY: The workqueue functions can be called from any thread, and `T` is `Send` and `Sync`.
unsafe impl<T: Job> Send for Worker<T> {}

// SAFETY: The workqueue functions do their own locking, and `job` is under a mutex.
unsafe impl<T: Job> Sync for Worker<T> {}

impl<T: Job> Worker<T> {
    pub(crate) fn new(queue: Queue) -> impl PinInit<Self> {
        pin_init!(Self {
            timer <- DelayedWork::new(Self::end_delay),
            work <- DelayedWork::new(Self::run),
            job <- new_mutex!(None, "Worker::job"),
            queue,
        })
    }

    /// Gives the worker its job. Until then, waking it does nothing.
    pub(crate) fn start(&self, job: Arc<T>) {
        *self.job.lock() = Some(job);
    }

    /// Waits for the job, and drops it. Waking the worker does nothing from then on.
    pub(crate) fn stop(&self) {
        let job = self.job.lock().take();
        self.timer.cancel();
        self.work.cancel();
        drop(job);
    }

    /// Runs the job as soon as possible. It can be called in any context.
    pub(crate) fn wake(&self) {
        // SAFETY: The work is initialised. It is cancelled when it is dropped, which is before the
        // queue is destroyed.
        unsafe { helpers::lumissil_run_work_now(self.queue.0.as_ptr(), self.work.0.get()) };
    }

    /// Runs the job after a delay. If an earlier call has asked for a run before that time, the job
    /// runs only then, and must ask again.
    pub(crate) fn wake_within(&self, milliseconds: u32) {
        let (queue, timer) = (self.queue.0.as_ptr(), self.timer.0.get());
        // SAFETY: The work is initialised. It is cancelled when it is dropped, which is before the
        // queue is destroyed.
        unsafe { helpers::lumissil_run_work_within(queue, timer, milliseconds) };
    }

    /// # Safety
    ///
    /// `work` must lie in the `timer` field of a live `Self`.
    unsafe extern "C" fn end_delay(work: *mut bindings::work_struct) {
        // SAFETY: By the safety requirements. `helpers.c` asserts that a `delayed_work` has its
        // `work_struct` at offset 0.
        unsafe { &*container_of!(work.cast::<DelayedWork>(), Self, timer) }.wake();
    }

    /// # Safety
    ///
    /// `work` must lie in the `work` field of a live `Self`.
    unsafe extern "C" fn run(work: *mut bindings::work_struct) {
        // SAFETY: By the safety requirements. `helpers.c` asserts that a `delayed_work` has its
        // `work_struct` at offset 0.
        let this = unsafe { &*container_of!(work.cast::<DelayedWork>(), Self, work) };
        if let Some(job) = &*this.job.lock() {
            T::run(job);
        }
    }
}
