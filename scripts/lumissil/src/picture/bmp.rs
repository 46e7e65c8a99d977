// SPDX-License-Identifier: GPL-2.0

//! This module decodes a BMP.

use super::{
    explain,
    input::Input,
    scaler::{Scaler, Sizes},
    Decoded, Options, Picture, MOST_BUFFERED_PIXELS,
};
use image::{codecs::bmp::BmpDecoder, ImageDecoder};

pub(super) fn read(input: Input, options: Options) -> Decoded<Picture> {
    let decoder = BmpDecoder::new(input.into_memory()?).map_err(explain)?;
    let sizes = Sizes::new(
        decoder.dimensions().into(),
        MOST_BUFFERED_PIXELS,
        None,
        options,
    )?;
    Scaler::new(sizes, options).read_still(decoder)
}
