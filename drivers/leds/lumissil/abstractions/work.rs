// SPDX-License-Identifier: GPL-2.0

//! Work that `kernel::workqueue` cannot do: be brought forward, be stopped, or borrow its caller.
//!
//! C header: [`include/linux/workqueue.h`](srctree/include/linux/workqueue.h)

use super::helpers;
use kernel::{
    bindings,
    container_of,
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    },
    time::msecs_to_jiffies,
    types::Opaque, //
};

/// What a [`Worker`] does.
pub(crate) trait Job: Send + Sync + 'static {
    fn run(&self);
}

/// Runs one job on demand or after a delay, never twice at once.
///
/// # Invariants
///
/// `work` is initialised with [`Worker::run`] as its function.
#[pin_data(PinnedDrop)]
pub(crate) struct Worker<T: Job> {
    #[pin]
    work: Opaque<bindings::delayed_work>,
    #[pin]
    job: Mutex<Option<Arc<T>>>,
}

// SAFETY: The workqueue functions can be called from any thread, and `T` is `Send` and `Sync`.
unsafe impl<T: Job> Send for Worker<T> {}

// SAFETY: The workqueue functions lock for themselves, and `job` is under a mutex.
unsafe impl<T: Job> Sync for Worker<T> {}

impl<T: Job> Worker<T> {
    pub(crate) fn new() -> impl PinInit<Self> {
        pin_init!(Self {
            // SAFETY: `work` is valid for writes and will not move.
            work <- Opaque::ffi_init(|work| unsafe {
                helpers::lumissil_init_delayed_work(work, Some(Self::run))
            }),
            job <- new_mutex!(None, "Worker::job"),
        })
    }

    /// Gives the worker its job. Until then, waking it does nothing.
    pub(crate) fn start(&self, job: Arc<T>) {
        *self.job.lock() = Some(job);
    }

    /// Waits for the job, and lets go of it. The worker never runs again.
    pub(crate) fn stop(&self) {
        // SAFETY: By the type invariant, `work` is initialised.
        unsafe { bindings::disable_delayed_work_sync(self.work.get()) };
        let job = self.job.lock().take();
        drop(job);
    }

    /// Runs the job as soon as possible. It can be called in any context.
    pub(crate) fn wake(&self) {
        // SAFETY: By the type invariant, `work` is initialised, and dropping `self` dequeues it.
        unsafe { bindings::mod_delayed_work_on(ANY_CPU, queue(), self.work.get(), 0) };
    }

    /// Runs the job after a delay, unless a run is already pending.
    pub(crate) fn wake_after(&self, milliseconds: u32) {
        let delay = msecs_to_jiffies(milliseconds);
        // SAFETY: By the type invariant, `work` is initialised, and dropping `self` dequeues it.
        unsafe { bindings::queue_delayed_work_on(ANY_CPU, queue(), self.work.get(), delay) };
    }

    /// # Safety
    ///
    /// `work` must lie in the `work` field of a live `Self`.
    unsafe extern "C" fn run(work: *mut bindings::work_struct) {
        // SAFETY: By the safety requirements.
        let this = unsafe {
            let delayed = container_of!(work, bindings::delayed_work, work);
            &*container_of!(Opaque::cast_from(delayed), Self, work)
        };
        if let Some(job) = &*this.job.lock() {
            job.run();
        }
    }
}

#[pinned_drop]
impl<T: Job> PinnedDrop for Worker<T> {
    fn drop(self: Pin<&mut Self>) {
        self.stop();
    }
}

const ANY_CPU: c_int = bindings::wq_misc_consts_WORK_CPU_UNBOUND as c_int;

fn queue() -> *mut bindings::workqueue_struct {
    // SAFETY: The kernel sets this pointer once, before any driver runs.
    unsafe { bindings::system_dfl_wq }
}

/// Runs `function` in a kernel thread and waits for its result, without allocating.
///
/// A signal to the caller then cannot cut short a sleep within `function`. Some I2C adapters fail a
/// transfer on a signal, and virtio's frees one that is still in flight.
pub(crate) fn run_in_kernel_thread<T: Send, F: FnOnce() -> Result<T> + Send>(
    function: F,
) -> Result<T> {
    #[repr(C)]
    struct Call<T, F> {
        work: Opaque<bindings::work_struct>,
        function: Option<F>,
        result: Result<T>,
    }

    /// # Safety
    ///
    /// `work` must point to a `Call<T, F>` whose other fields no one else uses meanwhile.
    unsafe extern "C" fn run<T, F: FnOnce() -> Result<T>>(work: *mut bindings::work_struct) {
        let call = work.cast::<Call<T, F>>();
        // SAFETY: By the safety requirements.
        let (function, result) = unsafe { (&mut (*call).function, &mut (*call).result) };
        if let Some(function) = function.take() {
            *result = function();
        }
    }

    let mut call = Call {
        work: Opaque::uninit(),
        function: Some(function),
        result: Err(ECANCELED),
    };
    // SAFETY: `work` is the first field of `call`, which stays in place and untouched because the
    // helper returns only when the work has run. `F` and `T` may cross threads.
    unsafe { helpers::lumissil_run_work_on_stack((&raw mut call).cast(), Some(run::<T, F>)) };
    call.result
}
