//! The layout that docs/architecture.md describes.

use std::collections::BTreeSet;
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

/// The modules that `code` names directly under `parent`, which is a path such as `crate::format`.
fn named_under(code: &str, parent: &str) -> Vec<String> {
    let first_word = |text: &str| {
        let text = text.trim_start();
        let length = text.find(|next: char| !next.is_alphanumeric() && next != '_');
        text[..length.unwrap_or(text.len())].to_owned()
    };
    let mut names = Vec::new();
    for rest in code.split(&format!("{parent}::")).skip(1) {
        match rest.strip_prefix('{') {
            Some(list) => names.extend(list.split('}').next().unwrap().split(',').map(first_word)),
            None => names.push(first_word(rest)),
        }
    }
    names
}

#[test]
fn lab_and_grade_see_the_formats_only_through_their_face() {
    const FACE: [&str; 6] = ["bits", "coding", "parts", "detect", "detect_strictly", "Direction"];
    let mut seen = Vec::new();
    for folder in ["src/lab", "src/grade", "src/cli/zaplab"] {
        for (path, code) in sources(&root().join(folder)) {
            assert!(!code.contains("kernel::"), "{} imports a kernel", path.display());
            for name in named_under(&code, "crate::format") {
                assert!(FACE.contains(&&*name), "{}: crate::format::{name}", path.display());
                seen.push(name);
            }
        }
    }
    assert!(seen.iter().any(|name| name == "parts"));
}

#[test]
fn zap_and_fzap_import_nothing_from_lab() {
    let zaplab = root().join("src/cli/zaplab");
    for (path, code) in sources(&root().join("src/cli")) {
        let uses_lab = code.contains("crate::lab") || code.contains("crate::grade");
        assert!(!uses_lab || path.starts_with(&zaplab), "{}", path.display());
    }
}

/// The first sign in `code` that it depends on the operating system.
fn sign_of_a_system(code: &str) -> Option<String> {
    for mark in ["target_os", "target_family", "std::os::", "libc::", "rustix::", "windows_sys::"] {
        if code.contains(mark) {
            return Some(mark.into());
        }
    }
    for opening in ["cfg(", "cfg!(", "cfg_attr("] {
        for rest in code.split(opening).skip(1) {
            let condition = rest.split([']', ';', '{']).next().unwrap();
            let mut words = condition.split(|sign: char| !sign.is_alphanumeric() && sign != '_');
            if words.any(|word| word == "unix" || word == "windows") {
                return Some(format!("{opening}{condition}"));
            }
        }
    }
    None
}

#[test]
fn only_os_knows_the_system() {
    assert!(sign_of_a_system("#[cfg(any(test, windows))] fn f() { a.windows(2); }").is_some());
    assert_eq!(sign_of_a_system("#[cfg(test)] fn f() { a.windows(2); }"), None);
    for level in LEVELS.iter().filter(|&&level| level != "os") {
        for (path, code) in sources(&root().join("src").join(level)) {
            assert_eq!(sign_of_a_system(&code), None, "{}", path.display());
        }
    }
}

/// The long flags in the help of `command`, and of every subcommand below it.
fn flags_of(command: &str) -> BTreeSet<String> {
    let output = Folder::new().run(&format!("{command} --help")).assert().success();
    let help = String::from_utf8(output.get_output().stdout.clone()).unwrap();
    let words = help.split(|sign: char| !sign.is_ascii_alphanumeric() && sign != '-');
    let mut flags: BTreeSet<_> =
        words.filter(|word| word.starts_with("--") && word.len() > 2).map(String::from).collect();
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    for line in listed.take_while(|line| !line.is_empty()) {
        let name = line.split_whitespace().next().unwrap();
        if name != "help" {
            flags.extend(flags_of(&format!("{command} {name}")));
        }
    }
    flags
}

#[test]
fn only_cli_names_a_flag() {
    let mut flags: BTreeSet<_> = ["zap", "fzap", "zaplab"].into_iter().flat_map(flags_of).collect();
    for known in ["--original", "--rm", "--first"] {
        assert!(flags.contains(known), "{known}");
    }
    // The grader gives flags of these names to other programs, such as valgrind.
    for shared in ["--help", "--quiet", "--version"] {
        flags.remove(shared);
    }
    for level in &LEVELS[1..] {
        for (path, code) in sources(&root().join("src").join(level)) {
            for word in code.split(|sign: char| !sign.is_ascii_alphanumeric() && sign != '-') {
                assert!(!flags.contains(word), "{}: {word}", path.display());
            }
        }
    }
}
