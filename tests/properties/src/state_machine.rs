// SPDX-License-Identifier: GPL-2.0

//! These tests take several chips through random sequences of events.
//!
//! The rig fails on a transfer to an unpowered chip, and the simulator on an input without a clock.
//! If the driver forgets a retry, the picture is still wrong after the bus has worked for a while.

use crate::{
    chip::SyncRole::{self, Input, Output},
    picture::Dot,
};
use fastrand::Rng;
use rig::{Member, Rig, LEDS, RETAINED};
use simulator::{Chip, Glitch, Kind, Sync};
use std::cell::Cell;

mod budget;
mod memories;
mod panel;
mod patterns;
mod pictures;
mod probing;
mod resets;
mod rig;
mod scaling;

fn random_chips(random: &mut Rng) -> Vec<(Kind, Option<SyncRole>)> {
    let cascaded = [Kind::Is31fl3733b, Kind::Is31fl3738, Kind::Is31fl3743a];
    let roles = [Output, Input, Input, [Output, Input][random.usize(..2)]];
    let mut chips: Vec<_> = roles[..random.usize(2..=4)]
        .iter()
        .map(|&role| (random.choice(cascaded).unwrap(), Some(role)))
        .collect();
    chips.push((random.choice(Kind::ALL).unwrap(), None));
    random.shuffle(&mut chips);
    chips
}

fn random_rig(random: &mut Rng) -> Rig {
    let rig = Rig::new(&random_chips(random));
    for chip in rig.bus.lock().chips() {
        chip.lock_outlasts_messages = random.bool();
    }
    rig
}

fn take_random_step(rig: &mut Rig, random: &mut Rng) {
    let index = random.usize(..rig.members.len());
    let member = &rig.members[index];
    if !member.is_bound() {
        return rig.bind(index);
    }
    match random.u8(..24) {
        // While the system sleeps, the kernel unbinds no device and runs no user task.
        0 if rig.members.iter().all(|member| !member.is_suspended) => rig.unbind(index),
        0..=8 if member.is_suspended => rig.resume(index),
        1 => rig.suspend(index),
        2..=5 => member.draw(random.u16(..LEDS), [0, 0, 255][random.usize(..3)]),
        6 => _ = member.hardware().update(),
        7 => rig.detect(index),
        8 => member
            .hardware()
            .set_reset_check_ms([0, 100][random.usize(..2)]),
        9 | 10 => {
            rig.bus.lock().glitch = Glitch::Once {
                after: random.usize(..30),
                taken: random.usize(..4),
            }
        }
        11 => rig.run_for(random.u64(..300)),
        // Nothing can take the clock from an input that is off the bus, or give it a new one.
        12 if member.role().is_none() => {
            rig.bus.lock().chip(member.place.address).is_connected ^= true
        }
        13 => (0..LEDS).for_each(|led| member.draw(led, 0)),
        14..=16 => rig.sleep(index),
        17 => rig.wake(index),
        18 | 19 if member.is_suspended => (),
        18 => rig.interrupt(index),
        19 => _ = member.hardware().is_too_hot(),
        _ => _ = rig.work(index),
    }
}

fn expect_no_violation(rig: &Rig) {
    let bus = rig.bus.lock();
    let roles: Vec<_> = rig
        .members
        .iter()
        .map(|member| (member.place.address, member.role()))
        .collect();
    let last = bus.log.iter().skip(bus.log.len().saturating_sub(60));
    assert!(
        bus.violations.is_empty(),
        "{:?} among {roles:02x?}, after\n{}",
        bus.violations,
        last.map(|message| format!("{message:02x?}"))
            .collect::<Vec<_>>()
            .join("\n")
    );
}

