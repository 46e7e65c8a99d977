// SPDX-License-Identifier: GPL-2.0

//! This module gets and drives the bus, the supply and the control pins of a chip.

use crate::{
    abstractions::{
        device::missing_resource,
        gpio::SharedOutput,
        i2c::RegisterBus, //
    },
    regcache::{
        Bus,
        ChipError,
        ChipResult, //
    }, //
    state::Pins,
};
use kernel::{
    device::{
        Bound,
        Device, //
    },
    i2c::I2cClient,
    prelude::*,
    regulator::{
        Disabled,
        Enabled,
        Regulator, //
    },
    time::{
        delay::fsleep,
        Delta, //
    }, //
};

/// The time to wait after a pin or the supply changes. The datasheets give none, so this is chosen
/// to be ample for logic that runs at 1 MHz.
const SETTLE: Delta = Delta::from_millis(1);

/// The time to wait after IICRST falls. It is the longest that other drivers wait on real chips.
const AFTER_INTERFACE_RESET: Delta = Delta::from_millis(10);

/// The bus, the supply and the pins of one chip.
pub(crate) struct Resources {
    pub(super) bus: RegisterBus,
    pub(super) power: PowerControl,
}

impl Resources {
    /// Gets the resources, and changes none of them.
    pub(crate) fn get(client: &I2cClient<Bound>) -> Result<Self> {
        let device: &Device<Bound> = client.as_ref();
        let adapter = c"an adapter that can write and read a register";
        Ok(Self {
            bus: RegisterBus::new(client)
                .map_err(|error| missing_resource(device, error, adapter))?,
            power: PowerControl::get(device)?,
        })
    }
}

impl Bus for RegisterBus {
    fn max_burst(&self) -> u8 {
        self.max_write_len()
    }

    fn write(&mut self, first: u8, values: &[u8]) -> ChipResult {
        Ok(RegisterBus::write(self, first, values)?)
    }

    fn read(&mut self, first: u8, values: &mut [u8]) -> ChipResult {
        Ok(RegisterBus::read(self, first, values)?)
    }

    fn receive_byte(&mut self) -> ChipResult<Option<u8>> {
        Ok(RegisterBus::receive_byte(self)?)
    }

    fn sleep_ms(&mut self, milliseconds: u32) {
        fsleep(Delta::from_millis(milliseconds.into()));
    }
}

impl From<Error> for ChipError {
    fn from(error: Error) -> Self {
        Self::Bus(error.to_errno())
    }
}

impl From<ChipError> for Error {
    fn from(error: ChipError) -> Self {
        match error {
            ChipError::Bus(errno) | ChipError::Absent(errno) | ChipError::Pins(errno) => {
                Self::from_errno(errno)
            }
            ChipError::PowerLost => EIO,
            ChipError::Foreign { .. } | ChipError::Memory => ENODEV,
            ChipError::NotRunning => ESHUTDOWN,
        }
    }
}

fn pin_error(error: Error) -> ChipError {
    ChipError::Pins(error.to_errno())
}

fn drive(pin: &mut SharedOutput, active: bool) -> ChipResult {
    pin.set(active).map_err(pin_error)
}

enum Supply {
    /// The device tree describes no supply.
    Fixed,
    Off(Regulator<Disabled>),
    On(Regulator<Enabled>),
}

/// VCC, SDB and IICRST. Any of them may be absent, or shared with other chips.
pub(crate) struct PowerControl {
    enable: Option<SharedOutput>,
    interface_reset: Option<SharedOutput>,
    supply: Supply,
    is_on: bool,
}

impl PowerControl {
    fn get(device: &Device) -> Result<Self> {
        let gpio = |name, property| {
            SharedOutput::get(device, name)
                .map_err(|error| missing_resource(device, error, property))
        };
        // The regulator core would log a warning about a dummy regulator for a supply that is not
        // described.
        let node = device.fwnode();
        let supply = if node.is_some_and(|node| node.property_present(c"vcc-supply")) {
            let regulator = Regulator::<Disabled>::get(device, c"vcc");
            Supply::Off(regulator.map_err(|error| missing_resource(device, error, c"vcc-supply"))?)
        } else {
            Supply::Fixed
        };

        Ok(Self {
            enable: gpio(c"enable", c"enable-gpios")?,
            interface_reset: gpio(c"reset", c"reset-gpios")?,
            supply,
            is_on: false,
        })
    }
}

impl Pins for PowerControl {
    fn has_enable_pin(&self) -> bool {
        self.enable.is_some()
    }

    fn enable_supply(&mut self) -> ChipResult {
        match core::mem::replace(&mut self.supply, Supply::Fixed) {
            Supply::Off(regulator) => match regulator.try_into_enabled() {
                Ok(regulator) => {
                    self.supply = Supply::On(regulator);
                    fsleep(SETTLE);
                }
                Err(failure) => {
                    self.supply = Supply::Off(failure.regulator);
                    return Err(pin_error(failure.error));
                }
            },
            supply => self.supply = supply,
        }
        self.reset_interface()
    }

    fn switch_on(&mut self) -> ChipResult {
        if self.is_on {
            return Ok(());
        }
        self.enable_supply()?;
        if let Some(enable) = &mut self.enable {
            drive(enable, true)?;
            fsleep(SETTLE);
        }
        self.is_on = true;
        Ok(())
    }

    fn invalidate(&mut self) {
        self.is_on = false;
    }

    fn switch_off(&mut self) -> ChipResult {
        self.is_on = false;
        let pin = self.enable.iter_mut().try_for_each(|pin| drive(pin, false));
        self.supply = match core::mem::replace(&mut self.supply, Supply::Fixed) {
            Supply::On(regulator) => match regulator.try_into_disabled() {
                Ok(regulator) => Supply::Off(regulator),
                Err(failure) => {
                    self.supply = Supply::On(failure.regulator);
                    return Err(pin_error(failure.error));
                }
            },
            supply => supply,
        };
        pin
    }

    fn reset_interface(&mut self) -> ChipResult {
        let Some(pin) = &mut self.interface_reset else {
            return Ok(());
        };
        // A shared line is not pulsed. The pulse would break another chip's transfer, and that chip
        // would then pulse the line in turn.
        if !pin.is_shared() {
            drive(pin, true)?;
            fsleep(SETTLE);
        }
        drive(pin, false)?;
        fsleep(AFTER_INTERFACE_RESET);
        Ok(())
    }
}
