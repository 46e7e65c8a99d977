// SPDX-License-Identifier: GPL-2.0

//! This module reads and writes the sysfs files of a device.

use crate::{Error, Result};
use std::{
    fmt::Display,
    fs::{self, File},
    io::{self, ErrorKind, Write},
    ops::RangeInclusive,
    path::{Path, PathBuf},
    str::FromStr,
    thread,
    time::{Duration, Instant},
};

/// How long udev may take to give the group `video` access to a new file.
const UDEV_TIMEOUT: Duration = Duration::from_secs(3);

/// The folder of a device in sysfs.
#[derive(Clone, Debug)]
pub struct Folder(PathBuf);

impl Folder {
    pub(crate) fn new(path: impl Into<PathBuf>) -> Self {
        Self(path.into())
    }

    /// Returns the folder's path.
    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Returns whether the device has that file.
    pub fn has(&self, file: &str) -> bool {
        self.0.join(file).exists()
    }

    /// Returns a file's text, without the white space at its end.
    pub fn read(&self, file: &str) -> Result<String> {
        let bytes = self.read_bytes(file)?;
        Ok(String::from_utf8_lossy(&bytes).trim_end().into())
    }

    pub(crate) fn read_bytes(&self, file: &str) -> Result<Vec<u8>> {
        fs::read(self.0.join(file)).map_err(|error| self.failure(file, error))
    }

    /// Reads a file that holds one number.
    pub fn number<T: FromStr>(&self, file: &str) -> Result<T> {
        let text = self.read(file)?;
        let error = |_| self.invalid(file, format!("{text:?} is not the number expected"));
        text.parse().map_err(error)
    }

    /// Reads a file that holds one number within `range`.
    pub(crate) fn number_in<T>(&self, file: &str, range: RangeInclusive<T>) -> Result<T>
    where
        T: FromStr + PartialOrd + Display,
    {
        let text = self.read(file)?;
        let number = text.parse().ok().filter(|number| range.contains(number));
        let (low, high) = range.into_inner();
        let error = || {
            self.invalid(
                file,
                format!("{text:?} is not a number from {low} to {high}"),
            )
        };
        number.ok_or_else(error)
    }

    /// Writes a line, as `echo` does.
    pub fn write(&self, file: &str, value: impl Display) -> Result {
        let written = self.open(file)?.write_all(format!("{value}\n").as_bytes());
        written.map_err(|error| self.failure(file, error))
    }

    /// Like [`Self::write`], for a file that a trigger has just created. It waits for udev to grant
    /// access.
    pub fn write_new(&self, file: &str, value: impl Display) -> Result {
        let started = Instant::now();
        loop {
            match self.write(file, &value) {
                Err(Error::Denied(_)) if started.elapsed() < UDEV_TIMEOUT => {
                    thread::sleep(Duration::from_millis(20));
                }
                result => return result,
            }
        }
    }

    /// Opens a file for writing, and also for reading if the file allows that.
    pub(crate) fn open(&self, file: &str) -> Result<File> {
        let path = self.0.join(file);
        let open = |reads| File::options().read(reads).write(true).open(&path);
        open(true).or_else(|_| open(false)).map_err(|error| {
            if error.kind() == ErrorKind::PermissionDenied {
                Error::Denied(path.clone())
            } else {
                self.failure(file, error)
            }
        })
    }

    /// Returns the sorted names in a subfolder. A subfolder that does not exist counts as empty.
    pub(crate) fn list(&self, folder: &str) -> Result<Vec<String>> {
        let name =
            |entry: io::Result<fs::DirEntry>| Ok(entry?.file_name().to_string_lossy().into());
        let mut names: Vec<String> = match fs::read_dir(self.0.join(folder)) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(Vec::new()),
            entries => entries.and_then(|entries| entries.map(name).collect()),
        }
        .map_err(|error| self.failure(folder, error))?;
        names.sort_unstable();
        Ok(names)
    }

    /// Returns the error for a file whose content cannot be right.
    pub(crate) fn invalid(&self, file: &str, reason: String) -> Error {
        self.failure(file, io::Error::new(ErrorKind::InvalidData, reason))
    }

    pub(crate) fn failure(&self, file: &str, error: io::Error) -> Error {
        Error::File(self.0.join(file), error)
    }
}