/// Repairs the bus, and expects each chip to be restored after the longest backoff. Returns the
/// number of connected inputs.
fn expect_recovery(rig: &mut Rig) -> usize {
    rig.bus.lock().glitch = Glitch::None;
    for chip in rig.bus.lock().chips() {
        chip.is_connected = true;
    }
    for index in 0..rig.members.len() {
        if rig.members[index].is_suspended {
            rig.resume(index);
        }
    }
    rig.run_for(1100);

    let is_awake = |member: &Member| member.is_bound() && !member.place.is_asleep.get();
    let with_role = |role| {
        rig.members
            .iter()
            .filter(move |member| member.role() == Some(role))
    };
    let has_clock = with_role(Output).all(Member::is_bound);
    let needs_clock = with_role(Input).any(is_awake);
    let mut bus = rig.bus.lock();
    for member in &rig.members {
        assert_eq!(bus.line(member.place.supply), member.is_bound());
        let chip = bus.chip(member.place.address);
        let shadow = member.place.shadow.borrow();
        for dot in 0..LEDS {
            let is_lit = member.is_bound() && shadow.level(Dot(dot)) != 0;
            assert_eq!(chip.light(dot.into()).pwm != 0, is_lit, "a retry was lost");
        }
        assert_eq!(chip.is_awake(), is_awake(member));
        let is_needed = !shadow.is_dark() || member.role() == Some(Output) && needs_clock;
        assert_eq!(member.place.is_needed.get(), member.is_bound() && is_needed);

        let sync = match member.role() {
            Some(Output) => Sync::Output,
            Some(Input) if has_clock => Sync::Input,
            _ => Sync::Off,
        };
        assert!(!is_awake(member) || chip.sync() == sync);
    }
    bus.chips()
        .iter()
        .filter(|chip| chip.sync() == Sync::Input)
        .count()
}

/// Takes the system through a sleep, its chips in any order. Counts the LEDs that stayed lit.
fn expect_retention(rig: &mut Rig, random: &mut Rng) -> usize {
    let mut order: Vec<_> = (0..rig.members.len())
        .filter(|&index| rig.members[index].is_bound())
        .collect();
    rig.bus.lock().records_light = true;
    rig.bus
        .lock()
        .chips()
        .iter_mut()
        .for_each(Chip::clear_record);

    random.shuffle(&mut order);
    order.iter().for_each(|&index| rig.suspend(index));
    let messages = rig.bus.lock().log.len();
    rig.run_for(5000);
    assert_eq!(rig.bus.lock().log.len(), messages);
    let mut retained = 0;
    for chip in rig.bus.lock().chips() {
        assert!((0..RETAINED).all(|dot| chip.light(dot.into()).pwm == 0));
        retained += usize::from(chip.light(RETAINED.into()).pwm != 0);
    }

    random.shuffle(&mut order);
    order.iter().for_each(|&index| rig.resume(index));
    expect_recovery(rig);
    let mut bus = rig.bus.lock();
    assert!(bus
        .chips()
        .iter()
        .all(|chip| chip.changes[usize::from(RETAINED)] == 0));
    bus.records_light = false;
    retained
}

/// Has every dark chip sleep, cuts the power of some, and lights them all. Counts the sleepers.
fn expect_sleep(rig: &mut Rig, random: &mut Rng) -> usize {
    // The outputs follow the inputs.
    for _ in 0..2 {
        (0..rig.members.len()).for_each(|index| rig.sleep(index));
        rig.run_for(10);
    }
    rig.bus.lock().log.clear();
    rig.run_for(1000);

    let sleepers = || {
        rig.members
            .iter()
            .filter(|member| member.place.is_asleep.get())
    };
    for member in sleepers() {
        let (mut bus, address) = (rig.bus.lock(), member.place.address);
        assert!(bus.log.iter().all(|message| message.address != address));
        if random.bool() {
            bus.chip(address).brown_out();
        }
    }
    let count = sleepers().inspect(|member| member.draw(0, 255)).count();
    expect_recovery(rig);
    count
}

