// SPDX-License-Identifier: GPL-2.0

//! This module tells `tests/scripts/test_binding.py` what the driver accepts, so that the binding
//! and the generator can be compared with it.

use crate::chip::{
    parts, Board, Properties, Refused, GAMMA, ISET, RESET_CHECK_MS, SUPPLY_MAX, WHITE_BALANCE,
};
use std::ffi::{CStr, CString};

/// Names, each with its cells.
struct Node(Vec<(CString, Vec<u32>)>);

impl Properties for Node {
    fn has(&self, name: &CStr) -> bool {
        self.0.iter().any(|(own, _)| **own == *name)
    }

    fn read_cells(&self, name: &CStr, cells: &mut [u32]) -> Option<usize> {
        let (_, own) = self.0.iter().find(|(own, _)| **own == *name)?;
        cells.get_mut(..own.len())?.copy_from_slice(own);
        Some(own.len()).filter(|&len| len > 0)
    }

    fn is_string(&self, _name: &CStr, value: &CStr) -> bool {
        value == c"output"
    }

    fn refuse(&self, _reason: std::fmt::Arguments<'_>) -> Refused {
        Refused
    }
}

/// Takes a case such as `is31fl3743a address=32 dot=11/18 issi,phase-delay=`.
fn accepts(case: &str) -> bool {
    let (name, rest) = case.split_once(' ').unwrap();
    let chip = parts::ALL
        .iter()
        .find(|part| part.name.to_str() == Ok(name))
        .unwrap()
        .chip;
    let property = |word: &str| {
        let (name, cells) = word.split_once('=').unwrap();
        let cells = cells
            .split_terminator('/')
            .map(|cell| cell.parse().unwrap());
        (CString::new(name).unwrap(), cells.collect())
    };
    let node = Node(rest.split(' ').map(property).collect());
    let (mut board, mut registers) = Board::new(chip).unwrap();
    let geometry = board.geometry();

    // Each case has one LED.
    board.add_dot(crate::picture::Dot(0), u16::MAX, u8::MAX);

    board.configure(&node, &mut registers).is_ok()
        && board.check_budget(&node).is_ok()
        && node.0.iter().all(|(name, cells)| match name.to_bytes() {
            b"address" => chip.info().addresses.contains(&(cells[0] as u16)),
            b"dot" => geometry
                .read_name(cells)
                .ok()
                .and_then(|name| geometry.dot_at(&name))
                .is_some_and(|dot| dot.0 < board.features.usable_dots),
            b"led-max-microamp" => board
                .current_step
                .is_some_and(|step| step.steps_within(cells[0]) >= board.least_limit()),
            _ => {
                [GAMMA, ISET, RESET_CHECK_MS, SUPPLY_MAX, WHITE_BALANCE].contains(&name.as_c_str())
                    || chip.takes(name)
            }
        })
}

#[test]
fn a_case_is_judged_by_each_of_its_parts() {
    assert!(accepts(
        "is31fl3743a address=32 dot=11/18 issi,phase-delay="
    ));
    for bad in [
        "address=48",
        "dot=12/1",
        "issi,pwm-bits=8",
        "issi,scan-lines=12",
        "dot=3/1 issi,scan-lines=2",
        "led-max-microamp=5000",
        "issi,iset-ohms=10000 led-max-microamp=133",
    ] {
        assert!(!accepts(&format!("is31fl3743a {bad}")), "{bad}");
    }
}

#[test]
#[ignore = "test_binding.py runs it, with a file of cases"]
fn judge() {
    let cases = std::fs::read_to_string(std::env::var("CASES").unwrap()).unwrap();
    assert!(!cases.is_empty());
    for part in parts::ALL {
        println!("part: {}", part.name.to_str().unwrap());
        for name in part.chip.properties() {
            println!("property: {}", name.to_str().unwrap());
        }
    }
    for case in cases.lines() {
        println!("accepts: {}", accepts(case));
    }
}
