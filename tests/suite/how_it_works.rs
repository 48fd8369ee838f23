//! The tables in docs/how-it-works.md are right, and the functions that it names exist. Its
//! commands and links are tested with those of the other pages.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::kit::data::{prose, varied};
use crate::kit::files::{read, root};
use crate::support::{Folder, commands};
use zap::Ties;
use zap::steps::{Tree, count};

const TEXT: &[u8] = b"BaNana";

fn text_of(path: &str) -> String {
    String::from_utf8(read(root().join("docs").join(path))).unwrap()
}

fn page() -> String {
    text_of("how-it-works.md")
}

fn tree() -> Tree {
    Tree::build(&count(TEXT), Ties::default()).unwrap()
}

#[test]
fn the_queue_ends_in_the_tree_that_zap_builds() {
    let leaves = (0..=u8::MAX).zip(count(TEXT)).filter(|&(_, count)| count > 0);
    let leaf = |(byte, count)| Reverse((count, usize::from(byte), char::from(byte).to_string()));
    let mut queue = BinaryHeap::from_iter(leaves.map(leaf));
    let (mut rows, mut age) = (String::new(), 256);
    while queue.len() > 1 {
        let waiting = queue.clone().into_sorted_vec().into_iter().rev();
        let waiting = waiting.map(|Reverse((weight, _, shape))| format!("`{shape}` {weight}"));
        let [left, right] = [(); 2].map(|()| queue.pop().unwrap().0);
        let (weight, shape) = (left.0 + right.0, format!("({} {})", left.2, right.2));
        rows += &format!("| {} | `{shape}` {weight} |\n", Vec::from_iter(waiting).join(", "));
        queue.push(Reverse((weight, age, shape)));
        age += 1;
    }
    assert!(page().contains(&rows), "{rows}");
    let serial = queue.pop().unwrap().0.2.into_bytes().into_iter().flat_map(|sign| match sign {
        b'(' => vec![b'I'],
        b' ' | b')' => vec![],
        byte => vec![b'L', byte],
    });
    assert_eq!(Vec::from_iter(serial), tree().serialize());
}

#[test]
fn the_word_fills_as_shown() {
    let row = |end: usize| {
        let [code, word] =
            [&TEXT[end..=end], &TEXT[..=end]].map(|text| tree().encode(text).unwrap());
        format!("| `{}` | {code} | {word} |\n", char::from(TEXT[end]))
    };
    let rows = String::from_iter((0..TEXT.len()).map(row));
    assert!(page().contains(&rows), "{rows}");
}

#[test]
fn the_parts_of_the_file_add_up_to_it() {
    let page = page();
    let rows = page.split_once("| bytes | meaning |").unwrap().1.lines().skip(2);
    let digits = rows.map_while(|row| row.split('`').nth(1)).flat_map(str::split_whitespace);
    let bytes = digits.map(|digits| u8::from_str_radix(digits, 16).unwrap());
    assert_eq!(Vec::from_iter(bytes), zap::compress(TEXT));

    let every_byte = Vec::from_iter(0..=u8::MAX);
    let largest_header = zap::compress(&every_byte).len() - every_byte.len();
    assert!(page.contains(&format!("more than {largest_header} bytes")));
}

/// A link such as [`Tree::build`](../src/huffman/build.rs) must lead to the file that defines it.
#[test]
fn each_name_is_defined_where_its_link_leads() {
    let page = page();
    let links = page.split("[`").skip(1).map(|rest| rest.split_once(')').unwrap().0);
    let links = Vec::from_iter(links.map(|link| link.split_once("`](").unwrap()));
    assert!(links.len() > 15);
    for (name, path) in links {
        let source = text_of(path);
        let defines = |keyword: &str, word: &str| {
            ["(", "<", " "].iter().any(|next| source.contains(&format!("{keyword} {word}{next}")))
        };
        for part in name.trim_start_matches("zap::").split("::") {
            let is_defined = path.ends_with(&format!("/{part}.rs"))
                || ["fn", "struct", "enum", "impl", "impl<S>"]
                    .iter()
                    .any(|keyword| defines(keyword, part));
            assert!(is_defined, "{name}: {path} does not define {part}");
        }
    }
}

#[test]
fn the_plain_example_is_a_whole_zap() {
    let plain = commands().join("examples/plain");
    let mut rng = fastrand::Rng::with_seed(1);
    let varied = (0..20).map(|round| varied(&mut rng, round * round * 50));
    for text in [TEXT.into(), b"aaa".into(), prose(100_000)].into_iter().chain(varied) {
        let folder = Folder::with("in", &text);
        let run = |arguments: &str| {
            let mut command = assert_cmd::Command::new(&plain);
            command.args(arguments.split(' ')).current_dir(folder.path("")).assert().success()
        };
        let success_line = folder.run("zap zap in right").output().unwrap().stdout;
        run("zap in packed").stdout(success_line);
        run("unzip right copy").stdout("");
        assert!(folder.read("packed") == folder.read("right") && folder.read("copy") == text);
    }
    let mut test = Folder::new().run("zaplab test --timeout 100");
    test.arg(plain).current_dir(root()).assert().success();
}
