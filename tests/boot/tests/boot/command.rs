// SPDX-License-Identifier: GPL-2.0

//! These tests run the command `lumissil`, and check the light that results.

mod checking;
mod darkness;
mod dimmers;
mod drawing;
mod errors;
mod examples;
mod lettering;
mod list_and_walk;
mod locking;
mod naming;
mod pacing;
mod panels;
mod pictures;
mod pipes;
mod probing;
mod restoring;
mod samples;
mod testing;

use crate::fixture::*;
use boot::{checkout, devicetree::run};
use std::{
    process::Command,
    sync::atomic::{AtomicUsize, Ordering},
};

/// Two frames of one pixel, white and black.
const BLINK: &[u8] = b"GIF89a\x01\0\x01\0\x80\0\0\xff\xff\xff\0\0\0\
    !\xf9\x04\0\x02\0\0\0,\0\0\0\0\x01\0\x01\0\0\x02\x02\x44\x01\0\
    !\xf9\x04\0\x02\0\0\0,\0\0\0\0\x01\0\x01\0\0\x02\x02\x4c\x01\0;";

/// A 3731, whose pixel X,Y is its dot `width * Y + X`.
pub fn gray_panel(width: usize, height: usize) -> Controller {
    Controller::new(Kind::Is31fl3731).pixels(width, height)
}

/// Adds RGB pixels of three dots each, row after row. Blue comes first.
fn with_rgb_pixels(chip: Controller, prefix: &str, width: usize, height: usize) -> Controller {
    (0..width * height).fold(chip, |chip, pixel| {
        let name = format!("{prefix}rgb:pixel-{}-{}", pixel % width, pixel / width);
        chip.rgb(&name, [2, 1, 0].map(|color| 3 * pixel + color), "")
    })
}

fn picture(guest: &Fixture, chip: &Controller) -> Vec<u32> {
    guest.bus().chip(chip.address).picture()
}

/// Returns the picture before `action`, and each one that was shown during it.
fn filmed<T>(guest: &Fixture, chip: &Controller, action: impl FnOnce() -> T) -> Vec<Vec<u32>> {
    guest.bus().chip(chip.address).start_film();
    action();
    guest.bus().chip(chip.address).film.clone()
}

/// Returns the first dots of a picture as rows of `#` and `.`.
fn spelled(picture: &[u32], width: usize, height: usize) -> Vec<String> {
    let sign = |&pwm: &u32| if pwm == 0 { '.' } else { '#' };
    let rows = picture.chunks(width).take(height);
    rows.map(|row| row.iter().map(sign).collect()).collect()
}

fn upload(guest: &Fixture, path: &str, bytes: &[u8]) {
    guest.shell(&format!(": >{path}"));
    assert_eq!(guest.try_write_at(path, 0, bytes), Ok(()));
}

/// Copies files from `tests/boot/samples/` to the guest's `/tmp`.
fn upload_samples(guest: &Fixture, names: &[&str]) {
    for name in names {
        let bytes = std::fs::read(checkout("tests/boot/samples").join(name)).unwrap();
        upload(guest, &format!("/tmp/{name}"), &bytes);
    }
}

/// Returns what a Pillow program saves to `out`.
fn made_by_pillow(program: &str) -> Vec<u8> {
    let program = format!("import sys\nfrom PIL import Image\nout = sys.stdout.buffer\n{program}");
    run(Command::new("python3").args(["-c", &program]))
}

fn play(guest: &Fixture, options: &str, bytes: &[u8]) {
    upload(guest, "/tmp/frames", bytes);
    assert_eq!(
        guest.shell(&format!("lumissil play {options} </tmp/frames")),
        ""
    );
}

/// Returns the exit status of a command, and what it printed.
fn status_of(guest: &Fixture, command: &str) -> (u8, String) {
    let output = guest.shell(&format!("set +e; {command}\nprintf %03d $?"));
    let (text, status) = output.split_at(output.len() - 3);
    (status.parse().unwrap(), text.trim_end().into())
}