/// These are the operations that access a running chip, and so may be the first to find a power
/// loss.
const OPERATIONS: [fn(&mut Rig, usize); 7] = [
    |rig, index| rig.detect(index),
    |rig, index| rig.interrupt(index),
    |rig, index| rig.members[index].hardware().set_reset_check_ms(60_000),
    |rig, index| rig.members[index].draw(1, 77),
    // A write to `frame` asks for an update directly.
    |rig, index| {
        let member = &rig.members[index];
        member.draw(1, 78);
        member.place.wakes_at.set(None);
        let _ = member.hardware().update();
    },
    |rig, index| {
        (0..LEDS).for_each(|led| rig.members[index].draw(led, 0));
        rig.run_for(1);
        rig.sleep(index);
    },
    |rig, index| {
        rig.members[index].draw(1, 79);
        rig.members[index]
            .place
            .shadow
            .borrow_mut()
            .settings
            .global_current ^= 1;
    },
];

/// Cuts the power of one chip that is awake, runs one of those operations, and then leaves all
/// chips alone. Returns whether that operation has found the loss of an input.
fn expect_rejoining(rig: &mut Rig, index: usize, way: usize) -> bool {
    let place = rig.members[index].place.clone();
    if !rig.members[index].is_bound() || place.is_asleep.get() {
        return false;
    }
    // No periodic check may come in time to do what the operation has left undone.
    for member in rig.members.iter().filter(|member| member.is_bound()) {
        member.hardware().set_reset_check_ms(60_000);
    }
    rig.run_for(100);

    rig.bus.lock().chip(place.address).brown_out();
    OPERATIONS[way](rig, index);
    rig.run_for(100);
    let is_found = place.reported_losses.get() > 0;
    if !is_found {
        rig.members[index].hardware().set_reset_check_ms(60_000);
    }
    expect_recovery(rig);
    is_found && rig.members[index].role() == Some(Input)
}

#[test]
fn any_order_of_events_on_several_chips() {
    let mut random = crate::random();
    let (mut failures, mut links, mut retained, mut sleepers) = (0, 0, 0, 0);
    let mut found = [0; OPERATIONS.len()];
    for _ in 0..150 {
        let mut rig = random_rig(&mut random);
        for _ in 0..10 {
            rig.bus.lock().log.clear();
            for _ in 0..random.usize(..60) {
                take_random_step(&mut rig, &mut random);
                expect_no_violation(&rig);
            }
            failures += rig
                .bus
                .lock()
                .log
                .iter()
                .filter(|message| message.failed)
                .count();
            links += expect_recovery(&mut rig);
            let losses = |rig: &Rig| -> usize {
                let reported = rig
                    .members
                    .iter()
                    .map(|member| &member.place.reported_losses);
                reported.map(Cell::take).sum()
            };
            assert_eq!(losses(&rig), 0, "no chip has lost power");
            match random.u8(..4) {
                0 => retained += expect_retention(&mut rig, &mut random),
                1 => sleepers += expect_sleep(&mut rig, &mut random),
                _ => {
                    let (index, way) = (
                        random.usize(..rig.members.len()),
                        random.usize(..found.len()),
                    );
                    found[way] += usize::from(expect_rejoining(&mut rig, index, way));
                }
            }
            losses(&rig);
            expect_no_violation(&rig);
        }
    }
    let counts = [failures, links, retained, sleepers];
    assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
    assert!(found.iter().all(|&count| count > 0), "{found:?}");
}

#[test]
fn the_backoff_doubles_up_to_a_second_and_starts_over() {
    let mut rig = Rig::new(&[(Kind::Is32fl3238, None)]);
    rig.bind(0);
    let address = rig.members[0].place.address;

    for level in [1, 2] {
        rig.bus.lock().chip(address).is_connected = false;
        rig.bus.lock().log.clear();
        rig.members[0].draw(0, level);
        rig.run_for(3500);

        let mut times: Vec<_> = rig
            .bus
            .lock()
            .log
            .iter()
            .map(|message| message.time)
            .collect();
        assert_eq!(times[0], times[1], "the first retry is immediate");
        times.dedup();
        let delays: Vec<_> = times
            .windows(2)
            .map(|pair| (pair[1] - pair[0]).as_millis())
            .collect();
        assert_eq!(delays, [10, 20, 40, 80, 160, 320, 640, 1000, 1000]);
        expect_recovery(&mut rig);
    }
}
