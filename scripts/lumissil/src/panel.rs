// SPDX-License-Identifier: GPL-2.0

//! This module says where the pixels of a chip lie on the canvas.

use std::str::FromStr;

/// A clockwise turn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Turn {
    /// 0 degrees.
    #[default]
    None,
    /// 90 degrees.
    Quarter,
    /// 180 degrees.
    Half,
    /// 270 degrees.
    ThreeQuarters,
}

/// A part of a canvas. As text, it is `CHIP[@X,Y[,TURN]]`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Panel {
    /// An I2C device such as `1-0074`, or a name prefix for all chips that have it.
    pub chip: String,
    /// The position of the top left corner of the box around its pixels, after they are turned.
    pub origin: (u16, u16),
    /// How its pixels are turned.
    pub turn: Turn,
}

/// The box around some pixels.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    left: u32,
    top: u32,
    pub(crate) width: u32,
    pub(crate) height: u32,
}

impl Bounds {
    pub(crate) fn around(places: impl Iterator<Item = (u32, u32)> + Clone) -> Option<Self> {
        let (xs, ys) = (places.clone().map(|(x, _)| x), places.map(|(_, y)| y));
        let (left, top) = (xs.clone().min()?, ys.clone().min()?);
        Some(Self {
            left,
            top,
            width: (xs.max()? - left).saturating_add(1),
            height: (ys.max()? - top).saturating_add(1),
        })
    }
}

impl Panel {
    /// Returns where a pixel within `bounds` lies on the canvas.
    pub(crate) fn place(&self, bounds: Bounds, (x, y): (u32, u32)) -> (u32, u32) {
        let (x, y) = (x - bounds.left, y - bounds.top);
        let from_right = (bounds.width - 1).saturating_sub(x);
        let from_bottom = (bounds.height - 1).saturating_sub(y);
        let (x, y) = match self.turn {
            Turn::None => (x, y),
            Turn::Quarter => (from_bottom, x),
            Turn::Half => (from_right, from_bottom),
            Turn::ThreeQuarters => (y, from_right),
        };
        let (left, top) = self.origin;
        (x.saturating_add(left.into()), y.saturating_add(top.into()))
    }
}

impl FromStr for Panel {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const FORM: &str = "a panel is CHIP, CHIP@X,Y or CHIP@X,Y,TURN, as in 1-0074@17,0,90";
        // A prefix may contain an @ too, so the text is split at the last one.
        let (chip, place) = text.rsplit_once('@').unwrap_or((text, "0,0"));
        let (x, y, turn) = match place.split(',').collect::<Vec<_>>()[..] {
            _ if chip.is_empty() => return Err(FORM),
            [x, y] => (x, y, "0"),
            [x, y, turn] => (x, y, turn),
            _ => return Err(FORM),
        };
        let origin = x.parse().ok().zip(y.parse().ok());
        Ok(Self {
            chip: chip.into(),
            origin: origin.ok_or("X and Y are whole numbers from 0 to 65535")?,
            turn: match turn {
                "0" => Turn::None,
                "90" => Turn::Quarter,
                "180" => Turn::Half,
                "270" => Turn::ThreeQuarters,
                _ => return Err("TURN is 0, 90, 180 or 270"),
            },
        })
    }
}
