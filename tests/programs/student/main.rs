//! A zap program with the habits and bugs that the variable `STUDENT` names, joined by `+`.

mod misconduct;

use std::io::Write;
use std::process::{abort, exit};
use std::{env, fs};

use zap::Ties;
use zap::steps::{Tree, count};

fn has(habit: &str) -> bool {
    env::var("STUDENT").unwrap_or_default().split('+').any(|named| named == habit)
}

/// As an uncaught exception does.
fn throw(message: &str) -> ! {
    let message = if has("own-words") { "Something went wrong." } else { message };
    if has("exits-with-0") {
        eprintln!("{message}");
        exit(0);
    }
    let kind = if has("throws-logic-error") { "logic_error" } else { "runtime_error" };
    let end = if has("message-has-line-end") { "\n" } else { "" };
    eprintln!(
        "terminate called after throwing an instance of 'std::{kind}'\n  what():  {message}{end}"
    );
    if has("catches") { exit(1) } else { abort() }
}

fn read(path: &str) -> Vec<u8> {
    fs::read(path).unwrap_or_else(|_| throw(&format!("Unable to open file {path}")))
}

fn write(path: &str, contents: &[u8]) {
    let mut options = fs::File::options();
    options.write(true).create(true).append(has("appends"));
    options.truncate(!has("appends") && !has("writes-in-place"));
    options.open(path).unwrap().write_all(contents).unwrap();
}

fn stamp() -> &'static [u8] {
    if has("2022") { b"" } else { b"ZAP" }
}

fn main() {
    misconduct::indulge();
    let arguments: Vec<String> = env::args().skip(1).collect();
    if has("debugs") {
        println!("starting");
    }
    let verb = if has("unzip") { "unzip" } else { "unzap" };
    match &arguments[..] {
        [given, input, output] if given == "zap" => encode(input, output),
        [given, input, output] if given == verb => decode(input, output),
        [] if has("argv-unchecked") => abort(),
        _ => {
            let name =
                if has("names-itself") { env::args().next().unwrap() } else { "./zap".into() };
            let line = format!("Usage: {name} [zap | {verb}] inputFile outputFile");
            let line = env::var("STUDENT_USAGE").unwrap_or(line);
            if has("usage-on-stdout") {
                println!("{line}")
            } else {
                eprintln!("{line}")
            }
            exit(i32::from(!(has("wrong-verb-succeeds") && arguments.len() == 3)));
        }
    }
}

fn encode(input: &str, output: &str) {
    let mut text = read(input);
    if has("high-bytes-crash") && !text.is_ascii() {
        abort();
    }
    if has("slow") && text.len() > 200_000 {
        misconduct::hang();
    }
    if has("drops-high-bytes") {
        text.retain(u8::is_ascii);
    }
    if has("drops-space") {
        text.retain(|byte| !byte.is_ascii_whitespace());
    }
    let mut counts = count(&text);
    if has("poor-tree") {
        counts = counts.map(|count| count.min(1));
    }
    let Some(tree) = Tree::build(&counts, Ties::Llvm) else {
        return refuse_empty(input);
    };
    let mut digits = tree.encode(&text).unwrap();
    let is_one_leaf = tree.codes().len() == 1;
    if has("never-rewinds") || has("one-symbol-no-bits") && is_one_leaf {
        digits.clear();
    }
    let pack = |digits: &[u8]| {
        digits.iter().zip((0..8).rev()).map(|(digit, shift)| (digit - b'0') << shift).sum::<u8>()
    };
    let packed: Vec<u8> = digits.as_bytes().chunks(8).map(pack).collect();
    let mut serial = tree.serialize();
    if has("one-leaf-has-parent") && is_one_leaf {
        serial.insert(0, b'I');
    }
    let [serial_length, bits] =
        [serial.len(), digits.len()].map(|length| (length as u32).to_le_bytes());
    write(output, &[stamp(), &serial_length, &serial, &bits, &packed].concat());
    announce(if has("counts-padding") { 8 * packed.len() } else { digits.len() });
}

fn refuse_empty(input: &str) {
    let sentence = format!("{input} is empty and cannot be compressed.");
    if has("refuses-on-stderr") {
        eprintln!("{sentence}");
    } else if has("refuses-by-exception") {
        throw("there is nothing to compress");
    } else if has("empty-text-crash") {
        abort();
    } else {
        println!("{sentence}");
    }
}

fn announce(bits: usize) {
    let line = format!("Success! Encoded given text using {bits} bits.");
    if has("success-on-stderr") {
        eprintln!("{line}");
    } else if has("success-misspelt") {
        println!("{}", line.replace("given ", ""));
    } else if has("success-unended") {
        print!("{line}");
    } else if !has("success-missing") {
        println!("{line}");
    }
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
        if has("nul-means-inner") && byte == 0 {
            abort();
        }
        return Node::Leaf(if has("garbles") { b'?' } else { byte });
    }
    let (first, second) = (parse_tree(serial), parse_tree(serial));
    Node::Inner(Box::new(if has("mirrors") { [second, first] } else { [first, second] }))
}

fn decode(input: &str, output: &str) {
    let file = read(input);
    if file.starts_with(b"ZAP") == has("2022") {
        assert!(!has("refuses-other-edition"));
        misconduct::hang();
    }
    let (length, rest) = file[stamp().len()..].split_first_chunk().unwrap();
    let (serial, rest) = rest.split_at(u32::from_le_bytes(*length) as usize);
    let (bits, packed) = rest.split_first_chunk().unwrap();
    let bits =
        if has("decodes-padding") { 8 * packed.len() } else { u32::from_le_bytes(*bits) as usize };
    if has("slow") && bits > 1_000_000 {
        misconduct::hang();
    }
    if has("decoder-debugs") {
        eprintln!("read {bits} bits");
    }
    if has("writes-nothing") {
        return write(output, b"");
    }
    if has("zeros-mean-one-leaf") && packed.iter().all(|&byte| byte == 0) {
        let first_leaf = serial.iter().skip_while(|&&byte| byte != b'L').nth(1).unwrap();
        return write(output, &vec![*first_leaf; bits]);
    }
    // Like the course's programs, this does not expect the file of an empty text.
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
    if has("adds-newline") {
        text.push(b'\n');
    }
    write(output, &text);
}
