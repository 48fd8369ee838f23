//! The benchmark's data. What is not real is made from a fixed seed.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use fastrand::Rng;
use zap::Ties;
use zap::steps::Tree;

pub const BYTES: usize = 40_000_000;

pub struct Sample {
    pub name: String,
    pub data: Vec<u8>,
    /// The least ratios to Huff0 that we aim for, encoding and decoding.
    pub target: Option<[f64; 2]>,
}

/// English comes first.
pub fn standard() -> Vec<Sample> {
    let sample = |name: &str, data, target| Sample { name: name.into(), data, target };
    let base64 = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    vec![
        sample("English", english(), Some([1.3, 1.2])),
        sample("DNA", uniform(b"ACGT", usize::MAX), Some([1.5, 2.0])),
        sample("DNA in lines", uniform(b"ACGT", 60), Some([1.5, 2.0])),
        sample("base64", uniform(base64, usize::MAX), Some([1.5, 2.0])),
        sample("base64 in lines", uniform(base64, 76), Some([1.5, 2.0])),
        sample("skewed", skewed(), Some([1.5, 2.0])),
        sample("machine code", machine_code(), Some([1.0, 1.0])),
        sample("random", uniform(&Vec::from_iter(0..=255), usize::MAX), None),
    ]
}

fn stdout_of(command: &mut Command) -> Vec<u8> {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

fn english() -> Vec<u8> {
    stdout_of(Command::new("gzip").args(["-dc", "/usr/share/dictd/gcide.dict.dz"]))
}

/// The code section of the Rust compiler.
fn machine_code() -> Vec<u8> {
    let sysroot = stdout_of(Command::new("rustc").args(["--print", "sysroot"]));
    let libraries = PathBuf::from(String::from_utf8(sysroot).unwrap().trim()).join("lib");
    let mut paths = fs::read_dir(libraries).unwrap().map(|entry| entry.unwrap().path());
    let compiler = paths.find(|path| path.to_string_lossy().contains("librustc_driver")).unwrap();
    let section = tempfile::NamedTempFile::new().unwrap();
    let only_code = ["-O", "binary", "--only-section=.text"];
    stdout_of(Command::new("objcopy").args(only_code).arg(compiler).arg(section.path()));
    let mut code = fs::read(section.path()).unwrap();
    code.truncate(BYTES);
    code
}

fn uniform(alphabet: &[u8], line_length: usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(1);
    let is_line_end = |at: usize| at % line_length.saturating_add(1) == line_length;
    (0..BYTES)
        .map(|at| if is_line_end(at) { b'\n' } else { alphabet[rng.usize(..alphabet.len())] })
        .collect()
}

/// Nine tenths zeros. Among the rest, each value is three quarters as likely as the one before.
fn skewed() -> Vec<u8> {
    let mut rng = Rng::with_seed(2);
    let mut byte = || if rng.u8(..10) > 0 { 0 } else { (1.0 + rng.f64().log(0.75)) as u8 };
    (0..BYTES).map(|_| byte()).collect()
}

/// A zap file on which a wrong guess never falls into step, and the data in it.
///
/// All codes have 7 bits, so a look-up yields one byte, except two of 8 bits that start with
/// seven ones. Seven ones occur only in runs of 13, where a decoder in any phase meets exactly
/// one long code. So all phases shift together and stay apart, and the phase cannot be foreseen.
pub fn never_synchronising() -> (Vec<u8>, Vec<u8>) {
    let counts = std::array::from_fn(|byte| match byte {
        0..127 => 2,
        127 | 128 => 1,
        _ => 0,
    });
    let mut leaves = Tree::build(&counts, Ties::Stable).unwrap().codes();
    // The tree is rebuilt with the long codes on the far right.
    leaves.sort_by_key(|(_, code)| code.len());
    let mut serial = Vec::new();
    for (index, (byte, _)) in leaves.iter().enumerate() {
        let opened = match index {
            0 => 7,
            127 => 1,
            128 => 0,
            _ => index.trailing_zeros() as usize,
        };
        serial.extend(std::iter::repeat_n(b'I', opened).chain([b'L', *byte]));
    }
    let tree = Tree::deserialize(&serial).unwrap();
    let byte_of = |code: &str| tree.decode(code).unwrap()[0];
    let ordinary: Vec<u8> =
        (0..64).step_by(2).map(|value| byte_of(&format!("{value:07b}"))).collect();
    let shift = [byte_of("11111111"), byte_of("1111100")];

    let mut rng = Rng::with_seed(3);
    let mut data = Vec::with_capacity(BYTES + 1000);
    while data.len() < BYTES {
        data.extend((0..rng.usize(100..900)).map(|_| ordinary[rng.usize(..ordinary.len())]));
        data.extend(shift);
    }
    let codes: std::collections::HashMap<_, _> = tree.codes().into_iter().collect();
    let (mut payload, mut bits) = (Vec::new(), 0);
    for bit in data.iter().flat_map(|byte| codes[byte].bits()) {
        payload.resize(bits / 8 + 1, 0);
        payload[bits / 8] |= u8::from(bit) << (7 - bits % 8);
        bits += 1;
    }
    let numbers = [serial.len() as u32, bits as u32].map(u32::to_le_bytes);
    ([b"ZAP", &numbers[0][..], &serial, &numbers[1], &payload].concat(), data)
}
