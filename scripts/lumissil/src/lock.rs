// SPDX-License-Identifier: GPL-2.0

//! This module lets only one process use a chip at a time.

use crate::{wait::NOTIFY_AFTER, Busy, Chip, Error, Inventory, Result, Wait};
use nix::{
    errno::Errno,
    fcntl::{Flock, FlockArg},
    sys::stat::{major, minor},
};
use std::{
    fs::{self, File, Metadata},
    io,
    os::unix::fs::MetadataExt,
    sync::{
        mpsc::{self, RecvTimeoutError},
        Arc, Mutex, MutexGuard, PoisonError, Weak,
    },
    thread,
};

/// A list of locks. Each has the device number and the inode of the folder that it locks.
type Locks = Vec<((u64, u64), Weak<Flock<File>>)>;

/// Gives this process the exclusive use of some chips, until it is dropped or the process ends.
///
/// It is an `flock` on each chip's folder in sysfs, and that folder survives an unbind. A
/// [`crate::Canvas`] and a [`crate::Snapshot`] take the lock themselves. It keeps out only other
/// processes, so one program can have both on the same chip.
#[derive(Clone, Debug)]
pub struct Lock {
    _folders: Vec<Arc<Flock<File>>>,
}

impl Lock {
    /// Locks the chips that `choose` picks. Returns their state from after the lock was taken.
    pub fn choose<T: AsRef<Chip>>(
        wait: Wait,
        choose: impl Fn(&Inventory) -> Result<Vec<T>>,
    ) -> Result<(Self, Vec<T>)> {
        Self::choose_named(wait, &[], choose)
    }

    /// Like [`Self::choose`], with the inventory that [`Inventory::read_named`] gives for `names`.
    pub fn choose_named<T: AsRef<Chip>>(
        wait: Wait,
        names: &[&str],
        choose: impl Fn(&Inventory) -> Result<Vec<T>>,
    ) -> Result<(Self, Vec<T>)> {
        let mut earlier = None;
        loop {
            let chosen = choose(&Inventory::read_named(wait, names)?)?;
            let chips = || chosen.iter().map(AsRef::as_ref);
            match Self::take(chips(), Wait::Never) {
                Err(Error::Busy(_)) if !matches!(wait, Wait::Never) => (),
                lock => return Ok((lock?, chosen)),
            }
            // Chips can be bound or unbound during the wait, so they are chosen again after it. The
            // locks of the earlier choice are dropped first, because they could break the order of
            // locking.
            drop(earlier.take());
            earlier = Some(Self::take(chips(), wait)?);
        }
    }

    /// Locks chips in the order of their buses and addresses, so two callers cannot deadlock.
    pub fn take<'a>(chips: impl IntoIterator<Item = &'a Chip>, wait: Wait) -> Result<Self> {
        let mut chips: Vec<_> = chips.into_iter().collect();
        chips.sort_unstable_by_key(|chip| chip.bus_and_address());
        // A user who may not write gets an error at once, and so does not block other users.
        for chip in chips.iter().filter(|chip| chip.files.has("frame")) {
            chip.files.open("frame")?;
        }
        let folders = chips.into_iter().map(|chip| lock_folder(chip, wait));
        Ok(Self {
            _folders: folders.collect::<Result<_>>()?,
        })
    }
}

/// Returns the locks of this process. A second `flock` on one of those folders would wait for ever.
fn own_locks() -> MutexGuard<'static, Locks> {
    static LOCKS: Mutex<Locks> = Mutex::new(Vec::new());
    let mut locks = LOCKS.lock().unwrap_or_else(PoisonError::into_inner);
    locks.retain(|(_, lock)| lock.strong_count() != 0);
    locks
}

fn lock_folder(chip: &Chip, wait: Wait) -> Result<Arc<Flock<File>>> {
    let failure = |error: io::Error| chip.explain(Error::File(chip.files.path().into(), error));
    let folder = File::open(chip.files.path()).map_err(failure)?;
    let metadata = folder.metadata().map_err(failure)?;
    let id = (metadata.dev(), metadata.ino());
    let upgrade = |(own, lock): &(_, Weak<_>)| lock.upgrade().filter(|_| *own == id);
    if let Some(lock) = own_locks().iter().find_map(upgrade) {
        return Ok(lock);
    }

    let busy = || describe_holder(chip, &metadata);
    let locked = match wait {
        Wait::Never => Flock::lock(folder, FlockArg::LockExclusiveNonblock).map_err(|(_, e)| e),
        Wait::Silently => wait_for_lock(folder),
        Wait::Notify(notify) => thread::scope(|scope| {
            // The sender is dropped once the lock is taken, which ends the other thread.
            let (_sender, receiver) = mpsc::channel::<()>();
            scope.spawn(move || {
                if receiver.recv_timeout(NOTIFY_AFTER) == Err(RecvTimeoutError::Timeout) {
                    notify(&busy());
                }
            });
            wait_for_lock(folder)
        }),
    };
    let lock = Arc::new(locked.map_err(|errno| match errno {
        Errno::EWOULDBLOCK => Error::Busy(busy()),
        _ => failure(errno.into()),
    })?);
    own_locks().push((id, Arc::downgrade(&lock)));
    Ok(lock)
}

fn wait_for_lock(mut folder: File) -> nix::Result<Flock<File>> {
    loop {
        match Flock::lock(folder, FlockArg::LockExclusive) {
            Err((returned, Errno::EINTR)) => folder = returned,
            result => return result.map_err(|(_, errno)| errno),
        }
    }
}

fn describe_holder(chip: &Chip, folder: &Metadata) -> Busy {
    let (device, inode) = (folder.dev(), folder.ino());
    let wanted = format!("{:02x}:{:02x}:{inode}", major(device), minor(device));
    // A holder's line is "1: FLOCK ADVISORY WRITE 321 00:15:4711 0 EOF". A waiter's has "->" after its number.
    let pid_in = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
        [_, "FLOCK", _, _, pid, file, ..] if file == wanted => pid.parse().ok(),
        _ => None,
    };
    let locks = fs::read_to_string("/proc/locks").unwrap_or_default();
    let pid: Option<u32> = locks.lines().find_map(pid_in);
    let program = pid.and_then(|pid| fs::read_to_string(format!("/proc/{pid}/comm")).ok());
    Busy::Locked {
        device: chip.device.clone(),
        pid,
        program: program.map(|name| name.trim_end().into()),
    }
}
