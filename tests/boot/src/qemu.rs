// SPDX-License-Identifier: GPL-2.0

//! This module starts and stops QEMU, and the simulator that serves it.

use crate::{
    checkout,
    devicetree::{compile, on_bus},
    machine::Machine,
    Controller,
};
use simulator::{pins::Pins, Bus, Chip, SharedBus};
use std::{
    fs,
    io::{self, BufRead, BufReader, ErrorKind, Write},
    os::unix::net::{UnixListener, UnixStream},
    path::PathBuf,
    process::{Child, Command, Stdio},
    sync::mpsc,
    thread,
    time::{Duration, Instant},
};
use tempfile::TempDir;

/// RCU is expedited because each change of an LED's trigger waits for a grace period, and the tests
/// make thousands. Memory cgroups are off because they would wake the kernel's workers, where the
/// tests look for the driver's wake-ups. Page-table isolation is off because it would empty QEMU's
/// TLB at each system call.
const KERNEL_ARGUMENTS: &str =
    "panic=-1 no_console_suspend rcupdate.rcu_expedited=1 cgroup_disable=memory kpti=0";

/// What to boot.
pub struct Boot {
    /// A name in `scripts/kernel/list`, and so a folder of `build/`.
    pub kernel: String,
    /// Boots the image in this folder in place of that kernel's.
    pub image_folder: Option<PathBuf>,
    /// Archives that are unpacked over `base.cpio`, relative to the kernel's folder.
    pub archives: Vec<PathBuf>,
    /// Compiled overlays, applied before boot as a bootloader would.
    pub overlays: Vec<Vec<u8>>,
    /// Replaces the board's tree, and the overlays.
    pub tree: Option<Vec<u8>>,
    pub chips: Vec<Chip>,
    pub kernel_arguments: String,
    /// A second CPU makes a guest much slower, so only the tests of races have one.
    pub cpus: u32,
    /// Makes a nanosecond of the guest's clock one instruction, whatever the host does.
    pub counts_instructions: bool,
    /// Runs a shell on the console in place of the agent.
    pub is_interactive: bool,
}

impl Default for Boot {
    /// The kernel that `BOOT_KERNEL` names, or the arm64 debug kernel, with the driver loaded.
    fn default() -> Self {
        Self {
            kernel: std::env::var("BOOT_KERNEL").unwrap_or_else(|_| "arm64".into()),
            image_folder: None,
            archives: vec!["driver.cpio".into()],
            overlays: Vec::new(),
            tree: None,
            chips: Vec::new(),
            // This turns off the allocator's per-CPU arrays, whose stale pointers hide most leaks.
            kernel_arguments: "slab_debug=Z".into(),
            cpus: 1,
            counts_instructions: false,
            is_interactive: false,
        }
    }
}

impl Boot {
    /// The default, with these chips on the bus and in the tree from the start.
    pub fn with_chips(chips: &[Controller]) -> Self {
        let nodes: String = chips.iter().map(Controller::node).collect();
        Self {
            overlays: vec![compile(&on_bus(&nodes), &["-q"])],
            chips: chips.iter().map(Controller::simulated).collect(),
            ..Self::default()
        }
    }

    fn machine(&self) -> io::Result<(Machine, PathBuf)> {
        let built = checkout("build").join(&self.kernel);
        Machine::for_image_in(self.image_folder.as_ref().unwrap_or(&built))
    }

    /// Returns the device tree to boot with.
    pub fn whole_tree(&self) -> io::Result<Vec<u8>> {
        match &self.tree {
            Some(tree) => Ok(tree.clone()),
            None => self.machine()?.0.tree(self.cpus, &self.overlays),
        }
    }
}

/// A running guest. Dropping it ends QEMU, and with that the simulator's threads.
pub struct Qemu {
    pub bus: SharedBus,
    pub console: UnixStream,
    /// The second UART.
    pub port: UnixStream,
    pub pins: Pins,
    /// The device tree that the guest booted with. It is empty on a PC.
    pub tree: Vec<u8>,
    process: Child,
    _keep_alive: mpsc::Sender<()>,
    folder: TempDir,
}

