// SPDX-License-Identifier: GPL-2.0

//! These tests check the models against the datasheets' worked examples, and check the rules that
//! they enforce.

use simulator::{Bus, Chip, Fault, Glitch, Kind, Light, Nak};
use std::time::Duration;

/// One chip that the test drives directly, without the driver.
struct Probe {
    bus: Bus,
    address: u8,
}

impl Probe {
    fn new(kind: Kind) -> Self {
        let mut bus = Bus::frozen();
        bus.add(Chip::new(kind, kind.address()));
        Self {
            bus,
            address: kind.address(),
        }
    }

    fn write(&mut self, bytes: &[u8]) -> &mut Self {
        self.bus.write(self.address, bytes).unwrap();
        self
    }

    fn page(&mut self, page: u8) -> &mut Self {
        self.write(&[0xfe, 0xc5]).write(&[0xfd, page])
    }

    fn read(&mut self, register: u8) -> u8 {
        let mut value = [0];
        self.write(&[register]);
        self.bus.read(self.address, &mut value).unwrap();
        value[0]
    }

    fn wait_ms(&mut self, milliseconds: u64) -> &mut Self {
        self.bus.advance(Duration::from_millis(milliseconds));
        self
    }

    fn chip(&mut self) -> &mut Chip {
        self.bus.chip(self.address)
    }

    fn light(&mut self) -> Light {
        assert_eq!(self.bus.violations, [""; 0]);
        self.chip().light(0)
    }

    /// Returns whether there was a violation since the last call.
    fn had_violation(&mut self) -> bool {
        !std::mem::take(&mut self.bus.violations).is_empty()
    }

    /// A 3733B or 3738 that runs at full current, with its first dot switched on.
    fn with_first_dot(kind: Kind) -> Self {
        let mut probe = Self::new(kind);
        probe
            .page(0)
            .write(&[0x00, 0b11, 0, 0b11])
            .page(3)
            .write(&[0x00, 0x01, 0xff]);
        probe
    }

    /// A 3733B whose first dot plays the first engine with these four registers.
    fn breathing([a, b, c, d]: [u8; 4]) -> Self {
        let mut probe = Self::with_first_dot(Kind::Is31fl3733b);
        probe
            .page(2)
            .write(&[0x00, 1])
            .page(3)
            .write(&[0x02, a, b, c, d]);
        probe
            .write(&[0x00, 0x01])
            .write(&[0x00, 0x03])
            .write(&[0x0e, 0x00]);
        probe
    }
}

/// The datasheets round, and some take GCC = 255 for the full current.
#[track_caller]
fn assert_about(value: f64, printed: f64) {
    assert!(
        (value / printed - 1.0).abs() < 0.01,
        "{value} is not {printed}"
    );
}

#[test]
fn is31fl3733b_currents() {
    let mut probe = Probe::with_first_dot(Kind::Is31fl3733b);
    assert_about(probe.page(1).write(&[0x00, 0xb5]).light().average_ma, 2.34);
    assert_about(probe.write(&[0x00, 0xff]).light().average_ma, 3.27);
    assert_about(probe.light().peak_ma, 42.0);
}

#[test]
fn a_budget_is_checked_after_each_byte_and_counts_a_breath_at_its_peak() {
    let mut probe = Probe::with_first_dot(Kind::Is31fl3733b);
    probe.chip().budget_microamps = Some(3300);
    assert!(!probe.page(1).write(&[0x00, 0xff, 0x00]).had_violation());
    assert!(!probe.write(&[0x00, 0x00, 0xff]).had_violation());
    // Both dots are lit between these two values.
    assert!(probe.write(&[0x00, 0xff, 0x00]).had_violation());

    let mut probe = Probe::breathing([0, 0, 0, 0]);
    assert_eq!(probe.light().pwm, 0);
    assert_about(probe.chip().led_microamps(), 3270.0);
}

#[test]
fn is31fl3738_currents() {
    let mut probe = Probe::with_first_dot(Kind::Is31fl3738);
    assert_about(
        probe
            .page(1)
            .write(&[0x00, 0xff, 0xff])
            .write(&[0x10, 0xff, 0xff])
            .light()
            .average_ma,
        13.13,
    );
    assert_about(
        probe
            .write(&[0x00, 0x80, 0x80])
            .write(&[0x10, 0x80, 0x00])
            .light()
            .average_ma,
        4.94,
    );
    assert_about(probe.light().peak_ma, 84.0);
}