#[track_caller]
fn expect_failure(guest: &Fixture, command: &str, status: u8, words: &str) {
    let (own, text) = status_of(guest, command);
    assert!(
        own == status && text.contains(words),
        "{command} gave {own}: {text}"
    );
}

/// A command that runs in the background, and to which the test can type.
struct Job<'a> {
    guest: &'a Fixture,
    folder: String,
}

impl<'a> Job<'a> {
    fn start(guest: &'a Fixture, command: &str) -> Self {
        static JOBS: AtomicUsize = AtomicUsize::new(0);
        let folder = format!("/tmp/job-{}", JOBS.fetch_add(1, Ordering::Relaxed));
        guest.shell(&format!(
            "mkdir {folder}; cd {folder}; mkfifo keys; touch out errors status
             (set +e; {command} <>keys >out 2>errors & echo $! >pid; wait $!; echo $? >status) 2>/dev/null &
             until [ -s pid ]; do usleep 1000; done"
        ));
        Self { guest, folder }
    }

    fn read(&self, file: &str) -> String {
        self.guest.read(&format!("{}/{file}", self.folder))
    }

    fn press(&self, line: &str) {
        self.guest.write(&format!("{}/keys", self.folder), line);
    }

    fn signal(&self, name: &str) {
        self.guest
            .shell(&format!("kill -{name} {}", self.read("pid")));
    }

    /// Waits until it has printed these words on standard error.
    #[track_caller]
    fn expect_message(&self, words: &str) {
        let text = || Some(self.read("errors")).filter(|text| !text.contains(words));
        eventually(None::<String>, text);
    }

    fn status(&self) -> Option<u8> {
        self.read("status").parse().ok()
    }

    #[track_caller]
    fn expect_end(&self, status: u8) {
        eventually(true, || self.status().is_some());
        assert_eq!(self.status(), Some(status), "{}", self.read("errors"));
    }
}

/// A chip with an LED in each state that `walk` and `check` must put back.
fn busy_chip(guest: &Fixture) -> Controller {
    let chip = Controller::new(Kind::Is32fl3738)
        .with_iset()
        .with_intb(INTB)
        .led("red:level", 0, "led-max-microamp = <20000>;")
        .led("green:blink", 1, "")
        .rgb("rgb:mixed", [2, 3, 4], "")
        .rgb("rgb:breath", [9, 10, 11], "")
        .led("dark", 12, "");
    guest.install(&[&chip]);
    guest.shell(
        "cd /sys/class/leds; echo 77 >red:level/brightness
         echo 99 >green:blink/brightness; echo timer >green:blink/trigger
         echo 600000 >green:blink/delay_on; echo 7 >green:blink/delay_off
         echo 10 200 30 >rgb:mixed/multi_intensity; echo 300 >rgb:mixed/brightness
         cd rgb:breath; echo 0 511 511 >multi_intensity; echo pattern >trigger; echo 900 >repeat
         echo 0 840 511 840 >hw_pattern; echo 511 0 511 >multi_intensity
         cd device; echo 200 >global_current; echo 7000 >reset_check_ms; echo 9000 >power/autosuspend_delay_ms",
    );
    chip
}

/// Returns the whole state of such a chip, from its files and from its light.
fn state_of(guest: &Fixture, chip: &Controller) -> impl PartialEq + std::fmt::Debug {
    guest.settle();
    let files = guest.shell(
        "cd /sys/class/leds; grep -o '\\[.*\\]' */trigger; grep . */multi_intensity */delay_* */repeat */hw_pattern \
         [dr][ae]*/brightness rgb:mixed/brightness dark/device/g* dark/device/reset* dark/device/power/[ac]*l* dark/device/*_dots",
    );
    (files, guest.steady_dots(chip), guest.breathing_dots(chip))
}
