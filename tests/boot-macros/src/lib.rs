// SPDX-License-Identifier: GPL-2.0

//! This crate defines the attribute `#[boot_test]`. Rust allows that only in a crate of its own.

use proc_macro::TokenStream;

/// Marks a function as a test, and declares where it runs, as in
/// `#[boot_test(Debug, Stable; needs Hibernation)]`.
///
/// `tests/boot/tests/boot/declarations.rs` explains the words, and collects the declarations.
#[proc_macro_attribute]
pub fn boot_test(declaration: TokenStream, function: TokenStream) -> TokenStream {
    let words = function.clone().into_iter().map(|token| token.to_string());
    let name = words
        .skip_while(|word| word != "fn")
        .nth(1)
        .expect("#[boot_test] belongs on a function");
    let mut code: TokenStream =
        format!("crate::declarations::declare!({name}: {declaration}); #[test]")
            .parse()
            .expect("a name and tokens are valid tokens");
    code.extend(function);
    code
}
