// SPDX-License-Identifier: GPL-2.0

//! This is the program `lumissil`. Each of its commands has a module of its own.

mod arguments;
mod check;
mod clear;
mod darkened;
mod display;
mod keyboard;
mod lines;
mod list;
mod output;
mod play;
mod show;
mod stop;
mod test;
mod text;
mod walk;

use arguments::Command;
use clap::{CommandFactory, FromArgMatches};
use lumissil::Wait;
use output::warn;
use std::{
    io::{self, ErrorKind},
    process::ExitCode,
};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

const WAIT_WITH_NOTICE: Wait = Wait::Notify(|busy| warn(format_args!("{busy}; waiting")));

impl arguments::Waiting {
    fn wait(&self) -> Wait {
        if self.no_wait {
            Wait::Never
        } else {
            WAIT_WITH_NOTICE
        }
    }
}

fn parse() -> std::result::Result<Command, clap::Error> {
    // An argument such as "-5°C" is a text. But a mistyped option must give an error, and not be
    // drawn.
    let has_negative_number =
        std::env::args_os().any(|word| matches!(word.as_encoded_bytes(), [b'-', b'0'..=b'9', ..]));
    let command = Command::command().mut_subcommand("text", |command| {
        command.mut_arg("text", |text| text.allow_hyphen_values(has_negative_number))
    });
    Command::from_arg_matches(&command.try_get_matches()?)
}

fn main() -> ExitCode {
    let result = match parse().unwrap_or_else(|error| error.exit()) {
        Command::List { json } => list::run(json),
        Command::Walk(arguments) => walk::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Test(arguments) => test::run(&arguments),
        Command::Text(arguments) => text::run(&arguments),
        Command::Show(arguments) => show::run(&arguments),
        Command::Play(arguments) => play::run(&arguments),
        Command::Clear(arguments) => clear::run(&arguments),
    };
    match &result {
        // A reader such as "head" has closed the pipe, which is not an error.
        Err(error) if error.downcast_ref().map(io::Error::kind) == Some(ErrorKind::BrokenPipe) => {}
        Err(error) => warn(error),
        Ok(()) => (),
    }
    stop::reraise();
    ExitCode::from(u8::from(result.is_err()))
}
