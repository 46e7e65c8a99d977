// SPDX-License-Identifier: GPL-2.0

//! This module accesses an I2C client with 8-bit, auto-incrementing register addresses, on any
//! adapter.
//!
//! C header: [`include/linux/i2c.h`](srctree/include/linux/i2c.h)

use super::helpers;
use core::ptr;
use kernel::{
    bindings,
    device::{
        Bound,
        Device,
        DeviceContext, //
    },
    error::to_result,
    i2c::I2cClient,
    prelude::*,
    sync::aref::ARef, //
};

/// Holds a register address and up to 255 values.
const BUFFER_LEN: usize = 256;

pub(super) fn raw_client<Ctx: DeviceContext>(client: &I2cClient<Ctx>) -> *mut bindings::i2c_client {
    // CAST: `I2cClient` is a transparent wrapper of `Opaque<bindings::i2c_client>`.
    ptr::from_ref(client).cast_mut().cast()
}

/// Returns the client's address on its bus.
pub(crate) fn address(client: &I2cClient) -> u16 {
    // SAFETY: `client` is valid, and its address never changes.
    unsafe { helpers::lumissil_i2c_address(raw_client(client)) }
}

#[derive(Clone, Copy)]
enum Protocol {
    I2c,
    SmbusBlock,
    SmbusByte,
}

/// How an adapter moves data in one direction.
#[derive(Clone, Copy)]
struct Method {
    protocol: Protocol,
    max_len: u8,
}

impl Method {
    /// Picks the best of the adapter's `functions`. `quirk_len` limits the values of one message.
    fn choose(functions: u32, block: u32, byte: u32, quirk_len: u16) -> Result<Self> {
        let choices = [
            (bindings::I2C_FUNC_I2C, Protocol::I2c, u8::MAX),
            (
                block,
                Protocol::SmbusBlock,
                bindings::I2C_SMBUS_BLOCK_MAX as u8,
            ),
            (byte, Protocol::SmbusByte, 1),
        ];
        let (_, protocol, max_len) = choices
            .into_iter()
            .find(|&(function, ..)| functions & function != 0 && quirk_len != 0)
            .ok_or(EOPNOTSUPP)?;
        Ok(Self {
            protocol,
            max_len: quirk_len.min(max_len.into()) as u8,
        })
    }
}

/// The registers of one client.
pub(crate) struct RegisterBus {
    client: ARef<I2cClient>,
    address: u16,
    /// An adapter's removal waits for this reference, so `client.adapter` stays valid.
    _adapter: ARef<Device>,
    writes: Method,
    reads: Method,
    splits_reads: bool,
    can_receive_byte: bool,
    /// The buffer is a separate allocation, so that adapters may use it for DMA without a copy.
    buffer: KBox<[u8; BUFFER_LEN]>,
}

impl RegisterBus {
    /// Fails with `EOPNOTSUPP` if the adapter cannot even write and read one register.
    pub(crate) fn new(client: &I2cClient<Bound>) -> Result<Self> {
        let (raw, mut lengths) = (raw_client(client), [0; 3]);
        // SAFETY: `client` is bound, so its adapter is registered. `lengths` has room for three.
        let (adapter, functions, splits_reads) = unsafe {
            helpers::lumissil_i2c_max_lengths(raw, lengths.as_mut_ptr());
            (
                Device::get_device(helpers::lumissil_i2c_adapter_device(raw)),
                helpers::lumissil_i2c_functionality(raw),
                helpers::lumissil_i2c_lacks_repeated_start(raw),
            )
        };
        let [max_write_len, max_read_len, max_second_len] = lengths;
        let limit = |quirk: u16| if quirk == 0 { u16::MAX } else { quirk };
        // The I2C core emulates the SMBus command on an adapter that has plain messages.
        let receive_byte = bindings::I2C_FUNC_SMBUS_READ_BYTE | bindings::I2C_FUNC_I2C;

        Ok(Self {
            client: client.into(),
            address: address(client),
            _adapter: adapter,
            writes: Method::choose(
                functions,
                bindings::I2C_FUNC_SMBUS_WRITE_I2C_BLOCK,
                bindings::I2C_FUNC_SMBUS_WRITE_BYTE_DATA,
                limit(max_write_len) - 1,
            )?,
            reads: Method::choose(
                functions,
                bindings::I2C_FUNC_SMBUS_READ_I2C_BLOCK,
                bindings::I2C_FUNC_SMBUS_READ_BYTE_DATA,
                limit(max_read_len).min(limit(max_second_len)),
            )?,
            splits_reads,
            can_receive_byte: functions & receive_byte != 0,
            buffer: KBox::new([0; BUFFER_LEN], GFP_KERNEL)?,
        })
    }

