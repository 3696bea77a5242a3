//! Reads the sources, and holds their layout: imports flow one way, and no two files import each other.
//!
//! A name counts where it is defined, so a re-export hides nothing. Unit tests may use anything.
//! Only paths are read, so a call of a method from another file's `impl` is not seen.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// The modules of src/. Each may use only those before it.
#[rustfmt::skip]
const LIBRARY: &[&str] = &[
    "error", "units", "atomic", "endings", "npy", "shard", "quadrature",
    "device", "orbit", "teukolsky", "flux", "records", "table", "inspiral", "modes", "signal",
    "batch", "select", "plot", "cli",
];
/// The same for kernels/src/.
const KERNELS: &[&str] = &[
    "number",
    "dispatch",
    "peak",
    "teukolsky",
    "inspiral",
    "strain",
    "folded_strain",
    "transform",
    "survey",
];

#[test]
fn the_library_keeps_its_layout() {
    let faults = Sources::read("src").faults(LIBRARY);
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_kernels_keep_their_layout() {
    let faults = Sources::read("kernels/src").faults(KERNELS);
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn faults_are_found_behind_re_exports_and_in_bodies() {
    let mut sources = Sources::default();
    sources.add("", "mod high; mod low; pub use high::{Top as Renamed};");
    sources.add("high", "mod a; mod b; pub use a::Top; pub use self::b::helper;");
    sources.add(
        "high::a",
        "use super::helper; use crate::low; pub(in crate::high) struct Top; mod inner { use super::Top; }",
    );
    sources.add("high::b", "pub fn helper() { dbg!(super::a::Top); }");
    sources.add("low", "use crate::{Renamed}; #[cfg(test)] mod tests { use crate::high::helper; }");
    sources.add("stray", "// use crate::low;");
    let expected = [
        "high::a and high::b import each other",
        "high::a and low import each other",
        "low imports high::a, which is above it",
        "stray has no place in the order",
    ];
    assert_eq!(sources.faults(&["low", "high"]), BTreeSet::from(expected.map(String::from)));
}

/// The segments of a path, such as `["table", "plan"]`. The crate's root has none.
type Segments = Vec<String>;

/// The files of a crate, by the paths of their modules.
#[derive(Default)]
struct Sources {
    files: BTreeMap<Segments, File>,
}

impl Sources {
    fn read(folder: &str) -> Self {
        let mut sources = Self::default();
        sources.add_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), "");
        assert!(sources.imports().len() > sources.files.len(), "too few imports were found in {folder}");
        sources
    }

    fn add_folder(&mut self, folder: &Path, module: &str) {
        for entry in folder.read_dir().unwrap() {
            let path = entry.unwrap().path();
            let stem = path.file_stem().unwrap().to_str().unwrap();
            let child = format!("{module}::{stem}");
            if path.is_dir() {
                self.add_folder(&path, &child);
            } else if path.extension().is_some_and(|extension| extension == "rs") && child != "::main" {
                let own = if stem == "mod" || child == "::lib" { module } else { &child };
                self.add(own, &std::fs::read_to_string(&path).unwrap());
            }
        }
    }

    fn add(&mut self, module: &str, text: &str) {
        let mut file = File::default();
        file.scan(text.parse().unwrap());
        self.files
            .insert(module.split("::").filter(|name| !name.is_empty()).map(String::from).collect(), file);
    }

    /// The file that defines what `path` names within `module`, unless that is in another crate.
    fn resolve(&self, module: &[String], path: &[String]) -> Option<Segments> {
        let Some((first, rest)) = path.split_first() else { return Some(module.to_vec()) };
        let child = [module, std::slice::from_ref(first)].concat();
        let imported = self.files[module].names.get(first);
        // A function can have the name of its module. Only the module can be followed by more.
        let is_child = self.files.contains_key(&child) && (imported.is_none() || !rest.is_empty());
        match (first.as_str(), imported) {
            ("crate", _) => self.resolve(&[], rest),
            ("self", _) => self.resolve(module, rest),
            ("super", _) => self.resolve(&module[..module.len() - 1], rest),
            _ if is_child => self.resolve(&child, rest),
            (_, Some(target)) if target[0] == *first && !self.files.contains_key(&child) => None,
            (_, Some(target)) => self.resolve(module, &[target, rest].concat()),
            (_, None) => Some(module.to_vec()),
        }
    }

    /// Each pair of a file and another file that it uses.
    fn imports(&self) -> BTreeSet<(Segments, Segments)> {
        let mut imports = BTreeSet::new();
        for (module, file) in &self.files {
            let used = file.paths.iter().filter_map(|path| self.resolve(module, path));
            imports.extend(used.filter(|used| used != module).map(|used| (module.clone(), used)));
        }
        imports
    }

    fn faults(&self, order: &[&str]) -> BTreeSet<String> {
        // The root is above everything.
        let height = |module: &Segments| match module.first() {
            Some(top) => order.iter().position(|name| name == top),
            None => Some(order.len()),
        };
        let mut faults = BTreeSet::new();
        for module in self.files.keys().filter(|module| height(module).is_none()) {
            faults.insert(format!("{} has no place in the order", module[0]));
        }
        let imports = self.imports();
        for (user, used) in &imports {
            let [user_name, used_name] = [user, used].map(|module| name(module));
            if height(user).is_some() && height(used) > height(user) {
                faults.insert(format!("{user_name} imports {used_name}, which is above it"));
            }
            if user < used && imports.contains(&(used.clone(), user.clone())) {
                faults.insert(format!("{user_name} and {used_name} import each other"));
            }
        }
        faults
    }
}

