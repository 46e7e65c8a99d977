// SPDX-License-Identifier: GPL-2.0

//! This module puts several chips on one simulated bus, each with the driver's real `Hardware`.
//!
//! What the kernel's threads would do becomes separate steps, which a test can take in any order.

use crate::{
    chip::{Board, Faults, SyncRole, ISET},
    picture::{Dot, LedId, Loops, Pattern, Shadow, Step},
    regcache::{Bus, ChipError, ChipResult},
    setup,
    state::{Cascade, CascadeAction, Hardware, Notification, Pins, Platform},
};
use simulator::{Chip, Kind, SharedBus};
use std::{
    cell::{Cell, RefCell},
    ffi::CStr,
    ops::DerefMut,
    rc::Rc,
    time::Duration,
};

pub const LEDS: u16 = 3;
/// The LED with `retain-state-suspended`.
pub const RETAINED: u16 = 2;

/// The data that a chip's `Hardware` shares with the test.
pub struct Place {
    bus: SharedBus,
    pub address: u8,
    /// The line that switches the chip's supply.
    pub supply: usize,
    pub board: Board,
    pub shadow: RefCell<Shadow>,
    /// When the worker runs next.
    pub wakes_at: Cell<Option<u64>>,
    /// These two are what runtime PM knows.
    pub is_needed: Cell<bool>,
    pub is_asleep: Cell<bool>,
    /// The most registers that the adapter moves at once, which it does not declare.
    pub secret_limit: Cell<usize>,
    pub reported_losses: Cell<usize>,
    /// How often the driver has said that the reset indicator does not work.
    pub reported_indicators: Cell<usize>,
    pub faults: Cell<Option<Faults>>,
    pub is_unreachable: Cell<bool>,
}

impl Platform for Rc<Place> {
    type Bus = Self;
    type Pins = Self;

    fn board(&self) -> &Board {
        &self.board
    }

    fn now(&self) -> u64 {
        self.bus.lock().now().as_millis() as u64
    }

    fn shadow(&self) -> impl DerefMut<Target = Shadow> {
        self.shadow.borrow_mut()
    }

    fn wake_worker(&self) {
        self.wakes_at.set(Some(self.now()));
    }

    fn hold_pm_ref(&mut self, is_needed: bool) {
        self.is_needed.set(is_needed);
    }

    fn log_debug(&self, _: std::fmt::Arguments<'_>) {}

    fn notify(&mut self, notification: Notification) {
        let count = |counter: &Cell<usize>| counter.set(counter.get() + 1);
        match notification {
            Notification::PowerLost => count(&self.reported_losses),
            Notification::NoResetIndicator { .. } => count(&self.reported_indicators),
            Notification::DetectionDone(faults) => self.faults.set(Some(faults)),
            Notification::HealthChanged(health) => self.is_unreachable.set(health.is_unreachable),
            _ => (),
        }
    }
}

impl Bus for Rc<Place> {
    fn max_burst(&self) -> u8 {
        u8::MAX
    }

    fn write(&mut self, first: u8, values: &[u8]) -> ChipResult {
        if values.len() > self.secret_limit.get() {
            return Err(ChipError::Bus(-22));
        }
        let mut bus = self.bus.lock();
        assert!(bus.line(self.supply), "a transfer to an unpowered chip");
        let result = bus.write(self.address, &[&[first], values].concat());
        result.map_err(|_| ChipError::Bus(-5))
    }

    fn read(&mut self, first: u8, values: &mut [u8]) -> ChipResult {
        if values.len() > self.secret_limit.get() {
            return Err(ChipError::Bus(-22));
        }
        self.write(first, &[])?;
        let result = self.bus.lock().read(self.address, values);
        result.map_err(|_| ChipError::Bus(-5))
    }

    fn receive_byte(&mut self) -> ChipResult<Option<u8>> {
        let mut value = [0];
        let result = self.bus.lock().read(self.address, &mut value);
        result
            .map(|()| Some(value[0]))
            .map_err(|_| ChipError::Bus(-5))
    }

    fn sleep_ms(&mut self, milliseconds: u32) {
        self.bus
            .lock()
            .advance(Duration::from_millis(milliseconds.into()));
    }
}

impl Pins for Rc<Place> {
    fn has_enable_pin(&self) -> bool {
        false
    }

    fn enable_supply(&mut self) -> ChipResult {
        self.switch_on()
    }

    fn switch_on(&mut self) -> ChipResult {
        self.bus.lock().drive_line(self.supply, true);
        Ok(())
    }

    fn invalidate(&mut self) {}

    fn switch_off(&mut self) -> ChipResult {
        self.bus.lock().drive_line(self.supply, false);
        Ok(())
    }

    fn reset_interface(&mut self) -> ChipResult {
        Ok(())
    }
}

pub struct Member {
    pub place: Rc<Place>,
    pub kind: Kind,
    properties: Vec<(&'static CStr, u32)>,
    /// `None` while it is unbound.
    hardware: Option<RefCell<Hardware<Rc<Place>>>>,
    /// The action that the chip's worker still has to run on the cascade.
    cascade_action: Option<CascadeAction>,
    pub is_suspended: bool,
}

impl Member {
    pub fn is_bound(&self) -> bool {
        self.hardware.is_some()
    }

