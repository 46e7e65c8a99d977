// SPDX-License-Identifier: GPL-2.0

//! This program prints the C code that checks a kernel against what the Rust half has declared. It
//! prints an assertion for each constant, type, structure and helper, and a function through which
//! each binding is called.
//!
//! Usage: `translate BINDINGS.RS HELPERS.RS`

use std::{
    env,
    fs,
    vec, //
};

/// The tokens of a file, without its comments.
struct Tokens(vec::IntoIter<String>);

impl Tokens {
    fn of(source: &str) -> Self {
        let mut spaced = String::new();
        let code = source.lines().filter_map(|line| line.split("//").next());
        for sign in code.flat_map(|line| line.chars().chain([' '])) {
            match sign {
                '_' | '$' => spaced.push(sign),
                _ if sign.is_alphanumeric() => spaced.push(sign),
                _ => spaced.extend([' ', sign, ' ']),
            }
        }
        let words: Vec<_> = spaced.split_whitespace().map(String::from).collect();
        Self(words.into_iter())
    }

    fn next(&mut self) -> String {
        self.0.next().expect("the file ends within an item")
    }

    /// Passes over `words`, if they come next.
    fn accept(&mut self, words: &str) -> bool {
        let count = words.split(' ').count();
        let is_next = self.0.as_slice().iter().take(count).eq(words.split(' '));
        is_next && self.0.nth(count - 1).is_some()
    }

    fn expect(&mut self, words: &str) {
        assert!(self.accept(words), "no `{words}` at `{}`", self.next());
    }

    /// Reads items with commas between them, up to `end`.
    fn list<T>(&mut self, end: &str, item: impl Fn(&mut Self) -> T) -> Vec<T> {
        let mut items = Vec::new();
        while !self.accept(end) {
            items.push(item(self));
            self.accept(",");
        }
        items
    }

    /// Reads a type, and returns it in a form that can stand before any name in C.
    fn c_type(&mut self) -> String {
        if self.accept("* mut") {
            format!("typeof({} *)", self.c_type())
        } else if self.accept("* const") {
            format!("typeof(const {} *)", self.c_type())
        } else if self.accept("Option <") {
            (self.c_type(), self.expect(">")).0
        } else if self.accept("unsafe extern \" C \" fn (") {
            let parameters = self.list(")", Self::c_type);
            format!("typeof({} (*)({}))", self.result(), joined(&parameters))
        } else if self.accept("[") {
            let (element, (), len) = (self.c_type(), self.expect(";"), self.next());
            self.expect("]");
            format!("typeof({element}[{len}])")
        } else {
            c_name(&self.next())
        }
    }

    fn result(&mut self) -> String {
        if self.accept("- >") {
            self.c_type()
        } else {
            "void".into()
        }
    }

    /// Reads a field or a parameter, and returns its name and its type.
    fn named(&mut self) -> (String, String) {
        self.accept("pub");
        let name = self.next().trim_end_matches('_').into();
        self.expect(":");
        (name, self.c_type())
    }
}

fn c_name(name: &str) -> String {
    let own = match name {
        "c_char" | "c_int" | "c_void" => &name[2..],
        "c_uint" => "unsigned int",
        "c_ulong" => "unsigned long",
        "i32" => "s32",
        "i64" => "s64",
        "isize" => "ssize_t",
        "usize" => "size_t",
        "bool" | "u8" | "u16" | "u32" | "u64" => name,
        _ if name.ends_with("_t") => name,
        _ => return format!("struct {name}"),
    };
    own.into()
}

fn joined(parameters: &[String]) -> String {
    match parameters {
        [] => "void".into(),
        _ => parameters.join(", "),
    }
}

fn assume(condition: &str, text: &str) {
    println!("ASSUME({condition}, \"{text}\");");
}

fn same_type(name: &str, declared: &str) {
    let text = format!("{name} has the type that Rust declares");
    assume(&format!("__same_type({name}, {declared})"), &text);
}

fn structure(name: &str, tokens: &mut Tokens) {
    let theirs = c_name(name);
    if tokens.accept("[") {
        let words = tokens.next();
        let fits = format!("sizeof({theirs}) <= 8 * {words} && __alignof__({theirs}) <= 8");
        return assume(&fits, &format!("{theirs} fits {words} words"));
    }
    if tokens.accept("(") {
        return same_type(&theirs, &tokens.c_type());
    }

    tokens.expect("{");
    let (ours, fields) = (
        format!("struct glue_{name}"),
        tokens.list("}", Tokens::named),
    );
    let members = fields
        .iter()
        .map(|(field, kind)| format!("{kind} {field};"));
    println!("{ours} {{ {} }};", members.collect::<Vec<_>>().join(" "));
    let alike = |measure: &str, field: &str| {
        format!("{measure}({ours}{field}) == {measure}({theirs}{field})")
    };
    let whole = format!("{} && {}", alike("sizeof", ""), alike("__alignof__", ""));
    assume(&whole, &format!("{theirs} has the size that Rust declares"));
    for (field, _) in &fields {
        let [offset, size] =
            ["offsetof", "sizeof_field"].map(|measure| alike(measure, &format!(", {field}")));
        assume(
            &format!("{offset} && {size}"),
            &format!("{name}.{field} lies where Rust declares"),
        );
    }
}

fn function(name: &str, tokens: &mut Tokens, is_helper: bool) {
    tokens.expect("(");
    let (parameters, result) = (tokens.list(")", Tokens::named), tokens.result());
    let declared: Vec<_> = parameters
        .iter()
        .map(|(name, kind)| format!("{kind} _{name}"))
        .collect();
    let declared = joined(&declared);
    if is_helper {
        return same_type(name, &format!("typeof({result} ({declared}))"));
    }
    let arguments: Vec<_> = parameters
        .iter()
        .map(|(name, _)| format!("_{name}"))
        .collect();
    let keyword = if result == "void" { "" } else { "return " };
    println!(
        "{result} glue_{name}({declared})\n{{\n\t{keyword}{name}({});\n}}",
        arguments.join(", ")
    );
}

fn translate(path: &str, are_helpers: bool) {
    let source = fs::read_to_string(path).unwrap_or_else(|error| panic!("{path}: {error}"));
    let mut tokens = Tokens::of(&source);
    while let Some(keyword) = tokens.0.next() {
        if !matches!(&*keyword, "const" | "type" | "struct" | "fn") {
            continue;
        }
        let name = tokens.next();
        match &*keyword {
            // A macro's definition, or another name for a constant.
            _ if name.starts_with('$') || tokens.accept(": Self") => (),
            "const" => {
                tokens.expect(": u32 =");
                let value = tokens.next();
                tokens.expect(";");
                assume(
                    &format!("({name}) == {value}"),
                    &format!("{name} is {value}"),
                );
            }
            "type" => {
                tokens.expect("=");
                same_type(&name, &tokens.c_type());
            }
            "struct" => structure(&name, &mut tokens),
            _ => function(&name, &mut tokens, are_helpers),
        }
    }
}

fn main() {
    let arguments: Vec<_> = env::args().collect();
    let [_, bindings, helpers] = &arguments[..] else {
        panic!("usage: translate BINDINGS.RS HELPERS.RS");
    };
    println!("/* SPDX-License-Identifier: GPL-2.0 */\n/* Written by translate.rs. */");
    translate(bindings, false);
    translate(helpers, true);
}
