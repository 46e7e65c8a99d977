// SPDX-License-Identifier: GPL-2.0

//! This module lists ways in which a real chip might differ from what the driver assumes. `lumissil
//! check` must find them.

/// A behaviour that no datasheet rules out. Those of the page lock are modelled on all chips that
/// have one, and the others on the chips with engines, unless they name a chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Departure {
    /// The page lock always reads 0.
    LockReadsClosed,
    /// It always reads C5h, also after a power loss.
    LockReadsOpen,
    /// It reads 0 in software shutdown.
    LockClosesInShutdown,
    /// The PWM and scaling registers of a 374x chip read 0.
    DotsReadZero,
    /// At the test current, each dot looks open.
    NeedsMoreTestCurrent,
    /// A 3738 reports in the first cell of a dot.
    ReportsInFirstCell,
    /// A breathing dot reaches only its PWM value.
    PwmScalesBreath,
    /// The PWM value scales half of a breathing dot's light.
    PwmScalesHalfOfBreath,
    /// A dot that selects a running engine starts from the beginning.
    JoinerStartsAfresh,
    /// The start-up flow leaves alone the engines that have dots.
    EnginesStartAlone,
    /// INTB comes as the last fall begins.
    InterruptsEarly,
    /// A 3731 has no de-ghost bit, and the dark LEDs of a lit row glow.
    Ghosts,
}