    pub fn hardware(&self) -> impl DerefMut<Target = Hardware<Rc<Place>>> + '_ {
        self.hardware.as_ref().unwrap().borrow_mut()
    }

    pub fn role(&self) -> Option<SyncRole> {
        self.place.board.sync_role
    }

    /// Starts a breath with these two ramps. The worker runs later.
    pub fn breathe(&self, led: u16, ramp_ms: u32, begins_on: bool, loops: Loops) {
        let board = &self.place.board;
        let full_scale = board.features.full_scale;
        let mut steps = [begins_on, !begins_on].map(|is_on| Step {
            level: if is_on { full_scale.into() } else { 0 },
            ms: ramp_ms,
        });
        let pattern = Pattern::read(&mut steps, full_scale, board.time_scale).unwrap();
        let (led_id, now) = (LedId(led), self.place.now());
        self.place
            .shadow()
            .start_pattern(&board.layout, led_id, pattern, Some(loops), now);
        self.draw(led, 0);
    }

    pub fn draw(&self, led: u16, level: u16) {
        let (layout, mut shadow) = (&self.place.board.layout, self.place.shadow());
        shadow.show(layout, LedId(led), level, |_, cap| cap);
        self.place.wake_worker();
    }
}

/// Adds [`LEDS`] LEDs of one dot each.
pub fn add_leds(board: &mut Board) {
    for dot in 0..LEDS {
        board.add_dot(Dot(dot), u16::MAX, u8::MAX);
        board.layout.finish_led(board.features.full_scale);
    }
}

pub struct Rig {
    pub bus: SharedBus,
    pub members: Vec<Member>,
}

impl Cascade for Rig {
    type Platform = Rc<Place>;

    fn members(
        &self,
        role: SyncRole,
    ) -> impl Iterator<Item: DerefMut<Target = Hardware<Rc<Place>>>> {
        self.members
            .iter()
            .filter(move |member| member.is_bound() && member.role() == Some(role))
            .map(Member::hardware)
    }

    fn wake_outputs(&self) {
        for (index, member) in self.members.iter().enumerate() {
            if member.role() == Some(SyncRole::Output) {
                self.wake(index);
            }
        }
    }

    fn described_outputs(&self) -> usize {
        let is_output = |member: &&Member| member.role() == Some(SyncRole::Output);
        self.members.iter().filter(is_output).count()
    }
}

impl Rig {
    pub fn new(chips: &[(Kind, Option<SyncRole>)]) -> Self {
        Self::with_boards(chips, &[], add_leds)
    }