#[test]
fn is31fl3743a_currents() {
    let mut probe = Probe::new(Kind::Is31fl3743a);
    probe
        .page(2)
        .write(&[0x00, 0x01, 0xff])
        .page(0)
        .write(&[0x01, 0xff])
        .page(1);
    assert_about(probe.write(&[0x01, 0x7f]).light().peak_ma, 16.8);
    assert_about(probe.write(&[0x01, 0xff]).light().peak_ma, 34.0);
    // This is the duty cycle in the table of currents. The formula has 1/11.377, which is kinder.
    assert_about(
        probe.page(0).write(&[0x01, 0xb5]).light().average_ma,
        34.0 / 11.275 * 181.0 / 256.0,
    );
    assert_eq!(probe.read(0xfc), 0x40);
}

#[test]
fn is32fl3238_currents() {
    let mut probe = Probe::new(Kind::Is32fl3238);
    probe
        .write(&[0x00, 0x07])
        .write(&[0x4a, 0xff, 0xff])
        .write(&[0x6e, 0xff]);
    probe
        .write(&[0x01, 0xff, 0xff, 0xff, 0xff])
        .write(&[0x49, 0]);
    assert_about(probe.light().average_ma, 23.0);

    // At 8 bits, the high bytes do not count.
    probe
        .write(&[0x00, 0x01])
        .write(&[0x01, 0xaa, 0x77, 0xaa, 0x77])
        .write(&[0x49, 0]);
    assert_about(probe.light().average_ma, 340.0 / 512.0 * 23.0);
    for (ohms, milliamps) in [(3300, 47.0), (2000, 78.0)] {
        probe.chip().iset_ohms = ohms;
        assert_about(
            probe.light().peak_ma * (256.0 / 255.0f64).powi(2),
            milliamps,
        );
    }
}

#[test]
fn is31fl3741a_currents_and_split_pages() {
    let mut probe = Probe::new(Kind::Is31fl3741a);
    probe
        .page(4)
        .write(&[0x00, 0x01, 0xff])
        .page(0)
        .write(&[0x00, 0xb5])
        .page(2);
    assert_about(probe.write(&[0x00, 0x7f]).light().peak_ma, 18.93);
    assert_about(
        probe.write(&[0x00, 0xff]).light().average_ma,
        38.0 / 10.125 * 181.0 / 256.0,
    );
    assert_eq!(probe.read(0xfc), 0x62);

    // The corners of Figure 8.
    for (page, register, name) in [
        (0, 0xb3, "sw6-cs30"),
        (1, 0x00, "sw7-cs1"),
        (1, 0x5a, "sw1-cs31"),
        (1, 0xaa, "sw9-cs39"),
    ] {
        probe
            .page(page)
            .write(&[register, 9])
            .page(page + 2)
            .write(&[register, 1]);
        assert_eq!(
            probe
                .chip()
                .light(Kind::Is31fl3741a.find_dot(name).unwrap())
                .pwm,
            9
        );
    }
    assert!(!probe.page(4).write(&[0x36, 0x0b]).had_violation());
    assert!(probe.write(&[0x36, 0x01]).had_violation());
    assert!(probe.page(0).write(&[0xb3, 1, 1]).had_violation());
    assert!(Probe::new(Kind::Is31fl3741)
        .page(4)
        .write(&[0x36, 0])
        .had_violation());
    probe.page(4).write(&[0x3f, 0xae]);
    assert_eq!(probe.wait_ms(9).bus.write(0x31, &[0xfe]), Err(Nak));
}

#[test]
fn is31fl3746a_currents_and_frequency() {
    let mut probe = Probe::new(Kind::Is31fl3746a);
    probe
        .page(0)
        .write(&[0x01, 0xb5])
        .page(1)
        .write(&[0x50, 0x01, 0xff]);
    assert_about(probe.write(&[0x01, 0x7f]).light().peak_ma, 16.8);
    assert_about(probe.light().average_ma, 16.9 / 4.14 * 181.0 / 256.0);
    assert_eq!(probe.read(0xfc), 0xa0);

    assert!(
        probe.write(&[0xe2, 0x20]).had_violation(),
        "it is not enabled"
    );
    assert!(!probe.write(&[0xe0, 1]).write(&[0xe2, 0x20]).had_violation());
    assert!(
        probe.write(&[0xe2, 0x01]).had_violation(),
        "the code is not shifted"
    );
    probe.read(0xe2);
    assert!(probe.had_violation());
}

