// SPDX-License-Identifier: GPL-2.0

//! This module reads and checks a controller's firmware nodes. It does not access the chip.

use crate::{
    abstractions::led::has_multicolor_class,
    chip::{
        parts::{
            self,
            Part, //
        },
        Board,
        Properties,
        Refused, //
    },
    picture::Dot,
    regcache::RegisterCache, //
    util::{
        NoMemory,
        Text, //
    },
};
use kernel::{
    device::Device,
    prelude::*, //
};
use names::Names;
use node::Node;

mod dimmer;
mod ignored;
mod led;
mod names;
mod node;
mod outputs;
mod split;

pub(crate) use dimmer::{
    DimmerDescription,
    DimmerRef, //
};
pub(crate) use ignored::warn_of_ignored;
pub(crate) use led::{
    DefaultState,
    LedDescription, //
};
pub(crate) use outputs::count_sync_outputs;

/// The firmware's description of one chip.
pub(crate) struct Description {
    pub(crate) board: KBox<Board>,
    /// The registers that the controller's properties set.
    pub(crate) options: RegisterCache,
    /// In the order of the board's LEDs.
    pub(crate) leds: KVVec<LedDescription>,
    /// The kernel has no multicolor class, and a node has become one LED for each of its colours.
    pub(crate) has_split_leds: bool,
    pub(crate) own_dimmer: Option<DimmerDescription>,
    /// The dimmer of another controller that dims this chip too.
    pub(crate) linked_dimmer: Option<DimmerRef>,
}

impl Description {
    /// Fails with `EINVAL`, after one line in the log, if the description is bad.
    pub(crate) fn read(device: &Device, part: Part) -> Result<Self> {
        let node = Node::of(device);
        let (mut board, options) = read_controller(node.properties(), part)?;
        let mut reader = led::Reader {
            names: Names::new(node, part)?,
            board: &mut board,
        };
        let (mut leds, mut own_dimmer) = (KVVec::new(), None);
        let mut has_split_leds = false;

        for child in node.children() {
            if !dimmer::is_dimmer(&child) {
                let led = reader.read(node.child(&child))?;
                if led.components.is_empty() || has_multicolor_class() {
                    leds.push(led, GFP_KERNEL)?;
                } else {
                    reader.split(node.child(&child), led, &mut leds)?;
                    has_split_leds = true;
                }
            } else if own_dimmer
                .replace(dimmer::read(node, &child, &reader.names)?)
                .is_some()
            {
                Err(node.refuse(format_args!("a controller can have one dimmer only")))?;
            }
        }
        if leds.is_empty() && !dimmer::has_led_nodes(node) {
            for dot in 0..reader.board.features.usable_dots {
                leds.push(reader.plain_dot(Dot(dot))?, GFP_KERNEL)?;
            }
        }
        board.check_budget(node.properties())?;
        Ok(Self {
            board,
            options,
            leds,
            has_split_leds,
            own_dimmer,
            linked_dimmer: dimmer::read_link(node)?,
        })
    }
}

/// If this function were inlined, the board would stay in the stack frame of probe during its deep
/// calls. 32-bit ARM has only 8 KiB of stack.
#[inline(never)]
fn read_controller(node: &dyn Properties, part: Part) -> Result<(KBox<Board>, RegisterCache)> {
    refuse_foreign_properties(node, part)?;
    let (mut board, mut options) = Board::new(part.chip)?;
    board.configure(node, &mut options)?;
    Ok((KBox::new(board, GFP_KERNEL)?, options))
}

impl From<NoMemory> for Error {
    fn from(_: NoMemory) -> Self {
        ENOMEM
    }
}

fn refuse_foreign_properties(node: &dyn Properties, part: Part) -> Result<(), Refused> {
    for other in parts::ALL {
        let mut theirs = other.chip.properties();
        if let Some(name) = theirs.find(|name| !part.chip.takes(name) && node.has(name)) {
            let (this, that) = (Text(part.name), Text(other.name));
            return Err(node.refuse_property(
                name,
                format_args!("is for chips such as the {that}, not the {this}"),
            ));
        }
    }
    Ok(())
}
