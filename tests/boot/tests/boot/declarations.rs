// SPDX-License-Identifier: GPL-2.0

//! This module collects what each test declares with `#[boot_test]`: the suites that run it, and
//! what it needs of a kernel. `scripts/internal/run-tests` chooses tests by these declarations, so
//! renaming or moving a test does not change where it runs.

use boot::devicetree::run;
use std::{collections::BTreeSet, env, process::Command};

/// A group of tests that are run together.
#[derive(Debug)]
pub enum Suite {
    /// `make test` runs it on the debug kernel, with the native build. This is the usual choice.
    Debug,
    /// `make test` runs it on Debian stable, with the compatibility build. Add this to a test that
    /// reaches a part of the compatibility layer. Use it alone for a test of what surrounds the
    /// driver, and for a test that is too slow on the debug kernel.
    Stable,
    /// `make test` leaves it out. Like the two above, `make test-ports` runs it on each kernel.
    PortsOnly,
    /// `make stress` runs it at full length.
    Stress,
    /// It chooses its own kernel, and runs in `make test-ports PART=packages`.
    Packages,
    /// It chooses its own kernel, and runs in `make test-ports PART=pi-zero`.
    PiZero,
    /// It chooses its own kernel, and runs in `make test-ports PART=own-kernels`.
    OwnKernels,
    /// It chooses its own kernel, and runs in `make test-ports PART=vendor`.
    Vendor,
    /// It boots what `tests/install/on-a-board` has installed, and that script runs it.
    InstalledBoard,
}

/// Something that not every kernel has. On a kernel without it, the test counts as skipped.
/// `has_working` in `scripts/internal/run-tests` knows which kernel has what.
#[derive(Debug)]
pub enum Need {
    Cgroups,
    /// The kernel is Debian stable's for arm64.
    DebianStable,
    FailSlab,
    GpioTrigger,
    Hibernation,
    HrPattern,
    Kmemleak,
    PowerDomains,
}

pub struct Declaration {
    pub path: &'static str,
    pub suites: &'static [Suite],
    pub needs: &'static [Need],
}

inventory::collect!(Declaration);

macro_rules! declare {
    ($name:ident: $($suite:ident),+ $(; needs $($need:ident),+)?) => {
        inventory::submit!($crate::declarations::Declaration {
            path: concat!(module_path!(), "::", stringify!($name)),
            suites: &[$($crate::declarations::Suite::$suite),+],
            needs: &[$($($crate::declarations::Need::$need),+)?],
        });
    };
}
pub(crate) use declare;

/// `scripts/internal/run-tests` reads the declarations from the output of this test.
#[test]
fn each_test_declares_where_it_runs() {
    let list = run(Command::new(env::current_exe().unwrap()).arg("--list"));
    let list = String::from_utf8(list).unwrap();
    let tests = list.lines().filter_map(|line| line.strip_suffix(": test"));
    let mut undeclared: BTreeSet<_> = tests.collect();

    for declaration in inventory::iter::<Declaration> {
        let (_crate, name) = declaration.path.split_once("::").unwrap();
        assert!(undeclared.remove(name), "{name} is not a test");
        let suites = declaration.suites.iter().map(|suite| format!("{suite:?}"));
        let needs = declaration
            .needs
            .iter()
            .map(|need| format!("needs:{need:?}"));
        let words: Vec<_> = suites.chain(needs).collect();
        println!("declared {name} {}", words.join(" "));
    }
    assert_eq!(
        Vec::from_iter(undeclared),
        ["declarations::each_test_declares_where_it_runs"],
        "the other tests need #[boot_test] in place of #[test]"
    );
}