#[test]
fn the_3736_has_every_second_cell_and_no_frequency() {
    let mut probe = Probe::new(Kind::Is31fl3736);
    probe
        .page(0)
        .write(&[0x17, 0x40])
        .page(1)
        .write(&[0xbe, 9])
        .page(3)
        .write(&[0x00, 0x01, 0xff]);
    assert_eq!(
        (probe.chip().light(95).pwm, probe.had_violation()),
        (9, false)
    );
    assert!(probe.write(&[0x00, 0x09]).had_violation());
    assert!(probe.page(1).write(&[0x01, 1]).had_violation());
    assert!(probe.write(&[0xbf, 0]).had_violation());
}

#[test]
fn the_3731_has_noise_loses_bytes_on_waking_and_needs_sdb() {
    let mut probe = Probe::new(Kind::Is31fl3731);
    probe.write(&[0xfd, 0x0b]).write(&[0x0a, 1]);
    assert!(probe.chip().lights().iter().any(|light| light.pwm != 0));

    probe
        .write(&[0x0a, 0])
        .write(&[0xfd, 0])
        .write(&[0x00, 0xff])
        .write(&[0x24, 0xff, 0xff]);
    assert_eq!(probe.read(0x25), 0xff);
    probe.write(&[0xfd, 0x0b]).write(&[0x0a, 1]);
    assert_about(probe.light().peak_ma, 34.0);
    assert_about(probe.light().average_ma, 3.2);
    assert_eq!(probe.chip().light(1).pwm, 0);

    probe.write(&[0xfd, 0]).read(0x24);
    assert!(probe.had_violation(), "a frame was read while it ran");
    assert!(probe.write(&[0xfe, 0xc5]).had_violation());
    probe.chip().wiring.sdb = Some(0);
    probe.bus.drive_line(0, false);
    assert_eq!(probe.bus.write(0x74, &[0xfd, 0]), Err(Nak));
}

#[test]
fn the_3238_latches_only_while_it_runs() {
    let mut probe = Probe::new(Kind::Is32fl3238);
    probe
        .write(&[0x4a, 0xff, 0xff])
        .write(&[0x6e, 0xff])
        .write(&[0x01, 9, 0, 9])
        .write(&[0x49, 0]);
    assert_eq!(probe.write(&[0x00, 0x01]).light().pwm, 0);
    assert_eq!(probe.write(&[0x49, 0]).light().pwm, 9);
    assert!(probe.write(&[0x49, 0, 0]).had_violation());
}

#[test]
fn the_page_lock_opens_once() {
    let mut probe = Probe::new(Kind::Is31fl3733b);
    assert!(probe.write(&[0x00, 1]).had_violation());
    assert!(probe.write(&[0xfd, 1]).had_violation());
    assert_eq!(probe.write(&[0xfe, 0xc5]).read(0xfe), 0xc5);
    assert!(!probe.write(&[0xfd, 1]).had_violation());
    assert_eq!(probe.read(0xfe), 0);
    assert!(probe.write(&[0xfd, 2]).had_violation());
}

#[test]
fn another_message_closes_the_page_lock_unless_it_is_told_not_to() {
    for kind in [Kind::Is31fl3733, Kind::Is31fl3743a] {
        for outlasts in [false, true] {
            let mut probe = Probe::new(kind);
            probe.chip().lock_outlasts_messages = outlasts;
            probe.page(1).write(&[0xfe, 0xc5]).write(&[0x01, 9]);
            assert_eq!(probe.read(0xfe) == 0xc5, outlasts);
            assert_eq!(probe.write(&[0xfd, 0]).had_violation(), !outlasts);
        }
    }
}

#[test]
fn a_brown_out_can_fall_between_two_messages() {
    let mut probe = Probe::new(Kind::Is31fl3743a);
    probe.page(1).write(&[0x01, 9]);
    probe.bus.glitch = Glitch::BrownOut { after: 1 };
    probe.page(1).write(&[0x01, 7]);
    assert_eq!([0, 1].map(|page| probe.chip().peek(page, 0x01)), [7, 0]);
}

