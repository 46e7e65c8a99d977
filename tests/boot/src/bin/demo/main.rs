// SPDX-License-Identifier: GPL-2.0

//! `make demo` and `make shell`.

mod screen;
mod shell;
mod tour;

use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let result = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["demo"] => tour::play(None),
        ["picture", file] => tour::play(Some(boot::checkout(file))),
        ["shell"] => shell::run(),
        _ => Err("usage: demo demo | demo shell | demo picture FILE.svg".into()),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;
