// SPDX-License-Identifier: GPL-2.0

//! This module provides what `kernel::workqueue` cannot: work that runs on demand or at an exact
//! time, on a workqueue of its own, and that can be stopped.
//!
//! C headers: [`include/linux/workqueue.h`](srctree/include/linux/workqueue.h) and
//! [`include/linux/hrtimer.h`](srctree/include/linux/hrtimer.h)

use super::{
    device::raw_device,
    helpers, //
};
use core::ptr::{
    self,
    NonNull, //
};
use kernel::{
    device::Device,
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    }, //
};

/// What a [`Worker`] does.
pub(crate) trait Job: Send + Sync + Sized + 'static {
    fn run(this: &Arc<Self>);
}

/// A workqueue for one device, with one work item and a timer that queues it. Work that waits on it
/// does not delay the system's workqueues.
///
/// # Invariants
///
/// `self` owns a result of `lumissil_queue_alloc`.
pub(crate) struct Queue(NonNull<c_void>);

// SAFETY: A queue can be destroyed from any thread.
unsafe impl Send for Queue {}

// SAFETY: The workqueue and timer functions do their own locking.
unsafe impl Sync for Queue {}

impl Queue {
    pub(crate) fn new(device: &Device) -> Result<Self> {
        // SAFETY: `device` is valid.
        let queue = unsafe { helpers::lumissil_queue_alloc(raw_device(device)) };
        // INVARIANT: The queue is new, so no one else owns it.
        NonNull::new(queue).map(Self).ok_or(ENOMEM)
    }
}

impl Drop for Queue {
    fn drop(&mut self) {
        // SAFETY: By the type invariant, and the queue is not used again.
        unsafe { helpers::lumissil_queue_free(self.0.as_ptr()) };
    }
}

/// Runs one job on demand or after a delay, never twice at once.
#[pin_data]
pub(crate) struct Worker<T: Job> {
    /// Must be dropped first, as its work uses `job`.
    queue: Queue,
    #[pin]
    job: Mutex<Option<Arc<T>>>,
}

// SAFETY: `T` is `Send` and `Sync`, and so is the queue.
unsafe impl<T: Job> Send for Worker<T> {}

// SAFETY: The queue is `Sync`, and `job` is under a mutex.
unsafe impl<T: Job> Sync for Worker<T> {}

impl<T: Job> Worker<T> {
    pub(crate) fn new(queue: Queue) -> impl PinInit<Self> {
        pin_init!(Self {
            queue,
            job <- new_mutex!(None, "Worker::job"),
        })
    }

    /// Gives the worker its job. Until then, waking it does nothing.
    pub(crate) fn start(&self, job: Arc<T>) {
        *self.job.lock() = Some(job);
        let this = ptr::from_ref(self).cast_mut().cast();
        // SAFETY: The queue is valid. A `Worker` exists only pinned, and dropping its queue waits
        // for the work. So `this` is valid whenever the work runs.
        unsafe { helpers::lumissil_queue_connect(self.queue.0.as_ptr(), Self::run, this) };
    }

    /// Waits for the job, and drops it. Waking the worker does nothing from then on.
    pub(crate) fn stop(&self) {
        let job = self.job.lock().take();
        // SAFETY: The queue is valid.
        unsafe { helpers::lumissil_queue_cancel(self.queue.0.as_ptr()) };
        drop(job);
    }

    /// Runs the job as soon as possible. It can be called in any context.
    pub(crate) fn wake(&self) {
        // SAFETY: The queue is valid.
        unsafe { helpers::lumissil_queue_run(self.queue.0.as_ptr()) };
    }

    /// Runs the job after a delay. If an earlier call has asked for a run before that time, the job
    /// runs only then, and must ask again.
    pub(crate) fn wake_within(&self, milliseconds: u32) {
        // SAFETY: The queue is valid.
        unsafe { helpers::lumissil_queue_run_within(self.queue.0.as_ptr(), milliseconds) };
    }

    /// # Safety
    ///
    /// `this` must point to a live `Self`.
    unsafe extern "C" fn run(this: *mut c_void) {
        // SAFETY: By the safety requirements.
        let this = unsafe { &*this.cast::<Self>() };
        if let Some(job) = &*this.job.lock() {
            T::run(job);
        }
    }
}