fn name(module: &[String]) -> String {
    if module.is_empty() { "the root".to_owned() } else { module.join("::") }
}

/// What one file names, as it is written there.
#[derive(Default)]
struct File {
    /// Every path, in a `use` or in the code.
    paths: Vec<Segments>,
    /// The names that its `use` items bring in.
    names: BTreeMap<String, Segments>,
}

impl File {
    fn scan(&mut self, stream: TokenStream) {
        let tokens: Vec<TokenTree> = stream.into_iter().collect();
        let mut rest = &tokens[..];
        while let Some(token) = rest.first() {
            let mut length = 1;
            match token {
                TokenTree::Group(_) if is_test_attribute(token) => length = item_length(rest),
                // The path in `pub(in path)` is not an import.
                TokenTree::Group(group) if group.to_string().starts_with("(in ") => {}
                TokenTree::Group(group) => self.scan(group.stream()),
                TokenTree::Ident(word) if word == "mod" => {
                    if let [_, _, TokenTree::Group(body), ..] = rest {
                        self.scan_inline_module(body.stream());
                        length = 3;
                    }
                }
                TokenTree::Ident(word) if word == "use" => {
                    length = rest.iter().position(|token| is_symbol(token, ';')).unwrap_or(1);
                    self.scan_use(&[], &rest[1..length]);
                }
                TokenTree::Ident(_) => {
                    let path = leading_path(rest);
                    length = 3 * path.len() - 2;
                    if path.len() > 1 {
                        self.paths.push(path);
                    }
                }
                _ => {}
            }
            rest = &rest[length..];
        }
    }

    /// Within `mod name { … }`, `super` is this file.
    fn scan_inline_module(&mut self, body: TokenStream) {
        let mut inner = Self::default();
        inner.scan(body);
        for mut path in inner.paths {
            if path[0] == "super" {
                path[0] = "self".to_owned();
            }
            self.paths.push(path);
        }
    }

    /// One tree of a `use`, such as `a::{b, c as d}`, that follows `prefix`.
    fn scan_use(&mut self, prefix: &[String], tree: &[TokenTree]) {
        let mut path = [prefix, &leading_path(tree)].concat();
        match tree.last() {
            Some(TokenTree::Group(group)) => {
                let tokens: Vec<TokenTree> = group.stream().into_iter().collect();
                for branch in tokens.split(|token| is_symbol(token, ',')) {
                    self.scan_use(&path, branch);
                }
            }
            Some(TokenTree::Ident(last)) => {
                path.pop_if(|segment| segment == "self");
                let name = if last == "self" { path[path.len() - 1].clone() } else { last.to_string() };
                self.names.insert(name, path.clone());
                self.paths.push(path);
            }
            Some(_glob) => self.paths.push(path),
            None => {}
        }
    }
}

/// The words of `a::b::c` at the start of `tokens`.
fn leading_path(mut tokens: &[TokenTree]) -> Segments {
    let mut path = Vec::new();
    while let [TokenTree::Ident(word), rest @ ..] = tokens {
        path.push(word.to_string());
        match rest {
            [first, second, rest @ ..] if is_symbol(first, ':') && is_symbol(second, ':') => tokens = rest,
            _ => break,
        }
    }
    path
}

fn is_symbol(token: &TokenTree, symbol: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == symbol)
}

fn is_test_attribute(token: &TokenTree) -> bool {
    let text = token.to_string().replace(' ', "");
    text == "[cfg(test)]" || text.starts_with("[cfg(all(test,")
}

/// The number of tokens up to the semicolon or the braces that end an item.
fn item_length(tokens: &[TokenTree]) -> usize {
    let is_end = |token: &TokenTree| match token {
        TokenTree::Group(group) => group.delimiter() == Delimiter::Brace,
        _ => is_symbol(token, ';'),
    };
    tokens.iter().position(is_end).map_or(tokens.len(), |end| end + 1)
}
