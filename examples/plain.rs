//! All of zap and unzip, written in the plain way and with no use of the library. It writes the same
//! bytes as `zap`, only more slowly. The steps have the names that the CS 15 handout gives them.
//!
//!     cargo run --example plain -- zap story.txt story.zap
//!     cargo run --example plain -- unzip story.zap copy.txt

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::process::ExitCode;

const CUT_SHORT: &str = "The zap file is cut short.";
const BAD_TREE: &str = "The tree is malformed.";

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum HuffmanTreeNode {
    Leaf(u8),
    /// The left child, and then the right.
    Inner(Box<[HuffmanTreeNode; 2]>),
}
use HuffmanTreeNode::{Inner, Leaf};

/// A path from the root, as the lowest `length` bits of `bits`. Left is 0, and right is 1.
#[derive(Clone, Copy, Default)]
struct Code {
    bits: u64,
    length: u32,
}

/// How often each of the 256 byte values occurs.
fn count_freqs(text: &[u8]) -> [u64; 256] {
    let mut freqs = [0; 256];
    for &byte in text {
        freqs[usize::from(byte)] += 1;
    }
    freqs
}

/// Joins the two lightest trees until one is left. An empty text has no tree.
fn build_tree(freqs: [u64; 256]) -> Option<HuffmanTreeNode> {
    // This order does the job of the handout's NodeComparator. Tuples compare by their first part,
    // the weight, and equal weights by the second, so that the oldest tree comes out first. A
    // BinaryHeap gives out its greatest item, so each is wrapped in Reverse.
    let mut queue = BinaryHeap::new();
    for (byte, freq) in (0..=u8::MAX).zip(freqs).filter(|&(_, freq)| freq > 0) {
        queue.push(Reverse((freq, usize::from(byte), Leaf(byte))));
    }
    let mut birth = 256;
    loop {
        let Reverse((left_freq, _, left)) = queue.pop()?;
        let Some(Reverse((right_freq, _, right))) = queue.pop() else { return Some(left) };
        queue.push(Reverse((left_freq + right_freq, birth, Inner(Box::new([left, right])))));
        birth += 1;
    }
}

/// Notes the code of each leaf under `node`, which `path` leads to.
fn generate_codes(node: &HuffmanTreeNode, path: Code, codes: &mut [Code; 256]) {
    match node {
        // A tree that is one leaf has no edges, but its byte still needs a code, and gets 0.
        Leaf(byte) => codes[usize::from(*byte)] = Code { length: path.length.max(1), ..path },
        Inner(children) => {
            for (bit, child) in (0..).zip(children.iter()) {
                let path = Code { bits: (path.bits << 1) | bit, length: path.length + 1 };
                generate_codes(child, path, codes);
            }
        }
    }
}

/// The tree in preorder: `I` for an inner node, and `L` and the byte for a leaf.
fn serialize_tree(node: &HuffmanTreeNode) -> Vec<u8> {
    match node {
        Leaf(byte) => vec![b'L', *byte],
        Inner(children) => {
            [vec![b'I'], serialize_tree(&children[0]), serialize_tree(&children[1])].concat()
        }
    }
}

/// Reads one tree from the start of `serial`, and moves `serial` past it.
fn deserialize_tree(serial: &mut &[u8]) -> Result<HuffmanTreeNode, &'static str> {
    match take(serial, 1).or(Err(BAD_TREE))? {
        b"L" => Ok(Leaf(take(serial, 1).or(Err(BAD_TREE))?[0])),
        b"I" => Ok(Inner(Box::new([deserialize_tree(serial)?, deserialize_tree(serial)?]))),
        _ => Err(BAD_TREE),
    }
}

/// The zap file for `text`, and how many bits its codes take.
fn encoder(text: &[u8]) -> Result<(Vec<u8>, u32), &'static str> {
    let (freqs, mut codes) = (count_freqs(text), [Code::default(); 256]);
    let tree = build_tree(freqs);
    tree.iter().for_each(|root| generate_codes(root, Code::default(), &mut codes));
    let serial = tree.as_ref().map(serialize_tree).unwrap_or_default();
    let bits: u64 = freqs.iter().zip(codes).map(|(freq, code)| freq * u64::from(code.length)).sum();
    let bits = u32::try_from(bits).or(Err("The text is too large for a zap file."))?;
    let serial_length = (serial.len() as u32).to_le_bytes();
    let mut file = [b"ZAP", &serial_length[..], &serial, &bits.to_le_bytes()].concat();

    // The lowest `waiting` bits of `word` have yet to be written. There are at most 7 left over,
    // and no code of a text that fits the format has over 45, so 64 bits always hold them.
    let (mut word, mut waiting) = (0u64, 0);
    for &byte in text {
        let code = codes[usize::from(byte)];
        (word, waiting) = ((word << code.length) | code.bits, waiting + code.length);
        while waiting >= 8 {
            waiting -= 8;
            file.push((word >> waiting) as u8);
        }
    }
    if waiting > 0 {
        file.push((word << (8 - waiting)) as u8);
    }
    Ok((file, bits))
}

/// The text that a zap file holds.
fn decoder(file: &[u8]) -> Result<Vec<u8>, &'static str> {
    let rest = &mut file.strip_prefix(b"ZAP").ok_or("This is not a zap file.")?;
    let serial_length = take_number(rest)?;
    let (mut serial, bits) = (take(rest, serial_length)?, take_number(rest)?);
    let packed = take(rest, bits.div_ceil(8))?;
    if serial.is_empty() && bits == 0 {
        return Ok(Vec::new());
    }
    // No tree of 256 leaves is longer than this, and a longer one could overflow the stack.
    let root = if serial_length <= 767 { deserialize_tree(&mut serial)? } else { Err(BAD_TREE)? };
    let (mut text, mut node) = (Vec::new(), &root);
    for at in 0..bits {
        if let Inner(children) = node {
            node = &children[usize::from((packed[at / 8] >> (7 - at % 8)) & 1)];
        }
        if let Leaf(byte) = node {
            text.push(*byte);
            node = &root;
        }
    }
    if std::ptr::eq(node, &root) { Ok(text) } else { Err("Encoding did not match Huffman tree.") }
}

/// Gives the first `length` bytes of `rest`, and moves `rest` past them.
fn take<'a>(rest: &mut &'a [u8], length: usize) -> Result<&'a [u8], &'static str> {
    let (taken, after) = rest.split_at_checked(length).ok_or(CUT_SHORT)?;
    *rest = after;
    Ok(taken)
}

/// A number is stored in 4 bytes, with its lowest byte first.
fn take_number(rest: &mut &[u8]) -> Result<usize, &'static str> {
    Ok(take(rest, 4)?.iter().rev().fold(0, |number, &byte| (number << 8) | usize::from(byte)))
}

fn run(arguments: &[&str]) -> Result<(), String> {
    let &[verb @ ("zap" | "unzip"), input, output] = arguments else {
        return Err("Usage: ./zap [zap | unzip] inputFile outputFile".into());
    };
    let data = std::fs::read(input).or(Err(format!("Unable to open file {input}")))?;
    let save =
        |bytes| std::fs::write(output, bytes).or(Err(format!("Unable to open file {output}")));
    if verb == "unzip" {
        return save(decoder(&data)?);
    }
    let (file, bits) = encoder(&data)?;
    save(file).map(|()| println!("Success! Encoded given text using {bits} bits."))
}

fn main() -> ExitCode {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let outcome = run(&Vec::from_iter(arguments.iter().map(String::as_str)));
    outcome
        .inspect_err(|message| eprintln!("{message}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