impl Qemu {
    pub fn start(boot: Boot) -> io::Result<Self> {
        let folder = TempDir::new()?;
        let path = |name: &str| folder.path().join(name);
        let built = checkout("build").join(&boot.kernel);

        let mut initramfs = Vec::new();
        for archive in [PathBuf::from("base.cpio")].iter().chain(&boot.archives) {
            let archive = built.join(archive);
            let missing = |error| {
                io::Error::other(format!(
                    "{}: {error}; run scripts/internal/build-guest",
                    archive.display()
                ))
            };
            initramfs.extend(fs::read(&archive).map_err(missing)?);
        }
        fs::write(path("initramfs"), initramfs)?;

        let (machine, image) = boot.machine()?;
        let mut command = machine.command(boot.cpus);
        let mut tree = Vec::new();
        if !machine.is_pc {
            tree = boot.whole_tree()?;
            fs::write(path("tree.dtb"), &tree)?;
            command.arg("-dtb").arg(path("tree.dtb"));
        }

        let bus = SharedBus::new(Bus::real_time());
        let pins = Pins::default();
        simulator::vhost::serve(&path("i2c"), bus.clone(), pins.clone())?;
        let listen = |name| UnixListener::bind(path(name));
        let (console, port, qtest, monitor) = (
            listen("console")?,
            listen("port")?,
            listen("qtest")?,
            listen("monitor")?,
        );
        let socket = |name| format!("unix:{}", path(name).display());

        let mode = if boot.is_interactive {
            "shell loglevel=5"
        } else {
            "agent loglevel=4"
        };
        let uarts = format!("console={0}0 port={0}1", machine.uart);
        command
            .arg("-kernel")
            .arg(image)
            .arg("-initrd")
            .arg(path("initramfs"))
            .arg("-append")
            .arg(format!(
                "{KERNEL_ARGUMENTS} {uarts} mode={mode} {}",
                boot.kernel_arguments
            ))
            .args([
                "-serial",
                &socket("console"),
                "-serial",
                &socket("port"),
                "-monitor",
                &socket("monitor"),
            ])
            .args([
                "-qtest",
                &socket("qtest"),
                "-qtest-log",
                "none",
                "-S",
                "-no-reboot",
            ])
            .args(["-global", "virtio-mmio.force-legacy=false"])
            .args([
                "-chardev",
                &format!("socket,id=i2c,path={}", path("i2c").display()),
            ])
            .args(["-device", &format!("{},chardev=i2c", machine.i2c_adapter)])
            .stdin(Stdio::null());
        if boot.counts_instructions {
            command.args(["-icount", "shift=0", "-qmp"]);
            command.arg(format!("{},server=on,wait=off", socket("qmp")));
        }
        boot.chips.into_iter().for_each(|chip| bus.lock().add(chip));

        let (mut process, keep_alive) = spawn(command)?;
        let mut accept = |listener| accept(listener, &mut process);
        let (console, port, qtest, mut monitor) = (
            accept(console)?,
            accept(port)?,
            accept(qtest)?,
            accept(monitor)?,
        );
        if !machine.is_pc {
            pins.connect(qtest, &find_gpio_controller(&monitor)?, bus.clone())?;
        }
        monitor.write_all(b"cont\n")?;
        thread::spawn(move || io::copy(&mut monitor, &mut io::sink()));

        Ok(Self {
            bus,
            console,
            port,
            pins,
            tree,
            process,
            _keep_alive: keep_alive,
            folder,
        })
    }

    /// Returns all instructions that the guest has run, those of its interrupts and of its idle
    /// task included. It must have been booted with [`Boot::counts_instructions`].
    pub fn instructions(&self) -> io::Result<u64> {
        let mut qmp = UnixStream::connect(self.folder.path().join("qmp"))?;
        qmp.write_all(br#"{"execute": "qmp_capabilities"} {"execute": "query-replay"}"#)?;
        for line in BufReader::new(qmp).lines() {
            if let Some((_, rest)) = line?.split_once(r#""icount": "#) {
                let digits = rest.split([',', '}']).next().unwrap_or(rest);
                return digits.parse().map_err(io::Error::other);
            }
        }
        Err(io::Error::other("QEMU gave no count of instructions"))
    }

    pub fn has_exited(&mut self) -> bool {
        !matches!(self.process.try_wait(), Ok(None))
    }
}

impl Drop for Qemu {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// Starts QEMU, which is killed when the thread that has started it ends. So this uses a new
/// thread, which ends when the returned sender is dropped or the process ends.
fn spawn(mut command: Command) -> io::Result<(Child, mpsc::Sender<()>)> {
    let (started, result) = mpsc::channel();
    let (keep_alive, end) = mpsc::channel::<()>();
    thread::spawn(move || {
        let _ = started.send(command.spawn());
        let _ = end.recv();
    });
    Ok((result.recv().map_err(io::Error::other)??, keep_alive))
}

fn accept(listener: UnixListener, process: &mut Child) -> io::Result<UnixStream> {
    let deadline = Instant::now() + Duration::from_secs(60);
    listener.set_nonblocking(true)?;
    while process.try_wait()?.is_none() && Instant::now() < deadline {
        match listener.accept() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                thread::sleep(Duration::from_millis(5))
            }
            result => return result.map(|(stream, _)| stream),
        }
    }
    Err(io::Error::other("QEMU did not start"))
}

/// The PL061 has no name in QEMU, only a number that depends on the machine.
fn find_gpio_controller(mut monitor: &UnixStream) -> io::Result<String> {
    monitor.set_read_timeout(Some(Duration::from_secs(60)))?;
    monitor.write_all(b"qom-list /machine/unattached\n")?;
    for line in BufReader::new(monitor).lines() {
        if let Some(name) = line?.trim().strip_suffix(" (child<pl061>)") {
            monitor.set_read_timeout(None)?;
            return Ok(format!("/machine/unattached/{name}"));
        }
    }
    Err(io::Error::other("the board has no PL061"))
}
