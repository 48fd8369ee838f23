//! The examples in the README and under docs/ run, and print what they claim to.

use std::os::unix::fs::symlink;
use std::path::PathBuf;

use crate::kit::files::{entries, read, root};
use crate::support::{Folder, commands};

fn pages() -> Vec<(PathBuf, String)> {
    let folders = ["docs", "docs/formats", "docs/courses"];
    let paths = folders.iter().flat_map(|folder| entries(&root().join(folder), ".md"));
    let with_text = |path| (PathBuf::clone(&path), String::from_utf8(read(&path)).unwrap());
    paths
        .chain(["README.md", "CHANGELOG.md", "CONTRIBUTING.md"].map(|name| root().join(name)))
        .map(with_text)
        .collect()
}

/// The commands of a page's `console` blocks, each with the lines shown after it.
fn examples(page: &str) -> Vec<(&str, String)> {
    let blocks = page.split("```console\n").skip(1).filter_map(|rest| rest.split("```").next());
    let mut examples: Vec<(&str, String)> = Vec::new();
    for line in blocks.flat_map(str::lines) {
        match line.strip_prefix("$ ") {
            Some(command) => examples.push((command, String::new())),
            None => examples.last_mut().unwrap().1 += &format!("{line}\n"),
        }
    }
    examples
}

#[test]
fn console_examples_print_what_is_shown() {
    let mut commands_run = 0;
    for (path, page) in pages() {
        // Like a checkout after `make`.
        let folder = Folder::new();
        symlink(root().join("testdata"), folder.path("testdata")).unwrap();
        for program in ["zap", "zaplab", "fzap"] {
            symlink(commands().join(program), folder.path(program)).unwrap();
        }
        for (command, shown) in examples(&page) {
            // No example may depend on the machine's speed.
            let unhurried = |text: &str| text.replace("zaplab test ", "zaplab test --timeout 100 ");
            let (output, shown) =
                (folder.shell(&unhurried(command)).output().unwrap(), unhurried(&shown));
            let printed = [&output.stderr[..], &output.stdout].concat();
            // The systems' od commands space their columns differently.
            let tidy = |text: &str| match command.contains("| od ") {
                true => Vec::from_iter(text.split_whitespace()).join(" "),
                false => text.trim_end().into(),
            };
            assert_eq!(
                tidy(&String::from_utf8_lossy(&printed)),
                tidy(&shown),
                "{}: {command}",
                path.display()
            );
            assert!(output.status.success() || !shown.is_empty(), "{}: {command}", path.display());
            commands_run += 1;
        }
    }
    assert!(commands_run > 30);
}

#[test]
fn links_lead_somewhere() {
    for (path, page) in pages() {
        for link in page.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            assert!(path.with_file_name(link).exists(), "{}: {link}", path.display());
        }
    }
}

#[test]
fn the_readme_s_picture_is_what_zaplab_draws() {
    let picture = read(root().join("docs/tree.svg"));
    Folder::new().run("zaplab tree --as svg --text abracadabra").assert().stdout(picture);
}