    /// Gives each chip these `properties`, and lets `describe` add its LEDs.
    pub fn with_boards(
        chips: &[(Kind, Option<SyncRole>)],
        properties: &[(&'static CStr, u32)],
        mut describe: impl FnMut(&mut Board),
    ) -> Self {
        let bus = SharedBus::new(simulator::Bus::frozen());
        bus.lock().records_light = false;
        let member = |(supply, &(kind, role)): (usize, &(Kind, _))| {
            // The chips of a cascade each need another address. A 3743A needs one for which its ID
            // is known.
            let address = match (role, kind) {
                (None, _) => kind.address(),
                (_, Kind::Is31fl3743a) => 0x28 + supply as u8,
                _ => 0x10 + supply as u8,
            };
            let mut chip = Chip::new(kind, address);
            let (mut board, _) = setup::board(kind, properties);
            board.sync_role = role;
            board.lit_in_suspend.insert(LedId(RETAINED));
            board.lit_in_shutdown.insert(LedId(RETAINED));
            describe(&mut board);
            chip.wiring.vcc = Some(supply);
            let resistor = properties.iter().find(|(name, _)| *name == ISET);
            chip.iset_ohms = resistor.map_or(chip.iset_ohms, |&(_, ohms)| ohms);
            chip.budget_microamps = board.settings.budget;
            bus.lock().add(chip);

            let place = Place {
                bus: bus.clone(),
                address,
                supply,
                shadow: RefCell::new(board.new_shadow().unwrap()),
                board,
                wakes_at: Cell::default(),
                is_needed: Cell::default(),
                is_asleep: Cell::default(),
                secret_limit: Cell::new(usize::MAX),
                reported_losses: Cell::default(),
                reported_indicators: Cell::default(),
                faults: Cell::default(),
                is_unreachable: Cell::default(),
            };
            Member {
                place: Rc::new(place),
                kind,
                properties: properties.into(),
                hardware: None,
                cascade_action: None,
                is_suspended: false,
            }
        };
        let members = chips.iter().enumerate().map(member).collect();
        Self { bus, members }
    }

    pub fn now(&self) -> u64 {
        self.bus.lock().now().as_millis() as u64
    }

    pub fn bind(&mut self, index: usize) {
        let _ = self.probe(index, false);
    }

    /// `keeps` stands for `default-state = "keep"`.
    pub fn probe(&mut self, index: usize, keeps: bool) -> ChipResult {
        let has_clock = self.members[index].role() != Some(SyncRole::Input) || self.has_clock();
        let member = &mut self.members[index];
        let place = || member.place.clone();
        *member.place.shadow() = member.place.board.new_shadow().unwrap();
        let (_, options) = setup::board(member.kind, &member.properties);
        let has_intb = member.kind.breathes();
        let mut hardware = Hardware::new(place(), place(), place(), options, has_intb);
        let found = if keeps {
            hardware.take_over()
        } else {
            let faults = hardware.reset_and_detect(has_clock);
            faults.map(|faults| member.place.faults.set(faults))
        };
        let probed = found.and_then(|()| hardware.send_first_picture());
        member.hardware = Some(RefCell::new(hardware));
        member.place.wake_worker();
        if probed.is_err() {
            self.unbind(index);
        }
        probed
    }

    pub fn unbind(&mut self, index: usize) {
        self.halt(index, Hardware::stop);
        let member = &mut self.members[index];
        (member.hardware, member.cascade_action, member.is_suspended) = (None, None, false);
        member.place.is_asleep.set(false);
    }

    pub fn suspend(&mut self, index: usize) {
        let member = &self.members[index];
        if member.role().is_some() && self.must_stay_up() || member.hardware().has_retained_light()
        {
            member.hardware().retain();
        } else {
            self.halt(index, Hardware::suspend);
        }
        self.members[index].is_suspended = true;
    }

    pub fn resume(&mut self, index: usize) {
        self.run_action_for(index);
        let member = &mut self.members[index];
        member.hardware().resume();
        let cascade_action = member.hardware().take_cascade_action();
        (member.cascade_action, member.is_suspended) = (cascade_action, false);
    }

    /// Lets the delay of runtime PM run out.
    pub fn sleep(&self, index: usize) {
        let member = &self.members[index];
        let place = &member.place;
        if member.is_bound()
            && !member.is_suspended
            && !place.is_needed.get()
            && !place.is_asleep.get()
        {
            let sleeps = member.hardware().sleep();
            assert!(sleeps || place.is_needed.get(), "nothing would ask again");
            place.is_asleep.set(sleeps);
        }
    }

    pub fn wake(&self, index: usize) {
        let member = &self.members[index];
        match (member.place.is_asleep.take(), member.role()) {
            (false, _) => (),
            (true, Some(SyncRole::Input)) => self.wake_input(|| member.hardware()),
            (true, _) => member.hardware().wake(),
        }
    }

    pub fn detect(&self, index: usize) {
        let member = &self.members[index];
        self.wake(index);
        if member.role() != Some(SyncRole::Input) || self.has_clock() {
            let _ = member.hardware().detect_faults();
        }
    }

    /// Raises INTB with no cause, as a neighbour on the line does.
    pub fn interrupt(&self, index: usize) {
        self.members[index].hardware().serve_interrupt(self.now());
    }

    fn halt(&self, index: usize, finish: fn(&mut Hardware<Rc<Place>>)) {
        let member = &self.members[index];
        match member.role() {
            Some(role) => self.withdraw(role, || finish(&mut member.hardware())),
            None => finish(&mut member.hardware()),
        }
    }

    /// Takes the next step of a chip's worker, and returns whether one was due.
    pub fn work(&mut self, index: usize) -> bool {
        let now = self.now();
        if self.run_action_for(index) {
            return true;
        }
        let member = &mut self.members[index];
        let wakes_at = &member.place.wakes_at;
        if !member.is_bound() || wakes_at.get().is_none_or(|time| time > now) {
            return false;
        }
        wakes_at.set(None);
        let next = member.hardware().serve(false);
        wakes_at.set(wakes_at.get().or(next));
        let must_wake = member.hardware().must_wake();
        if must_wake {
            self.wake(index);
        }
        let cascade_action = self.members[index].hardware().take_cascade_action();
        self.members[index].cascade_action = cascade_action;

        let is_detection_due = self.members[index].hardware().is_detection_due();
        if is_detection_due {
            self.detect(index);
        }
        true
    }

    fn run_action_for(&mut self, index: usize) -> bool {
        let cascade_action = self.members[index].cascade_action.take();
        cascade_action
            .map(|cascade_action| self.run_action(cascade_action))
            .is_some()
    }

    /// Lets time pass, with the workers on time.
    pub fn run_for(&mut self, milliseconds: u64) {
        let end = self.now() + milliseconds;
        for _ in 0..10_000 {
            if (0..self.members.len()).any(|index| self.work(index)) {
                continue;
            }
            let bound = self.members.iter().filter(|member| member.is_bound());
            let next = bound
                .filter_map(|member| member.place.wakes_at.get())
                .fold(end, u64::min);
            let wait = Duration::from_millis(next.saturating_sub(self.now()));
            if wait.is_zero() {
                return;
            }
            self.bus.lock().advance(wait);
        }
        panic!("the workers do not come to rest");
    }
}
