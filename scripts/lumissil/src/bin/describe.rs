// SPDX-License-Identifier: GPL-2.0

//! This program writes the man pages and the shell completions of `lumissil` below a folder such as
//! `/usr/share`.

#[path = "lumissil/arguments.rs"]
mod arguments;

use clap::CommandFactory;
use clap_complete::Shell;
use std::{error::Error, fs, path::PathBuf};

fn main() -> Result<(), Box<dyn Error>> {
    let share = PathBuf::from(std::env::args_os().nth(1).ok_or("usage: describe FOLDER")?);
    let folder = |name| fs::create_dir_all(share.join(name)).map(|()| share.join(name));
    let mut command = arguments::Command::command();

    clap_mangen::generate_to(command.clone(), folder("man/man1")?)?;
    for (shell, name, file) in [
        (Shell::Bash, "bash-completion/completions", "lumissil"),
        (Shell::Zsh, "zsh/vendor-completions", "_lumissil"),
        (Shell::Fish, "fish/vendor_completions.d", "lumissil.fish"),
    ] {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut command, "lumissil", &mut script);
        fs::write(folder(name)?.join(file), script)?;
    }
    Ok(())
}