#[test]
fn the_other_devices_at_the_3731s_addresses() {
    let mut sensor = Probe::new(Kind::Sensor);
    sensor.write(&[0x0c, 9, 0xf4, 0x27]);
    assert_eq!([0x0c, 0xd0, 0xf4].map(|n| sensor.read(n)), [0, 0x60, 0x27]);

    let mut expander = Probe::new(Kind::Expander);
    expander.write(&[0x0c, 1, 2, 3]).write(&[0x06, 0x0f]);
    assert_eq!([0, 1, 4, 5].map(|n| expander.read(n)), [0xf3, 2, 3, 2]);

    let mut multiplexer = Probe::new(Kind::Multiplexer);
    assert_eq!(multiplexer.write(&[0xfd, 0x0b]).chip().peek(0, 0), 0x0b);
    assert_eq!(multiplexer.read(0x07), 0x07);
}

#[test]
fn write_only_read_only_and_reserved_are_enforced() {
    let mut probe = Probe::new(Kind::Is31fl3738);
    probe.page(1).read(0x00);
    assert!(probe.had_violation());
    assert!(probe.write(&[0xbf, 1, 1]).had_violation());
    assert!(probe.page(0).write(&[0x18, 1]).had_violation());
    assert!(probe.page(3).write(&[0x00, 0x11]).had_violation());
}

#[test]
fn each_reset_returns_to_the_power_on_state() {
    let mut probe = Probe::with_first_dot(Kind::Is31fl3733b);
    probe.read(0x11);
    assert!(!probe.chip().is_awake());

    let mut probe = Probe::new(Kind::Is31fl3743a);
    probe.page(2).write(&[0x02, 0]).write(&[0x2f, 0xae]);
    assert_eq!(probe.page(2).read(0x02), 0x33);

    assert_eq!(
        Probe::new(Kind::Is32fl3238)
            .write(&[0x6e, 9])
            .write(&[0x7f, 0])
            .read(0x6e),
        0
    );
}

#[test]
fn an_engine_counts_612_loops_and_raises_intb() {
    // LTA = 2 and LTB = 100, with a rise and a fall of 0.21 s.
    let mut probe = Probe::breathing([0, 0, 2, 100]);
    probe.chip().wiring.intb = Some(0);
    probe.write(&[0xf0, 0x04]);

    // Half way up the gamma curve is about 76.
    assert!((70..80).contains(&probe.wait_ms(105).light().pwm));
    assert_eq!(probe.wait_ms(105).light().pwm, 255);
    assert!(probe.wait_ms(612 * 420 - 211).bus.interrupt_level(0));
    assert!(!probe.wait_ms(2).bus.interrupt_level(0));
    assert_eq!([probe.read(0xf1), probe.read(0xf1)], [0x04, 0]);
    assert!(probe.bus.interrupt_level(0));
}

#[test]
fn an_engine_that_ends_on_runs_an_extra_t4_and_t1() {
    // One loop from T3, with T4 = 0.42 s.
    let mut probe = Probe::breathing([0, 2 << 1, 0x60, 1]);
    assert_eq!(probe.light().pwm, 255);
    // It reports before them.
    assert_eq!(probe.wait_ms(209).read(0xf1), 0);
    assert_eq!(probe.wait_ms(2).read(0xf1), 0x04);
    assert_eq!(probe.wait_ms(209).light().pwm, 0);
    assert!((70..80).contains(&probe.wait_ms(315).light().pwm));
    assert_eq!(probe.wait_ms(5000).light().pwm, 255);
}

#[test]
fn timings_take_effect_only_through_the_flow() {
    let mut probe = Probe::breathing([0, 0, 0, 0]);
    assert_eq!(probe.write(&[0x02, 0xe0]).wait_ms(210).light().pwm, 255);
    assert!(probe.write(&[0x0e, 0]).had_violation());
    assert!(
        probe
            .write(&[0x00, 0x11])
            .write(&[0x00, 0x13])
            .write(&[0x0e, 0])
            .had_violation(),
        "T4 = 0 at 26.7 kHz"
    );
}

