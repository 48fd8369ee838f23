//! The benchmark's data: real files that `needs` has gathered, and a few made from a fixed seed.

use std::path::Path;

use fastrand::Rng;
use zap::Ties;
use zap::steps::Tree;

const BYTES: usize = 40_000_000;

pub struct Sample {
    pub name: String,
    pub data: Vec<u8>,
    /// The least ratios to Huff0 that the zap format aims for, encoding and decoding.
    pub target: Option<[f64; 2]>,
}

impl Sample {
    /// `path` is taken from the top of the checkout.
    pub fn read(path: &Path) -> Self {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
        let data = std::fs::read(root.join(path)).unwrap_or_else(|error| {
            eprintln!("{}: {error}", path.display());
            std::process::exit(1)
        });
        let name = path.file_name().unwrap_or_default().to_string_lossy().into();
        Self { name, data, target: None }
    }

    fn gathered(name: &str) -> Self {
        Self::read(&Path::new("target/bench-data").join(name))
    }

    /// Pieces from all over the file, too many for the branch predictor to learn. They overlap if
    /// the file is short. They are copied side by side, so that finding them is not what is timed.
    pub fn pieces(&self, bytes: usize) -> Vec<&[u8]> {
        self.some_pieces(bytes, (32_000_000 / bytes).min(4000))
    }

    /// As `pieces`, for a `count` of them. A short file gives shorter pieces.
    pub fn some_pieces(&self, bytes: usize, count: usize) -> Vec<&[u8]> {
        let bytes = bytes.min(self.data.len());
        let step = (self.data.len() - bytes) / count;
        let mut pieces: Vec<_> =
            (0..count).map(|index| &self.data[index * step..][..bytes]).collect();
        Rng::with_seed(4).shuffle(&mut pieces);
        pieces.concat().leak().chunks(bytes).collect()
    }
}

/// English comes first, then JSON, and the weights last.
pub fn real() -> Vec<Sample> {
    let names = [
        "English",
        "JSON",
        "genomes",
        "FASTQ",
        "C headers",
        "Russian",
        "executable",
        "f16 weights",
    ];
    let read = |name| Sample {
        target: Some(if name == "English" { [1.5, 1.4] } else { [1.15; 2] }),
        ..Sample::gathered(name)
    };
    names.map(read).into()
}

/// Text of many kinds: prose in three scripts, compact and indented JSON, and so on.
pub fn texts() -> Vec<Sample> {
    let names = [
        "English",
        "Russian",
        "Chinese",
        "JSON",
        "GPT-2 tokens",
        "BERT tokens",
        "Llama tokens",
        "XML",
        "CSV",
        "log",
        "C headers",
    ];
    names.map(Sample::gathered).into()
}

/// The same weights with 8 bits of exponent and 7 of fraction, rounded to the nearest even.
pub fn rounded_to_bf16(weights: &Sample) -> Sample {
    let round = |bytes: &[u8]| {
        let half = u32::from(u16::from_le_bytes([bytes[0], bytes[1]]));
        // Scaling by 2^112 turns the exponent's bias of 15 into 127, even for the smallest values.
        let size = f32::from_bits((half & 0x7FFF) << 13) * f32::from_bits(239 << 23);
        let single = size.to_bits() | (half & 0x8000) << 16;
        (((single + 0x7FFF + (single >> 16 & 1)) >> 16) as u16).to_le_bytes()
    };
    let data = weights.data.chunks_exact(2).flat_map(round).collect();
    Sample { name: "bf16 weights".into(), data, target: None }
}

/// Codes that are slow to fall into step, and one byte that is nearly all of the data.
pub fn generated() -> Vec<Sample> {
    let base64 = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let sample =
        |(name, data): (&str, _)| Sample { name: name.into(), data, target: Some([1.5, 2.0]) };
    [("base64 in lines", uniform(base64, 76)), ("skewed", skewed())].map(sample).into()
}

fn uniform(alphabet: &[u8], line_length: usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(1);
    let is_line_end = |at: usize| at % (line_length + 1) == line_length;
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
