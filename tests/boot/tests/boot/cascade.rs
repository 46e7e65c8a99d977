// SPDX-License-Identifier: GPL-2.0

//! These tests check chips that share a clock. The simulator reports a violation if a chip becomes
//! an input at a wrong time, or drives its LEDs without a clock.

use crate::fixture::*;
use simulator::Sync;

fn member(kind: Kind, address: u8, role: &str) -> Controller {
    let properties = format!("issi,sync-mode = \"{role}\";");
    Controller::new(kind).at(address).with(&properties).led(
        &format!("{address:x}"),
        0,
        "default-state = \"on\";",
    )
}

/// Returns an output and two inputs.
pub fn cascade(kind: Kind) -> [Controller; 3] {
    let [output, first, second] = if kind == Kind::Is31fl3743a {
        [0x20, 0x21, 0x22]
    } else {
        [0x50, 0x55, 0x5a]
    };
    [
        member(kind, output, "output"),
        member(kind, first, "input"),
        member(kind, second, "input"),
    ]
}

#[track_caller]
pub fn expect_running(guest: &Fixture, chips: &[Controller; 3]) {
    eventually([Sync::Output, Sync::Input, Sync::Input], || {
        chips
            .each_ref()
            .map(|chip| guest.bus().chip(chip.address).sync())
    });
    chips
        .iter()
        .for_each(|chip| guest.expect_picture(chip, &[(0, chip.full_scale())]));
}

#[boot_test(Debug)]
fn any_order_of_probe_and_rebind_works() {
    for kind in [Kind::Is31fl3733b, Kind::Is32fl3738, Kind::Is31fl3743a] {
        for order in [[0, 1, 2], [1, 0, 2], [1, 2, 0]] {
            let (guest, chips) = (guest(), cascade(kind));
            order
                .iter()
                .for_each(|&index| guest.install(&[&chips[index]]));
            expect_running(&guest, &chips);

            guest.unbind(&chips[order[0]]);
            guest.bind(&chips[order[0]]);
            expect_running(&guest, &chips);
        }
    }
}

/// Waits until the inputs are lit, and run on their own oscillators.
#[track_caller]
fn expect_on_their_own(guest: &Fixture, inputs: &[Controller]) {
    for input in inputs {
        eventually(Sync::Off, || guest.bus().chip(input.address).sync());
        guest.expect_picture(input, &[(0, input.full_scale())]);
    }
}

#[boot_test(Debug)]
fn inputs_light_on_their_own_while_the_output_is_away() {
    for kind in [Kind::Is31fl3733b, Kind::Is31fl3738, Kind::Is31fl3743a] {
        let (guest, chips) = (guest(), cascade(kind));
        guest.install(&[&chips[1], &chips[2]]);
        expect_on_their_own(&guest, &chips[1..]);
        guest.install(&[&chips[0]]);
        expect_running(&guest, &chips);

        guest.unbind(&chips[0]);
        expect_on_their_own(&guest, &chips[1..]);
        guest.bind(&chips[0]);
        expect_running(&guest, &chips);

        // An output that stops answering may have lost its supply.
        guest.bus().chip(chips[0].address).is_connected = false;
        guest.write(&chips[0].file("global_current"), 99);
        expect_on_their_own(&guest, &chips[1..]);
        guest.bus().chip(chips[0].address).is_connected = true;
        expect_running(&guest, &chips);
    }
}

#[boot_test(Debug)]
fn inputs_wait_for_every_output_of_the_tree() {
    let (guest, chips) = (guest(), cascade(Kind::Is31fl3733b));
    let other_output = member(Kind::Is31fl3733b, 0x5f, "output");
    guest.install(&[&chips[0], &other_output, &chips[1], &chips[2]]);
    expect_running(&guest, &chips);

    guest.unbind(&other_output);
    guest.unbind(&chips[1]);
    guest.bind(&chips[1]);
    guest.settle();
    expect_on_their_own(&guest, &chips[1..]);
    eventually([WAITING], || guest.lines_about(&chips[1]));
    guest.bind(&other_output);
    expect_running(&guest, &chips);
}

pub const WAITING: &str = "waiting for a sync output, on its own clock meanwhile";

#[boot_test(Debug)]
fn an_input_says_once_that_it_waits() {
    let (guest, chips) = (guest(), cascade(Kind::Is31fl3743a));
    guest.install(&[&chips[1], &chips[2]]);
    eventually([WAITING], || guest.lines_about(&chips[1]));
    guest.while_suspended(&chips[1], || ());
    guest.install(&[&chips[0]]);
    expect_running(&guest, &chips);
    assert_eq!(guest.lines_about(&chips[1]), [WAITING]);

    // If the device tree describes an output, the input waits a while before it logs that the
    // output is missing.
    guest.unbind(&chips[0]);
    guest.bind(&chips[0]);
    expect_running(&guest, &chips);
    guest.unbind(&chips[0]);
    let unbound = guest.bus().now();
    eventually([WAITING; 2], || guest.lines_about(&chips[1]));
    assert!((guest.bus().now() - unbound).as_millis() > 2500);
}

