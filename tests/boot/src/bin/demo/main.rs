// SPDX-License-Identifier: GPL-2.0

//! This program is `make demo` and `make shell`.

mod screen;
mod shell;
mod tour;

use boot::{board::Board, showcase, Boot};
use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let result = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["demo"] => tour::play(None),
        ["pictures", folder] => tour::play(Some(boot::checkout(folder))),
        ["shell"] => shell::run(showcase::board()),
        ["shell", name] => Board::load(name, Boot::default())
            .map_err(|error| format!("cannot boot that board: {error}").into())
            .and_then(shell::run),
        _ => Err("usage: demo demo | demo shell [BOARD] | demo pictures FOLDER".into()),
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
