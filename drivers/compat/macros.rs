// SPDX-License-Identifier: GPL-2.0

//! This crate provides the one procedural macro that the driver uses.

use proc_macro::{
    Group,
    TokenStream,
    TokenTree, //
};

/// Takes the `#[pin]` marks off a struct's fields.
///
/// It needs to add nothing: this layer's `pin_init!` makes its own checks, and treats every field
/// as pinned.
#[proc_macro_attribute]
pub fn pin_data(arguments: TokenStream, item: TokenStream) -> TokenStream {
    assert!(
        arguments.is_empty(),
        "the compatibility layer has no PinnedDrop"
    );
    item.into_iter()
        .map(|token| match token {
            TokenTree::Group(group) => Group::new(group.delimiter(), unmark(group.stream())).into(),
            other => other,
        })
        .collect()
}

fn unmark(fields: TokenStream) -> TokenStream {
    let mut kept = Vec::new();
    for token in fields {
        let is_mark = matches!(
            (kept.last(), &token),
            (Some(TokenTree::Punct(hash)), TokenTree::Group(attribute))
                if *hash == '#' && attribute.stream().to_string() == "pin"
        );
        if is_mark {
            kept.pop();
        } else {
            kept.push(token);
        }
    }
    kept.into_iter().collect()
}
