// SPDX-License-Identifier: GPL-2.0

//! This module is the guest's side of the benchmark.

use agent::{Animation, Cost};
use std::{
    fs::{self, File},
    io,
    os::unix::fs::FileExt,
    sync::LazyLock,
    thread,
    time::{Duration, Instant},
};

pub fn now_ns() -> u64 {
    static EPOCH: LazyLock<Instant> = LazyLock::new(Instant::now);
    EPOCH.elapsed().as_nanos() as u64
}

pub fn cost_of(work: impl FnOnce() -> io::Result<()>) -> io::Result<Cost> {
    // Adding up the tasks takes time of its own, which the first two sums measure.
    let (earlier, before) = (cpu_ns()?, cpu_ns()?);
    let started_ns = now_ns();
    work()?;
    let cpu_ns = cpu_ns()?
        .saturating_sub(before)
        .saturating_sub(before.saturating_sub(earlier));
    Ok(Cost { started_ns, cpu_ns })
}

pub fn animate(animation: &Animation) -> io::Result<Cost> {
    let open = |path: &String| File::options().write(true).open(path);
    let class_files = animation
        .class_files
        .iter()
        .map(open)
        .collect::<io::Result<Vec<_>>>()?;
    let mut frame = match &animation.frame_file {
        Some((path, len, samples)) => Some((open(path)?, vec![0; *len], samples)),
        None => None,
    };

    cost_of(|| {
        for update in 0..animation.updates {
            let level = ((u32::from(animation.first_level) + update) % 255 + 1) as u8;
            let text = level.to_string();
            for file in &class_files {
                file.write_at(text.as_bytes(), 0)?;
            }
            if let Some((file, bytes, samples)) = &mut frame {
                samples.iter().for_each(|&sample| bytes[sample] = level);
                file.write_at(bytes, 0)?;
            }
            if animation.pause_us > 0 {
                thread::sleep(Duration::from_micros(animation.pause_us));
            }
        }
        Ok(())
    })
}

fn cpu_ns() -> io::Result<u64> {
    // The scheduler brings this task's own figure up to date when it yields.
    thread::yield_now();
    let mut total = 0;
    for entry in fs::read_dir("/proc")? {
        let entry = entry?;
        if entry
            .file_name()
            .to_string_lossy()
            .starts_with(|c: char| c.is_ascii_digit())
        {
            let text = fs::read_to_string(entry.path().join("schedstat")).unwrap_or_default();
            total += text
                .split(' ')
                .next()
                .and_then(|ns| ns.parse().ok())
                .unwrap_or(0);
        }
    }
    Ok(total)
}