#[test]
fn detection_needs_its_conditions_and_its_time() {
    for (current, wait_ms, is_sound) in [(1, 4, true), (1, 3, false), (2, 4, false)] {
        let mut probe = Probe::with_first_dot(Kind::Is31fl3733b);
        probe
            .chip()
            .faults
            .extend([(0, Fault::Open), (1, Fault::Short), (2, Fault::Open)]);
        probe
            .page(1)
            .write(&[0x00, 0xff, 0xff])
            .page(3)
            .write(&[0x01, current])
            .write(&[0x00, 0x05])
            .wait_ms(wait_ms)
            .page(0);
        assert_eq!(
            [probe.read(0x18), probe.read(0x30)] == [0b01, 0b10],
            is_sound
        );
        assert_eq!(probe.had_violation(), !is_sound);
    }

    for (current, pulls, pwm, is_sound) in [
        (0x0f, 0, 255, true),
        (1, 0x30, 255, true),
        (1, 0, 255, false),
        (0x0f, 0x33, 255, false),
        (0x0f, 0, 0, false),
    ] {
        let mut probe = Probe::new(Kind::Is31fl3743a);
        probe
            .page(0)
            .write(&[0x01, pwm])
            .page(1)
            .write(&[0x01, 255])
            .page(2)
            .write(&[0x00, 0x01, current, pulls]);
        assert_eq!(
            probe.write(&[0x00, 0x03]).wait_ms(1).read(0x03) & 1 == 0,
            is_sound
        );
    }

    assert_eq!(
        Probe::new(Kind::Is32fl3238)
            .write(&[0x00, 1])
            .write(&[0x71, 3])
            .read(0x72)
            & 1,
        1,
        "a dark output looks open"
    );
}

#[test]
fn a_broken_dot_passes_unless_it_is_at_full_pwm_and_off_the_engines() {
    for (pwm, mode, pull, open) in [
        (255, 0, 0, 1),
        (254, 0, 0, 0),
        (255, 1, 0, 0),
        (255, 0, 7, 0),
    ] {
        let mut probe = Probe::with_first_dot(Kind::Is31fl3733b);
        probe.chip().faults.insert(0, Fault::Open);
        probe
            .page(1)
            .write(&[0x00, pwm])
            .page(2)
            .write(&[0x00, mode]);
        probe
            .page(3)
            .write(&[0x0f, pull])
            .write(&[0x01, 1])
            .write(&[0x00, 0x05]);
        assert_eq!(probe.wait_ms(4).page(0).read(0x18) & 1, open);
        assert_eq!(probe.had_violation(), pull != 0);

        probe.write(&[0x18]).bus.read(0x50, &mut [0; 2]).unwrap();
        assert!(probe.had_violation());
    }
}

#[test]
fn a_chip_is_deaf_for_a_while_after_iicrst() {
    let mut probe = Probe::new(Kind::Is31fl3733b);
    probe.chip().wiring.iicrst = Some(0);
    probe.bus.drive_line(0, true);
    probe.bus.drive_line(0, false);
    assert_eq!(probe.wait_ms(9).bus.write(0x50, &[0xfe]), Err(Nak));
    assert_eq!(probe.wait_ms(1).bus.write(0x50, &[0xfe]), Ok(()));
}

#[test]
fn an_input_must_be_set_before_the_output() {
    let mut probe = Probe::with_first_dot(Kind::Is31fl3733b);
    probe.bus.add(Chip::new(Kind::Is31fl3733b, 0x51));
    probe.page(1).write(&[0x00, 9]).page(3);
    assert!(!probe.write(&[0x01, 0]).write(&[0x00, 0x81]).had_violation());
    assert!(
        probe.write(&[0x01, 0xff]).had_violation(),
        "lit on a dead clock"
    );

    for message in [[0xfe, 0xc5], [0xfd, 3], [0x00, 0x41]] {
        probe.bus.write(0x51, &message).unwrap();
    }
    assert_eq!(probe.light().pwm, 9);
    assert!(probe
        .write(&[0x00, 0x01])
        .write(&[0x00, 0x81])
        .had_violation());

    probe.bus.write(0x51, &[0x00, 0x01]).unwrap();
    assert!(probe.had_violation(), "the clock stopped under a lit input");
}

#[test]
fn a_glitch_cuts_a_message_and_bytes_are_counted() {
    let mut probe = Probe::new(Kind::Is32fl3238);
    probe.bus.glitch = Glitch::Once { after: 1, taken: 2 };
    probe.write(&[0x4a, 1, 2]);
    assert_eq!(probe.bus.write(0x34, &[0x4a, 7, 8]), Err(Nak));
    assert_eq!(probe.bus.write(0x35, &[0x4a]), Err(Nak));
    assert_eq!(probe.bus.wire_bytes(), 4 + 3 + 1);
    assert_eq!([probe.read(0x4a), probe.read(0x4b)], [7, 2]);
}
