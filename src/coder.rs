//! One code for many messages.

use std::fmt;
use std::sync::Arc;

use crate::huffman::{Outline, Ties};
use crate::kernel::{self, Appender, BitBuffer, Carry, Cpu, MessageTable, Packer, UnfinishedCode};
use crate::options::Options;
use crate::steps::Tree;
use crate::stream::{Room, Sink};
use crate::value::{Error, Result};

/// One Huffman code with its tables ready, for many short messages.
///
/// A message becomes just its codes, starting at each byte's highest bit and padded with zeros.
/// There is no header and no checksum, so keep the number of bits beside it. A coder can be shared
/// between threads, and allocates only room in the vector that it is given, or in the thread's one
/// buffer. Its tables take up to about a megabyte, so make it once and keep it. A clone shares
/// them.
///
/// ```
/// use zap::Coder;
///
/// let coder = Coder::train(["GET /index.html", "GET /about.html"]);
/// let mut packed = Vec::new();
/// let bits = coder.encode(b"GET /news.html?", &mut packed)?;
///
/// let restored = Coder::from_bytes(&coder.to_bytes())?;
/// let mut message = Vec::new();
/// restored.decode(&packed, bits, &mut message)?;
/// assert_eq!(message, b"GET /news.html?");
/// assert!(restored.decode(&packed, bits - 1, &mut message).is_err());
/// # Ok::<(), zap::Error>(())
/// ```
#[derive(Clone)]
pub struct Coder(Arc<Tables>);

struct Tables {
    packer: Packer,
    table: MessageTable,
}

/// A coder like `coder`, which uses the level of instructions that `options` does.
pub fn coder_at_level_of(options: Options, coder: &Coder) -> Coder {
    Coder::at_level(options.0.cpu, &Tree(coder.0.table.outline().tree()))
}

impl Coder {
    /// The coder for `tree`, which can code only the bytes in it.
    pub fn new(tree: &Tree) -> Self {
        Self::at_level(Cpu::detect(), tree)
    }

    fn at_level(cpu: Cpu, tree: &Tree) -> Self {
        let outline = Outline::of(&tree.0);
        let packer = Packer::for_reuse(cpu, tree.0.codebook(), outline.mean_length());
        Self(Arc::new(Tables { packer, table: MessageTable::new(cpu, outline) }))
    }

    /// A coder that suits messages like `samples`, and can code any byte.
    pub fn train(samples: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Self {
        /// No code is then much over 20 bits, and unseen bytes take under 0.1% of the code space.
        const MAX_RARITY: u64 = 1 << 18;
        /// An unseen byte weighs at most this fraction of one that was seen once.
        const SCALE: u64 = 16;
        let mut counter = kernel::Counter::new(Cpu::detect());
        samples.into_iter().for_each(|sample| counter.add(sample.as_ref()));
        let weights = counter.take().map(|count| count.saturating_mul(SCALE));
        let floor =
            weights.iter().fold(0u64, |sum, &weight| sum.saturating_add(weight)) / MAX_RARITY;
        let tree = Tree::build(&weights.map(|weight| weight.max(floor + 1)), Ties::Stable);
        Self::new(&tree.expect("every byte has a weight"))
    }

    /// The code, as [`Tree::serialize`] gives it: 767 bytes at most. Every release reads this.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut serial = Vec::new();
        self.0.table.outline().serialize(&mut serial);
        serial
    }

    /// The inverse of [`Coder::to_bytes`].
    ///
    /// # Errors
    /// As [`Tree::deserialize`].
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Tree::deserialize(bytes).map(|tree| Self::new(&tree))
    }

    /// Appends the codes of `message` to `output`, and returns how many bits they take.
    ///
    /// # Errors
    /// [`Error::Uncoded`] for a byte that is not in the tree. `output` is then as it was.
    pub fn encode(&self, message: &[u8], output: &mut Vec<u8>) -> Result<u64> {
        let length = output.len();
        let mut codes = BitBuffer::after(std::mem::take(output), Carry::default());
        let packed = self.0.packer.pack(message, &mut codes);
        let bits = codes.bit_len() as u64;
        *output = codes.into_vec();
        packed.map(|()| bits).map_err(|uncoded| {
            output.truncate(length);
            Error::Uncoded { byte: uncoded.0 }
        })
    }

    /// Appends the message that the first `bits` bits of `packed` stand for to `output`. It is at
    /// most `bits` bytes long. A vector with enough room is not grown.
    ///
    /// # Errors
    /// [`Error::Mismatch`] if the bits end inside a code, and [`Error::Truncated`] if `packed` has
    /// too few. `output` is then as it was. Other damage cannot be seen.
    pub fn decode(&self, packed: &[u8], bits: u64, output: &mut Vec<u8>) -> Result<()> {
        let cut_short = || Error::Truncated { length: packed.len() as u64, part: "the coded bits" };
        let bits = usize::try_from(bits).ok().filter(|bits| bits.div_ceil(8) <= packed.len());
        let bits = bits.ok_or_else(cut_short)?;
        // The automaton's lanes that guess take room for a fifth more than the bits could yield.
        let (room, length) = (Room::for_codes(bits + bits / 5, bits, 0), output.len());
        if output.capacity() - length < room.reserved {
            return self.decode_through_sink(packed, bits, room, output);
        }
        let unpacked = self.0.table.unpack(packed, bits, &mut Appender::new(output));
        unpacked.inspect_err(|_| output.truncate(length)).map_err(UnfinishedCode::into_error)
    }

    /// A sink knows when a tight vector may grow. Making one adds a tenth to the time of a short
    /// message, so it is kept out of `decode`.
    #[inline(never)]
    fn decode_through_sink(
        &self,
        packed: &[u8],
        bits: usize,
        room: Room,
        output: &mut Vec<u8>,
    ) -> Result<()> {
        Sink::callers_vector(output).build_decoded(room, |output| {
            self.0.table.unpack(packed, bits, output).map_err(UnfinishedCode::into_error)
        })
    }
}

impl fmt::Debug for Coder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Coder").finish_non_exhaustive()
    }
}