#[boot_test(Debug, Stable)]
fn an_output_that_cannot_bind_holds_up_nothing() {
    let (guest, chips) = (guest(), cascade(Kind::Is31fl3733b));
    let output = member(Kind::Is31fl3733b, 0x5f, "output");
    let (node, off) = (output.node(), "status = \"disabled\";");
    let nodes = [
        format!("off-bus {{ {off} {node} }};"),
        format!("off-bridge {{ {off} mux {{ bus {{ {node} }}; }}; }};"),
        format!("off-chip {{ {} }};", output.with(off).node()),
        format!("no-address {{ {} }};", node.replace("reg = <95>;", "")),
        format!("no-pin {{ {} }};", node.replace("3733b", "3731")),
        format!(
            "not-ours {{ {} }};",
            node.replace("issi,is31fl3733b", "test,other")
        ),
    ];
    guest.apply_source(&format!(
        "/dts-v1/; /plugin/; &{{/}} {{ {} }};",
        nodes.concat()
    ));
    guest.install(&[&chips[0]]);
    guest.install(&[&chips[1], &chips[2]]);
    expect_running(&guest, &chips);
    assert_eq!(guest.lines_about(&chips[1]), [""; 0]);
}

#[boot_test(Debug)]
fn no_failed_message_leaves_an_input_dark_or_on_a_dead_clock() {
    for kind in [Kind::Is31fl3733b, Kind::Is31fl3743a] {
        // A periodic check would change the numbers of the messages.
        let chips = cascade(kind).map(|chip| chip.with_reset_check_ms(60_000));
        let guest = guest();
        guest.install(&chips.each_ref());
        guest.settle();
        guest.bus().log.clear();
        guest.unbind(&chips[0]);
        guest.bind(&chips[0]);
        // The chip's worker may still be connecting the inputs.
        expect_running(&guest, &chips);
        guest.settle();
        let log = guest.bus().log.clone();

        // The output's own reset and probe lie between these two runs of messages. Another test
        // covers them.
        let is_to_an_input = |index: &usize| log[*index].address != chips[0].address;
        let released = (0..log.len()).take_while(is_to_an_input).count();
        let connecting = (released..log.len()).find(is_to_an_input).unwrap();
        let messages = (0..released).chain(connecting..log.len());
        for after in messages {
            let taken = [0, usize::MAX][after % 2];
            guest.bus().glitch = Glitch::Once { after, taken };
            guest.unbind(&chips[0]);
            guest.bind(&chips[0]);
            expect_running(&guest, &chips);
            guest.settle();
            guest.bus().glitch = Glitch::None;
        }
    }
}

#[boot_test(Debug)]
fn any_order_of_resume_works() {
    for order in [[0, 1, 2], [1, 0, 2]] {
        let (guest, chips) = (guest(), cascade(Kind::Is31fl3733b));
        order
            .iter()
            .for_each(|&index| guest.install(&[&chips[index]]));
        guest.while_suspended(&chips[0], || ());
        expect_running(&guest, &chips);
    }
}

#[boot_test(Debug)]
fn an_inputs_faults_are_unknown_until_it_has_a_clock() {
    for kind in [Kind::Is31fl3738, Kind::Is31fl3743a] {
        let (guest, [output, input, _]) = (guest(), cascade(kind));
        let fault = led(&format!("{:x}", input.address), "fault");
        guest.place(&input);
        guest
            .bus()
            .chip(input.address)
            .faults
            .insert(0, Fault::Short);
        guest.describe(&[&input]);

        assert_eq!(guest.read(&fault), "unknown");
        assert_eq!(
            guest.try_read_bytes(&input.file("short_dots")),
            Err(ENODATA)
        );
        assert_eq!(
            guest.try_write(&input.file("fault_detect"), 1),
            Err(ENOLINK)
        );
        guest.install(&[&output]);
        eventually("short", || guest.read(&fault));
    }
}

#[boot_test(Debug)]
fn an_output_waits_for_an_inputs_detection_before_it_stops() {
    let (guest, [output, input, _]) = (guest(), cascade(Kind::Is31fl3733b));
    guest.install(&[&output]);
    guest.install(&[&input]);
    guest.settle();

    // The bus is so slow that the unbind comes well before the chip begins its detection.
    guest.bus().log.clear();
    guest.bus().clock_hz = Some(300);
    guest.shell(&format!("echo 1 >{} &", input.file("fault_detect")));
    eventually(true, || !guest.bus().log.is_empty());
    guest.unbind(&output);
    guest.settle();
    assert_eq!(guest.read(&input.file("open_dots")), "");
}

#[boot_test(Debug)]
fn an_input_that_lost_power_rejoins_even_on_a_bad_bus() {
    let (guest, chips) = (guest(), cascade(Kind::Is31fl3733b));
    guest.install(&chips.each_ref());
    guest.write(&chips[1].file("reset_check_ms"), 100);

    for round in 0..6 {
        // A retry may still be on the bus, and a loss within its page select leaves no trace.
        crate::resets::wait_for_a_check(&guest, &chips[1]);
        let random = fastrand::Rng::with_seed(simulator::seed() + round);
        guest.bus().glitch = Glitch::Random { rate: 0.05, random };
        guest.bus().chip(chips[1].address).brown_out();
        eventually(true, || guest.bus().chip(chips[1].address).is_awake());
        sleep_ms(100);
        guest.bus().glitch = Glitch::None;
        expect_running(&guest, &chips);
    }
}
