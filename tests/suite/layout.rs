//! The layout that docs/architecture.md describes.

use std::path::{Path, PathBuf};

use crate::kit::files::{entries, root};
use crate::support::Folder;

/// Each may import only those after it.
const LEVELS: [&str; 13] = [
    "cli", "grade", "lab", "blocks", "coder", "steps", "options", "format", "stream", "os",
    "value", "kernel", "huffman",
];

fn sources(path: &Path) -> Vec<(PathBuf, String)> {
    if path.is_dir() {
        return entries(path, "").iter().flat_map(|entry| sources(entry)).collect();
    }
    if path.extension().is_some_and(|extension| extension != "rs") {
        return Vec::new();
    }
    let path = path.with_extension("rs");
    let text = std::fs::read_to_string(&path).unwrap();
    let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
    vec![(path, code.collect())]
}

#[test]
fn imports_run_one_way() {
    for (rank, level) in LEVELS.iter().enumerate() {
        for (path, code) in sources(&root().join("src").join(level)) {
            for rest in code.split("crate::").skip(1) {
                let name = rest.split(|next: char| !next.is_alphanumeric()).next().unwrap();
                // The tests' data is there for the unit tests of any level.
                let is_allowed = LEVELS[rank..].contains(&name) || name == "kit";
                assert!(is_allowed, "{}: crate::{name}", path.display());
            }
        }
    }
}

#[test]
fn only_os_knows_the_system() {
    for level in LEVELS.iter().filter(|&&level| level != "os") {
        for (path, code) in sources(&root().join("src").join(level)) {
            for mark in ["(unix", "(windows", "target_os", "std::os::", "libc::", "rustix::"] {
                let is_method = mark == "(windows" && code.contains(".windows(");
                assert!(is_method || !code.contains(mark), "{}: {mark}", path.display());
            }
        }
    }
}

#[test]
fn only_cli_names_a_flag() {
    let help = |command: &str| {
        Folder::new().run(&format!("zaplab {command} --help")).output().unwrap().stdout
    };
    let help = String::from_utf8(["check", "grade", "tree"].map(help).concat()).unwrap();
    let words = help.split(|sign: char| !sign.is_ascii_alphabetic() && sign != '-');
    let flags = Vec::from_iter(words.filter(|word| word.starts_with("--")));
    assert!(flags.contains(&"--original"));
    for level in &LEVELS[1..] {
        for (path, code) in sources(&root().join("src").join(level)) {
            flags
                .iter()
                .for_each(|flag| assert!(!code.contains(flag), "{}: {flag}", path.display()));
        }
    }
}
