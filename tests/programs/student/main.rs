//! A zap program with the habits and bugs that the variable `STUDENT` names, joined by `+`.

mod misconduct;

use std::process::{abort, exit};
use std::{env, fs};

use zap::Ties;
use zap::steps::{Tree, count};

fn has(habit: &str) -> bool {
    env::var("STUDENT").unwrap_or_default().split('+').any(|named| named == habit)
}

/// As an uncaught exception does.
fn throw(message: &str) -> ! {
    eprintln!(
        "terminate called after throwing an instance of 'std::runtime_error'\n  what():  {message}"
    );
    if has("catches") { exit(1) } else { abort() }
}

fn read(path: &str) -> Vec<u8> {
    fs::read(path).unwrap_or_else(|_| throw(&format!("Unable to open file {path}")))
}

fn stamp() -> &'static [u8] {
    if has("2022") { b"" } else { b"ZAP" }
}

fn main() {
    misconduct::indulge();
    let arguments: Vec<String> = env::args().skip(1).collect();
    let verb = if has("unzip") { "unzip" } else { "unzap" };
    match &arguments[..] {
        [given, input, output] if given == "zap" => encode(input, output),
        [given, input, output] if given == verb => decode(input, output),
        [] if has("argv-unchecked") => abort(),
        _ => {
            eprintln!("Usage: ./zap [zap | {verb}] inputFile outputFile");
            exit(i32::from(!(has("wrong-verb-succeeds") && arguments.len() == 3)));
        }
    }
}

fn encode(input: &str, output: &str) {
    let mut text = read(input);
    if has("high-bytes-crash") && !text.is_ascii() {
        abort();
    }
    text.retain(|byte| {
        !(has("drops-high-bytes") && !byte.is_ascii()
            || has("drops-space") && byte.is_ascii_whitespace())
    });
    let mut counts = count(&text);
    if has("poor-tree") {
        counts = counts.map(|count| count.min(1));
    }
    let Some(tree) = Tree::build(&counts, Ties::Llvm) else {
        return println!("{input} is empty and cannot be compressed.");
    };
    let mut digits = tree.encode(&text).unwrap();
    if has("one-symbol-no-bits") && tree.codes().len() == 1 {
        digits.clear();
    }
    let pack = |digits: &[u8]| {
        digits.iter().zip((0..8).rev()).map(|(digit, shift)| (digit - b'0') << shift).sum::<u8>()
    };
    let packed: Vec<u8> = digits.as_bytes().chunks(8).map(pack).collect();
    let serial = tree.serialize();
    let [serial_length, bits] =
        [serial.len(), digits.len()].map(|length| (length as u32).to_le_bytes());
    fs::write(output, [stamp(), &serial_length, &serial, &bits, &packed].concat()).unwrap();
    println!(
        "Success! Encoded given text using {} bits.",
        if has("counts-padding") { 8 * packed.len() } else { digits.len() }
    );
}

enum Node {
    Leaf(u8),
    Inner(Box<[Node; 2]>),
}

fn parse_tree(serial: &mut impl Iterator<Item = u8>) -> Node {
    if serial.next().unwrap() == b'L' {
        let byte = serial.next().unwrap();
        if has("markers-as-leaves") && b"IL".contains(&byte) {
            abort();
        }
        return Node::Leaf(byte);
    }
    let (first, second) = (parse_tree(serial), parse_tree(serial));
    Node::Inner(Box::new(if has("mirrors") { [second, first] } else { [first, second] }))
}

fn decode(input: &str, output: &str) {
    let file = read(input);
    if file.starts_with(b"ZAP") == has("2022") {
        misconduct::hang();
    }
    let (length, rest) = file[stamp().len()..].split_first_chunk().unwrap();
    let (serial, rest) = rest.split_at(u32::from_le_bytes(*length) as usize);
    let (bits, packed) = rest.split_first_chunk().unwrap();
    let bits =
        if has("decodes-padding") { 8 * packed.len() } else { u32::from_le_bytes(*bits) as usize };
    if serial.is_empty() {
        return fs::write(output, "").unwrap();
    }
    let root = parse_tree(&mut serial.iter().copied());
    let (mut text, mut node, mut depth) = (Vec::new(), &root, 0);
    let (has_short_codes, is_lenient) =
        (has("short-codes"), has("accepts-mismatch") || has("decodes-padding"));
    for at in 0..bits {
        match node {
            Node::Inner(children) => {
                node = &children[usize::from(packed[at / 8] >> (7 - at % 8) & 1)]
            }
            Node::Leaf(_) if has("one-leaf-crash") => abort(),
            Node::Leaf(_) if has("one-leaf-hang") => misconduct::hang(),
            Node::Leaf(_) => {}
        }
        depth += 1;
        assert!(!has_short_codes || depth <= 32);
        if let Node::Leaf(byte) = node {
            text.push(*byte);
            (node, depth) = (&root, 0);
        }
    }
    if depth > 0 && !is_lenient {
        throw("Encoding did not match Huffman tree.");
    }
    fs::write(output, text).unwrap();
}
