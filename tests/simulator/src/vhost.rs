// SPDX-License-Identifier: GPL-2.0

//! This module serves the bus to QEMU's `vhost-user-i2c-device`.

use crate::{pins::Pins, SharedBus};
use std::{
    io::{self, Read, Write},
    path::Path,
    sync::Arc,
    thread,
    time::{Duration, Instant},
};
use vhost::vhost_user::{Listener, VhostUserProtocolFeatures, VhostUserVirtioFeatures};
use vhost_user_backend::{VhostUserBackend, VhostUserDaemon, VringRwLock, VringT};
use virtio_bindings::{
    virtio_config::VIRTIO_F_VERSION_1,
    virtio_ring::{VIRTIO_RING_F_EVENT_IDX, VIRTIO_RING_F_INDIRECT_DESC},
};
use virtio_queue::{DescriptorChain, QueueT};
use vm_memory::{GuestAddressSpace, GuestMemoryAtomic, GuestMemoryLoadGuard, GuestMemoryMmap};
use vmm_sys_util::{
    epoll::EventSet,
    event::{new_event_consumer_and_notifier, EventConsumer, EventFlag, EventNotifier},
};

const F_ZERO_LENGTH_REQUEST: u32 = 0;
const FLAG_FAIL_NEXT: u8 = 1 << 0;
const FLAG_READ: u8 = 1 << 1;

/// A guest that runs out of memory in the middle of a transfer never sends the rest.
const NEXT_REQUEST_TIMEOUT: Duration = Duration::from_millis(500);

type Memory = GuestMemoryAtomic<GuestMemoryMmap>;
type Chain = DescriptorChain<GuestMemoryLoadGuard<GuestMemoryMmap>>;

/// Listens at `socket`, and serves one QEMU from a thread of its own until that exits.
pub fn serve(socket: &Path, bus: SharedBus, pins: Pins) -> io::Result<()> {
    let describe = |error: &dyn std::fmt::Display| io::Error::other(error.to_string());
    let memory = Memory::new(GuestMemoryMmap::new());
    let backend = Arc::new(Backend {
        bus,
        pins,
        memory: memory.clone(),
    });
    let mut listener = Listener::new(socket, true).map_err(|error| describe(&error))?;
    let mut daemon =
        VhostUserDaemon::new("i2c".into(), backend, memory).map_err(|error| describe(&error))?;

    thread::spawn(move || {
        // QEMU ends by closing the socket, which the daemon reports as an error.
        let _ = daemon.start(&mut listener).and_then(|()| daemon.wait());
    });
    Ok(())
}

struct Backend {
    bus: SharedBus,
    pins: Pins,
    /// The daemon keeps this up to date.
    memory: Memory,
}

/// How a request went.
struct Outcome {
    failed: bool,
    /// The next request is part of the same transfer.
    has_next: bool,
    written: u32,
}

impl Backend {
    fn serve_request(&self, chain: Chain, skip: bool) -> io::Result<Outcome> {
        let memory = self.memory.memory();
        let mut reader = chain.clone().reader(&*memory).map_err(io::Error::other)?;
        let mut writer = chain.writer(&*memory).map_err(io::Error::other)?;

        let mut header = [0; 8];
        reader.read_exact(&mut header)?;
        let (address, flags) = (header[0] >> 1, header[4]);
        let is_read = flags & FLAG_READ != 0;
        let mut bytes = vec![
            0;
            if is_read {
                writer.available_bytes() - 1
            } else {
                reader.available_bytes()
            }
        ];
        if !is_read {
            reader.read_exact(&mut bytes)?;
        }

        let failed = skip || !self.put_on_wire(address, is_read, &mut bytes)?;
        if is_read {
            writer.write_all(&bytes)?;
        }
        writer.write_all(&[failed.into()])?;
        Ok(Outcome {
            failed,
            has_next: flags & FLAG_FAIL_NEXT != 0,
            written: writer.bytes_written() as u32,
        })
    }

    fn put_on_wire(&self, address: u8, is_read: bool, bytes: &mut [u8]) -> io::Result<bool> {
        let started = Instant::now();
        let wire_time = loop {
            let mut bus = self.bus.lock();
            bus.is_waiting = bus.is_held;
            if !bus.is_held {
                break bus.wire_time(bytes.len());
            }
            drop(bus);
            thread::sleep(Duration::from_millis(1));
        };
        self.pins.exchange()?;
        wait_until(started + wire_time);

        let result = match is_read {
            true => self.bus.lock().read(address, bytes),
            false => self.bus.lock().write(address, bytes),
        };
        if is_read {
            // Reading the status releases INTB, and the guest must see that before it unmasks.
            self.pins.exchange()?;
        }
        Ok(result.is_ok())
    }
}

/// A sleep can be late by more than a message takes, so the last part is a busy wait.
fn wait_until(deadline: Instant) {
    thread::sleep(deadline.saturating_duration_since(Instant::now() + Duration::from_millis(5)));
    while Instant::now() < deadline {
        std::hint::spin_loop();
    }
}

impl VhostUserBackend for Backend {
    type Bitmap = ();
    type Vring = VringRwLock;

    fn num_queues(&self) -> usize {
        1
    }

    fn max_queue_size(&self) -> usize {
        1024
    }

    fn features(&self) -> u64 {
        let bits = [
            VIRTIO_F_VERSION_1,
            VIRTIO_RING_F_EVENT_IDX,
            VIRTIO_RING_F_INDIRECT_DESC,
            F_ZERO_LENGTH_REQUEST,
        ];
        bits.iter().fold(
            VhostUserVirtioFeatures::PROTOCOL_FEATURES.bits(),
            |all, bit| all | (1 << bit),
        )
    }

    fn protocol_features(&self) -> VhostUserProtocolFeatures {
        VhostUserProtocolFeatures::MQ
    }

    fn set_event_idx(&self, _enabled: bool) {}

    fn update_memory(&self, _memory: Memory) -> io::Result<()> {
        Ok(())
    }

    fn exit_event(&self, _thread: usize) -> Option<(EventConsumer, EventNotifier)> {
        new_event_consumer_and_notifier(EventFlag::NONBLOCK).ok()
    }

    fn handle_event(
        &self,
        _queue: u16,
        _events: EventSet,
        vrings: &[VringRwLock],
        _thread: usize,
    ) -> io::Result<()> {
        let vring = &vrings[0];
        let mut transfer = Vec::new();
        let (mut failed, mut last_request) = (false, Instant::now());

        loop {
            let next = vring
                .get_mut()
                .get_queue_mut()
                .pop_descriptor_chain(self.memory.memory());
            match next {
                Some(chain) => {
                    let head = chain.head_index();
                    let outcome = self.serve_request(chain, failed)?;
                    (failed, last_request) = (outcome.failed, Instant::now());
                    transfer.push((head, outcome.written));
                    if outcome.has_next {
                        continue;
                    }
                }
                None if vring.enable_notification().map_err(io::Error::other)? => continue,
                None if transfer.is_empty() => return Ok(()),
                None if last_request.elapsed() < NEXT_REQUEST_TIMEOUT => {
                    thread::yield_now();
                    continue;
                }
                None => (),
            }

            failed = false;
            // The last request is returned first, because once a request fails, i2c-virtio frees
            // the later ones without waiting.
            for (head, written) in transfer.drain(..).rev() {
                vring.add_used(head, written).map_err(io::Error::other)?;
            }
            if vring.needs_notification().map_err(io::Error::other)? {
                vring.signal_used_queue()?;
            }
        }
    }
}