    /// Returns the most values that one [`Self::write`] takes.
    pub(crate) fn max_write_len(&self) -> u8 {
        self.writes.max_len
    }

    /// Writes consecutive registers in one message.
    pub(crate) fn write(&mut self, first: u8, values: &[u8]) -> Result {
        if values.is_empty() || values.len() > self.writes.max_len.into() {
            return Err(EINVAL);
        }
        let client = raw_client(&self.client);

        match self.writes.protocol {
            Protocol::I2c => {
                self.buffer[0] = first;
                self.buffer[1..=values.len()].copy_from_slice(values);
                let buffer = self.buffer.as_mut_ptr();
                let message = self.message(bindings::I2C_M_DMA_SAFE, buffer, values.len() + 1);
                // SAFETY: The message covers the part of `self.buffer` that was just filled.
                unsafe { self.transfer(&mut [message]) }
            }
            // SAFETY: `client` and its adapter are valid, and `values` has the length given.
            Protocol::SmbusBlock => to_result(unsafe {
                bindings::i2c_smbus_write_i2c_block_data(
                    client,
                    first,
                    values.len() as u8,
                    values.as_ptr(),
                )
            }),
            Protocol::SmbusByte => {
                // SAFETY: `client` and its adapter are valid.
                to_result(unsafe { bindings::i2c_smbus_write_byte_data(client, first, values[0]) })
            }
        }
    }

    /// Reads consecutive registers, in as many messages as the adapter needs.
    pub(crate) fn read(&mut self, mut first: u8, values: &mut [u8]) -> Result {
        for chunk in values.chunks_mut(self.reads.max_len.into()) {
            self.read_chunk(first, chunk)?;
            first = first.wrapping_add(self.reads.max_len);
        }
        Ok(())
    }

    /// Reads a byte without sending a register address first. Returns `None` if the adapter cannot.
    pub(crate) fn receive_byte(&mut self) -> Result<Option<u8>> {
        if !self.can_receive_byte {
            return Ok(None);
        }
        // SAFETY: The client and its adapter are valid.
        let value = unsafe { bindings::i2c_smbus_read_byte(raw_client(&self.client)) };
        to_result(value).map(|()| Some(value as u8))
    }

    /// Reads from 1 to `self.reads.max_len` registers.
    fn read_chunk(&mut self, mut first: u8, values: &mut [u8]) -> Result {
        let client = raw_client(&self.client);

        match self.reads.protocol {
            Protocol::I2c => {
                let mut messages = [
                    self.message(0, &raw mut first, 1),
                    self.message(bindings::I2C_M_RD, values.as_mut_ptr(), values.len()),
                ];
                let per_transfer = if self.splits_reads { 1 } else { 2 };
                messages.chunks_mut(per_transfer).try_for_each(|part| {
                    // SAFETY: The messages cover `first` and `values`, which outlive the transfer.
                    unsafe { self.transfer(part) }
                })
            }
            Protocol::SmbusBlock => {
                // SAFETY: `client` and its adapter are valid, and `values` has the length given.
                let count = unsafe {
                    bindings::i2c_smbus_read_i2c_block_data(
                        client,
                        first,
                        values.len() as u8,
                        values.as_mut_ptr(),
                    )
                };
                expect_count(count, values.len())
            }
            Protocol::SmbusByte => {
                // SAFETY: `client` and its adapter are valid.
                let value = unsafe { bindings::i2c_smbus_read_byte_data(client, first) };
                to_result(value).map(|()| values.fill(value as u8))
            }
        }
    }

    fn message(&self, flags: u32, buf: *mut u8, len: usize) -> bindings::i2c_msg {
        bindings::i2c_msg {
            addr: self.address,
            flags: flags as u16,
            len: len as u16,
            buf,
        }
    }

    /// # Safety
    ///
    /// Each message's buffer must be valid for reads and writes of the message's length.
    unsafe fn transfer(&self, messages: &mut [bindings::i2c_msg]) -> Result {
        // SAFETY: The client and its adapter are valid, and the caller vouches for the buffers.
        let count = unsafe {
            helpers::lumissil_i2c_transfer(
                raw_client(&self.client),
                messages.as_mut_ptr(),
                messages.len() as c_int,
            )
        };
        expect_count(count, messages.len())
    }
}

/// Some adapters, such as virtio's, report a failure as a short count instead of an error.
fn expect_count(count: c_int, expected: usize) -> Result {
    to_result(count)?;
    (count as usize == expected).then_some(()).ok_or(EIO)
}
