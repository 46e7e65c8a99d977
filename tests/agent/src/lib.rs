// SPDX-License-Identifier: GPL-2.0

//! This crate defines the messages between the host and the agent in the guest. They go over the
//! guest's second UART.

use bincode::Options;
use serde::{de::DeserializeOwned, Deserialize, Serialize};
use std::io::{self, Read, Write};

/// A positive error number of the guest's kernel.
pub type Errno = i32;

/// One `write` system call on a freshly opened file.
#[derive(Serialize, Deserialize)]
pub struct FileWrite {
    pub path: String,
    pub offset: u64,
    pub bytes: Vec<u8>,
}

/// A run of updates for the benchmark. Each gives the same new level to a set of LEDs.
#[derive(Clone, Serialize, Deserialize)]
pub struct Animation {
    /// Files that take the level as text.
    pub class_files: Vec<String>,
    /// A `frame` file, its length, and the samples that take the level.
    pub frame_file: Option<(String, usize, Vec<usize>)>,
    /// Each update takes the next level, from 1 to 255.
    pub first_level: u8,
    pub updates: u32,
    pub pause_us: u64,
}

#[derive(Serialize, Deserialize)]
pub enum Request {
    /// Answered with a `Vec<Result<(), Errno>>`.
    Write(Vec<FileWrite>),
    /// Makes the `n`th allocation of the write fail. Answered with its `Result<(), Errno>`, and a
    /// `bool` that tells whether there were that many.
    WriteFailingAllocation(FileWrite, u32),
    /// Answered with a `Vec<Result<Vec<u8>, Errno>>`.
    Read(Vec<String>),
    /// Answered with a `bool` for success, and the `String` that it printed.
    Shell(String),
    /// Opens and reads these files, and closes earlier ones. Answered with `true`.
    Watch(Vec<String>),
    /// Polls the watched files for up to this many milliseconds. Answered with the `Vec<String>` of
    /// those that woke.
    Poll(u32),
    /// Starts to collect uevents afresh. Answered with the `Vec<String>` of those collected so far.
    Uevents,
    /// Answered with the `Vec<String>` of the kernel's new log lines.
    KernelLog,
    /// Answered with the `u64` nanoseconds since the agent first looked at the clock.
    Now,
    /// Answered with a [`Cost`].
    Animate(Animation),
    /// Answered with a [`Cost`]. The write must succeed.
    TimeWrite(FileWrite),
}

/// The time that an operation took, by the guest's clock.
#[derive(Serialize, Deserialize)]
pub struct Cost {
    /// As [`Request::Now`] counts.
    pub started_ns: u64,
    /// The time that all tasks, the kernel's included, ran for.
    pub cpu_ns: u64,
}

fn encoding() -> impl Options {
    // Its integers are as short as their values allow.
    bincode::options()
}

pub fn send(stream: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    stream.write_all(&encoding().serialize(message).map_err(io::Error::other)?)
}

pub fn receive<T: DeserializeOwned>(stream: &mut impl Read) -> io::Result<T> {
    encoding()
        .deserialize_from(stream)
        .map_err(io::Error::other)
}
