// SPDX-License-Identifier: GPL-2.0

//! These tests run the shell examples of the manual on the board of `make shell`.

use crate::fixture::*;
use boot::{checkout, showcase};
use std::fs;

/// Returns the commands after a root prompt in a page's console blocks, each with its output.
fn examples(page: &str) -> Vec<(String, String)> {
    let mut examples: Vec<(String, String)> = Vec::new();
    for block in page.split(".. code-block:: console\n\n").skip(1) {
        let lines: Vec<_> = block
            .lines()
            .take_while(|line| line.starts_with("   "))
            .map(str::trim)
            .collect();
        // Blocks with a user's prompt are for the build machine.
        for line in lines.iter().filter(|_| lines[0].starts_with("# ")) {
            match line.strip_prefix("# ") {
                Some(command) => examples.push((command.into(), String::new())),
                None => examples.last_mut().unwrap().1 += &format!("{line}\n"),
            }
        }
    }
    examples
}

#[boot_test(Stable)]
fn the_examples_print_what_the_manual_shows() {
    let board = showcase::board();
    let guest = own_guest(board.boot);
    let mut pages: Vec<_> = fs::read_dir(checkout("Documentation/leds/lumissil"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    pages.retain(|path| path.extension().is_some_and(|extension| extension == "rst"));
    pages.sort();

    let mut count = 0;
    for page in pages {
        // Each command has a shell of its own, so folders and variables are set again for it.
        let mut setup = String::new();
        for (command, shown) in examples(&fs::read_to_string(&page).unwrap()) {
            let printed = match showcase::run(&guest, &board.scene, &setup, &command) {
                Ok(output) => output,
                Err(output) if shown.starts_with("sh: ") => output,
                Err(output) => panic!("{}: {command}: {output}", page.display()),
            };
            assert!(
                printed.split_whitespace().eq(shown.split_whitespace()),
                "{}: {command} printed:\n{printed}",
                page.display()
            );
            if command.starts_with("cd ") || command.split(' ').next().unwrap().contains('=') {
                setup += &format!("{command}\n");
            }
            count += 1;
        }
    }
    assert!(count > 40, "{count} examples");
}

#[boot_test(Stable)]
fn the_demo_plays_without_a_terminal() {
    let output = std::process::Command::new(env!("CARGO_BIN_EXE_demo"))
        .arg("demo")
        .output()
        .unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(
        output.status.success(),
        "{text}{}",
        String::from_utf8_lossy(&output.stderr)
    );
    assert!(!text.contains('\x1b'));
    for part in [
        "sw1-cs1 sw2-cs1 sw3-cs1\n",
        "0 840 255 1680",
        "rgb:key-5/pattern_source:timer\n",
        "rgb:key-20/pattern_source:engine\n",
        "ok open ok",
        "1.3 uA",
        "1800 uA",
        "power_losses:1\n",
        "\n595 mA\n",
        "\n191 mA\n",
        "with a budget of 200.0 mA\n",
        "  rgb:dash-3: open at sw2-cs3\n",
        "0-0074: is31fl3731 on i2c-0, 119 LEDs, 17x7 pixels",
        ". W . W . W W . . W . W . W . W .\n",
        "G G x G",
    ] {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}

#[boot_test(Stable)]
fn the_shell_takes_commands_from_a_pipe() {
    let commands = "echo 0 0 255 >rgb:key-2/multi_intensity; echo 255 >rgb:key-2/brightness; sim open 0x50 sw1-cs3; sleep 1; sim view";
    let script = format!(
        "echo '{commands}' | timeout 120 {} shell",
        env!("CARGO_BIN_EXE_demo")
    );
    let output = std::process::Command::new("sh")
        .args(["-c", &script])
        .output()
        .unwrap();
    let text = String::from_utf8_lossy(&output.stdout);
    assert!(
        output.status.success() && text.contains(". B x . "),
        "{text}"
    );
}
