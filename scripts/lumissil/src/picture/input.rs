// SPDX-License-Identifier: GPL-2.0

//! This module hands a file to a decoder after its first bytes have been looked at. The file may be
//! a pipe, which cannot be rewound.

use super::{DecodeError, Decoded, CUT_SHORT, MOST_FILE_BYTES};
use std::{
    fs::File,
    io::{self, BufReader, Cursor, ErrorKind, Read, Seek, SeekFrom},
};

/// This many bytes are enough to tell the formats apart.
const HEAD_BYTES: u64 = 16;

pub(super) struct Input {
    head: Vec<u8>,
    rest: File,
}

impl Input {
    pub(super) fn new(rest: File) -> io::Result<Self> {
        let mut head = Vec::new();
        (&rest).take(HEAD_BYTES).read_to_end(&mut head)?;
        Ok(Self { head, rest })
    }

    pub(super) fn head(&self) -> &[u8] {
        &self.head
    }

    /// Returns a reader of the whole file.
    pub(super) fn stream(&self) -> impl Read + '_ {
        self.head.as_slice().chain(&self.rest)
    }

    /// Lets `check` read the file before the decoder does. It does nothing for a pipe.
    pub(super) fn preview(&self, check: impl FnOnce(&mut dyn Read) -> Decoded) -> Decoded {
        if self.rest.metadata()?.is_file() {
            let position = (&self.rest).stream_position()?;
            check(&mut self.stream())?;
            (&self.rest).seek(SeekFrom::Start(position))?;
        }
        Ok(())
    }

    /// Reads the whole file, for a decoder that needs to seek.
    pub(super) fn into_memory(self) -> Decoded<Cursor<Vec<u8>>> {
        let too_large = || format!("it has more than {MOST_FILE_BYTES} bytes").into();
        if self.rest.metadata()?.len() > MOST_FILE_BYTES {
            return Err(too_large());
        }
        let mut bytes = Vec::new();
        self.stream()
            .take(MOST_FILE_BYTES + 1)
            .read_to_end(&mut bytes)?;
        if bytes.len() as u64 > MOST_FILE_BYTES {
            return Err(too_large());
        }
        bytes.shrink_to_fit();
        Ok(Cursor::new(bytes))
    }
}

/// The decoders of PNG and GIF ask for a reader that can seek, although they do not seek.
pub(super) struct Sequential<R>(R);

impl<R: Read> Sequential<R> {
    pub(super) fn buffered(reader: R) -> BufReader<Self> {
        BufReader::new(Self(reader))
    }
}

impl<R: Read> Read for Sequential<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.0.read(bytes)
    }
}

impl<R> Seek for Sequential<R> {
    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        Err(ErrorKind::NotSeekable.into())
    }
}

/// Words an error that a decoder got from its reader.
pub(super) fn explain(error: io::Error) -> DecodeError {
    match error.kind() {
        ErrorKind::UnexpectedEof => CUT_SHORT.into(),
        _ => error.into(),
    }
}
