// SPDX-License-Identifier: GPL-2.0

//! This module provides what `kernel::workqueue` cannot: work that can be brought forward or
//! stopped, and work that borrows from its caller.
//!
//! C header: [`include/linux/workqueue.h`](srctree/include/linux/workqueue.h)

use super::{
    device::raw_device,
    helpers, //
};
use core::{
    convert::Infallible,
    mem::MaybeUninit,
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

// SAFETY: The workqueue functions lock for themselves.
unsafe impl Sync for Queue {}

impl Drop for Queue {
    fn drop(&mut self) {
        // SAFETY: By the type invariant. Its only delayed work is that of a `Worker`, which has
        // cancelled it.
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
    /// Must be dropped first, as its function, [`Worker::run`], uses `job` and runs on `queue`.
    #[pin]
    work: DelayedWork,
    #[pin]
    job: Mutex<Option<Arc<T>>>,
    queue: Queue,
}

// SAFETY: The workqueue functions can be called from any thread, and `T` is `Send` and `Sync`.
unsafe impl<T: Job> Send for Worker<T> {}

// SAFETY: The workqueue functions lock for themselves, and `job` is under a mutex.
unsafe impl<T: Job> Sync for Worker<T> {}

impl<T: Job> Worker<T> {
    pub(crate) fn new(queue: Queue) -> impl PinInit<Self> {
        // SAFETY: The helper initialises all of the work, which stays pinned from then on.
        let work = unsafe {
            pin_init::pin_init_from_closure(|work: *mut DelayedWork| {
                helpers::lumissil_init_delayed_work(work.cast(), Some(Self::run));
                Ok::<(), Infallible>(())
            })
        };
        pin_init!(Self {
            work <- work,
            job <- new_mutex!(None, "Worker::job"),
            queue,
        })
    }

    pub(crate) fn queue(&self) -> &Queue {
        &self.queue
    }

    /// Gives the worker its job, and runs it soon. Until then, waking it does nothing.
    pub(crate) fn start(&self, job: Arc<T>) {
        *self.job.lock() = Some(job);
        self.wake();
    }

    /// Waits for the job, and drops it. Waking the worker does nothing from then on.
    pub(crate) fn stop(&self) {
        let job = self.job.lock().take();
        self.work.cancel();
        drop(job);
    }

    /// Runs the job as soon as possible. It can be called in any context.
    pub(crate) fn wake(&self) {
        // SAFETY: The work is initialised. Dropping it dequeues it, before the queue goes.
        unsafe { helpers::lumissil_run_work_now(self.queue.0.as_ptr(), self.work.0.get()) };
    }

    /// Runs the job after a delay, unless a run is already pending.
    pub(crate) fn wake_after(&self, milliseconds: u32) {
        let (queue, work) = (self.queue.0.as_ptr(), self.work.0.get());
        // SAFETY: The work is initialised. Dropping it dequeues it, before the queue goes.
        unsafe { helpers::lumissil_run_work_after(queue, work, milliseconds) };
    }

    /// # Safety
    ///
    /// `work` must lie in the `work` field of a live `Self`.
    unsafe extern "C" fn run(work: *mut bindings::work_struct) {
        // SAFETY: By the safety requirements. `helpers.c` asserts that it starts its delayed work.
        let this = unsafe { &*container_of!(work.cast::<DelayedWork>(), Self, work) };
        if let Some(job) = &*this.job.lock() {
            T::run(job);
        }
    }
}

impl Queue {
    pub(crate) fn new(device: &Device) -> Result<Self> {
        // SAFETY: `device` is valid.
        let queue = unsafe { helpers::lumissil_alloc_queue(raw_device(device)) };
        // INVARIANT: The queue is new.
        NonNull::new(queue).map(Self).ok_or(ENOMEM)
    }

    /// Runs `function` in a kernel thread and waits for its result, without allocating. Each caller
    /// occupies a thread and cannot be killed. So use it only where the kernel admits one caller at
    /// a time, as in probe.
    ///
    /// A signal to the caller then cannot cut short a sleep within `function`. Some I2C adapters
    /// fail a transfer on a signal, and virtio's frees one that is still in flight.
    pub(crate) fn run<T: Send, F: FnOnce() -> T + Send>(&self, function: F) -> T {
        #[repr(C)]
        struct Call<T, F> {
            work: Opaque<bindings::work_struct>,
            function: MaybeUninit<F>,
            result: MaybeUninit<T>,
        }

        /// # Safety
        ///
        /// `work` must point to a `Call<T, F>` with a function, whose other fields no one else
        /// uses meanwhile. The function is used up.
        unsafe extern "C" fn run<T, F: FnOnce() -> T>(work: *mut bindings::work_struct) {
            let call = work.cast::<Call<T, F>>();
            // SAFETY: By the safety requirements.
            let (function, result) =
                unsafe { ((*call).function.assume_init_read(), &mut (*call).result) };
            result.write(function());
        }

        let mut call = Call {
            work: Opaque::uninit(),
            function: MaybeUninit::new(function),
            result: MaybeUninit::uninit(),
        };
        // SAFETY: `work` is the first field of `call`, which stays in place and untouched because
        // the helper returns only when the work has run, once, and so has left the result. `F` and
        // `T` may cross threads.
        unsafe {
            let work = (&raw mut call).cast();
            helpers::lumissil_run_work_on_stack(self.0.as_ptr(), work, Some(run::<T, F>));
            call.result.assume_init()
        }
    }
}
