// SPDX-License-Identifier: GPL-2.0

//! This module has the worker's side of the interrupt. It requests and frees the line.

use crate::{
    abstractions::peers::{
        Fast,
        Peers, //
    },
    controller::{
        request_queue::Request,
        Controller, //
    }, //
};
use kernel::{
    prelude::*,
    sync::Arc, //
};

/// The chips that have an interrupt, and so may share its line.
type InterruptUsers = Peers<Fast, Controller>;

impl Controller {
    pub(super) fn join_interrupt_users(this: &Arc<Self>) -> Result {
        match this.interrupt {
            Some(_) => InterruptUsers::lock().add(this.clone()),
            None => Ok(()),
        }
    }

    pub(super) fn leave_interrupt_users(&self) {
        InterruptUsers::lock().remove(self);
    }

    /// Requests the interrupt if the chip runs and the line is not stuck, and frees it otherwise.
    pub(super) fn update_interrupt(this: &Arc<Self>) -> Result {
        let Some(line) = &this.interrupt else {
            return Ok(());
        };
        if !this.hardware.lock().wants_interrupt() {
            this.free_interrupt();
            return Ok(());
        }
        line.request(this)
            .inspect_err(|_| this.hardware.lock().stop_using_interrupt())
    }

    /// Frees the interrupt if it is requested.
    ///
    /// This waits for the handlers of all chips on the line, and those wait for their workers. So
    /// the caller must hold no lock that another worker may wait for, such as the cascade's.
    pub(super) fn free_interrupt(&self) {
        if let Some(line) = &self.interrupt {
            self.request_queue
                .while_refusing(&[Request::Interrupt], || line.free());
        }
    }

    /// Decides whether a line that has had an interrupt storm is stuck. The decision waits until
    /// all chips on the line answer.
    pub(super) fn evaluate_storm(&self) {
        let shares_line = |other: &&Self| {
            let lines = self.interrupt.as_ref().zip(other.interrupt.as_ref());
            lines.is_some_and(|(own, other)| own.is_same_as(other))
        };
        let users = InterruptUsers::lock();
        let chips = users.iter().filter(shares_line);
        let least = chips.map(|chip| chip.shared.healthy_ms()).min();
        drop(users);
        if let Some(Some(least)) = least {
            self.hardware.lock().evaluate_storm(least);
        }
    }
}
