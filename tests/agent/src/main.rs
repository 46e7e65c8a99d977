// SPDX-License-Identifier: GPL-2.0

//! This program runs in the guest, and carries out the host's requests.

mod measure;

use agent::{receive, send, Errno, FileWrite, Request};
use rustix::{
    event::{poll, PollFd, PollFlags, Timespec},
    fs::OFlags,
    net::{self, netlink, AddressFamily, SocketFlags, SocketType},
};
use std::{
    fs::{self, File},
    io::{self, BufReader, ErrorKind, Read, Seek, SeekFrom, Write},
    os::unix::fs::{FileExt, OpenOptionsExt},
    process::{Command, Stdio},
};

struct Agent {
    port: File,
    kernel_log: File,
    watched: Vec<(String, File)>,
    uevents: Option<File>,
}

fn main() -> io::Result<()> {
    let path = std::env::args()
        .nth(1)
        .ok_or(io::Error::other("usage: agent PORT"))?;
    let mut requests = BufReader::new(File::open(&path)?);
    let mut agent = Agent {
        port: File::options().write(true).open(&path)?,
        kernel_log: File::options()
            .read(true)
            .custom_flags(OFlags::NONBLOCK.bits() as i32)
            .open("/dev/kmsg")?,
        watched: Vec::new(),
        uevents: None,
    };

    send(&mut agent.port, &true)?;
    loop {
        agent.answer(receive(&mut requests)?)?;
    }
}

impl Agent {
    fn answer(&mut self, request: Request) -> io::Result<()> {
        let port = &mut &self.port;
        match request {
            Request::Write(writes) => send(
                port,
                &writes.iter().map(|w| errno(write(w))).collect::<Vec<_>>(),
            ),
            Request::WriteFailingAllocation(request, nth) => {
                send(port, &write_failing(&request, nth)?)
            }
            Request::Read(paths) => send(
                port,
                &paths
                    .iter()
                    .map(|path| errno(fs::read(path)))
                    .collect::<Vec<_>>(),
            ),
            Request::Shell(script) => send(port, &shell(&script)?),
            Request::Watch(paths) => {
                self.watched = paths.into_iter().map(watch).collect::<io::Result<_>>()?;
                send(port, &true)
            }
            Request::Poll(timeout_ms) => send(port, &woken(&self.watched, timeout_ms)?),
            Request::Uevents => {
                let events = self
                    .uevents
                    .replace(uevent_socket()?)
                    .map(|socket| records(&socket));
                send(port, &events.transpose()?.unwrap_or_default())
            }
            Request::KernelLog => send(port, &records(&self.kernel_log)?),
            Request::Now => send(port, &measure::now_ns()),
            Request::Animate(animation) => send(port, &measure::animate(&animation)?),
            Request::TimeWrite(request) => send(port, &measure::cost_of(|| write(&request))?),
        }
    }
}

fn errno<T>(result: io::Result<T>) -> Result<T, Errno> {
    result.map_err(|error| error.raw_os_error().unwrap_or(0))
}

fn write(request: &FileWrite) -> io::Result<()> {
    write_to(
        &File::options()
            .write(true)
            .create(!request.path.starts_with("/sys"))
            .open(&request.path)?,
        request,
    )
}

/// A short count is an error here, not a reason to write again.
fn write_to(mut file: &File, request: &FileWrite) -> io::Result<()> {
    // Some files cannot seek at all.
    if request.offset != 0 {
        file.seek(SeekFrom::Start(request.offset))?;
    }
    match file.write(&request.bytes)? {
        count if count == request.bytes.len() => Ok(()),
        _ => Err(ErrorKind::WriteZero.into()),
    }
}

fn write_failing(request: &FileWrite, nth: u32) -> io::Result<(Result<(), Errno>, bool)> {
    let file = File::options().write(true).open(&request.path)?;
    let counter = File::options()
        .read(true)
        .write(true)
        .open("/proc/self/fail-nth")?;
    let mut remaining = [0; 16];

    rustix::io::write(&counter, nth.to_string().as_bytes())?;
    let result = errno(write_to(&file, request));
    counter.read_at(&mut remaining, 0)?;
    rustix::io::write(&counter, b"0")?;
    Ok((result, remaining[0] == b'0'))
}

fn shell(script: &str) -> io::Result<(bool, String)> {
    // The output goes to a file, because a pipe would stay open as long as a background job runs.
    let output = File::create("/tmp/output")?;
    let status = Command::new("sh")
        .args(["-ec", script])
        .stdin(Stdio::null())
        .stdout(output.try_clone()?)
        .stderr(output)
        .status()?;
    let text = String::from_utf8_lossy(&fs::read("/tmp/output")?).into();
    fs::remove_file("/tmp/output")?;
    Ok((status.success(), text))
}

fn watch(path: String) -> io::Result<(String, File)> {
    let mut file = File::open(&path)?;
    // poll() reports only the changes after a read. A read that fails counts too.
    let _ = file.read(&mut [0; 4096]);
    Ok((path, file))
}

fn woken(watched: &[(String, File)], timeout_ms: u32) -> io::Result<Vec<String>> {
    let mut files: Vec<_> = watched
        .iter()
        .map(|(_, file)| PollFd::new(file, PollFlags::PRI))
        .collect();
    let timeout = Timespec {
        tv_sec: (timeout_ms / 1000).into(),
        tv_nsec: (timeout_ms % 1000 * 1_000_000).into(),
    };
    poll(&mut files, Some(&timeout))?;

    let fired = watched
        .iter()
        .zip(files)
        .filter(|(_, file)| file.revents().contains(PollFlags::PRI));
    Ok(fired.map(|((path, _), _)| path.clone()).collect())
}

fn uevent_socket() -> io::Result<File> {
    let flags = SocketFlags::NONBLOCK | SocketFlags::CLOEXEC;
    let socket = net::socket_with(
        AddressFamily::NETLINK,
        SocketType::DGRAM,
        flags,
        Some(netlink::KOBJECT_UEVENT),
    )?;
    net::sockopt::set_socket_recv_buffer_size_force(&socket, 1 << 22)?;
    net::bind(&socket, &netlink::SocketAddrNetlink::new(0, 1))?;
    Ok(socket.into())
}

/// Drains a non-blocking file that gives one record for each read.
fn records(mut file: &File) -> io::Result<Vec<String>> {
    let mut records = Vec::new();
    let mut buffer = [0; 8192];
    loop {
        match file.read(&mut buffer) {
            Ok(len) => records.push(String::from_utf8_lossy(&buffer[..len]).replace('\0', " ")),
            Err(error) if error.kind() == ErrorKind::WouldBlock => return Ok(records),
            Err(error) => return Err(error),
        }
    }
}
