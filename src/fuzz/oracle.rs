//! Checks that the kernels give the same results as the plain coder. The tests run each check in
//! every way. A fuzzer, which must get through many inputs, runs it in one way for each.

use crate::format::container::fast;
use crate::huffman::{Codebook, Outline, Tree};
use crate::kernel::{
    self, Appender, BitBuffer, Carry, Cpu, DecodeTable, MessageTable, Packer, Stretch,
    UnfinishedCode, Unpacker, plain,
};

/// Which levels of instructions and sizes of table a check tries.
#[derive(Clone, Copy)]
pub(crate) enum Ways {
    #[cfg(test)]
    All,
    /// The one that this number picks.
    One(u8),
}

impl Ways {
    /// Pairs of a level and one of `variants`.
    fn of<T: Copy>(self, variants: &[T]) -> Vec<(Cpu, T)> {
        let all = Vec::from_iter(
            Cpu::levels().flat_map(|cpu| variants.iter().map(move |&variant| (cpu, variant))),
        );
        match self {
            #[cfg(test)]
            Self::All => all,
            Self::One(number) => vec![all[usize::from(number) % all.len()]],
        }
    }
}

pub(crate) fn check_count(data: &[u8]) {
    let mut expected = [0; 256];
    plain::count(data, &mut expected);
    for cpu in Cpu::levels() {
        assert_eq!(kernel::count(cpu, data), expected);
    }
}

/// Packs `data` in two pieces that are cut at `cut`, with tables for inputs of several lengths,
/// and for short codes and long ones.
pub(crate) fn check_pack(ways: Ways, codebook: &Codebook, data: &[u8], cut: usize) {
    let expected = plain::encode(codebook, data).map(|(bytes, _)| bytes);
    let pieces: [&[u8]; 2] = data.split_at(cut.min(data.len())).into();
    for (cpu, (bytes, bits)) in ways.of(&[(0, 0), (1 << 30, 4 << 30), (1000, 8000), (9000, 45_000)])
    {
        let packer = Packer::with_codebook(cpu, Box::new(*codebook), bytes, bits);
        let mut direct = BitBuffer::default();
        let packed = pieces.iter().try_for_each(|piece| packer.pack(piece, &mut direct));
        assert!(packed.map(|()| direct.padded().to_vec()) == expected, "appending at {cpu:?}");

        let (mut bytes, mut carry) = (Vec::new(), Carry::default());
        let packed = pieces.iter().try_for_each(|piece| {
            let (mut codes, mut joined) = (BitBuffer::default(), BitBuffer::default());
            packer.pack(piece, &mut codes)?;
            joined.join(cpu, carry, &codes);
            let whole;
            (whole, carry) = joined.split();
            bytes.extend_from_slice(whole);
            Ok(())
        });
        bytes.extend(carry.padded());
        assert!(packed.map(|()| bytes) == expected, "packing {} bytes at {cpu:?}", data.len());
    }
}

type Decoded = Result<Vec<u8>, UnfinishedCode>;

fn decode_plainly(tree: &Tree<u8>, payload: &[u8], bits: usize) -> Decoded {
    let mut bytes = Vec::new();
    plain::decode(tree, payload, bits, &mut bytes).map(|()| bytes)
}

fn check_message(cpu: Cpu, table: &MessageTable, payload: &[u8], bits: usize, expected: &Decoded) {
    let mut message = Vec::new();
    let outcome = table.unpack(payload, bits, &mut Appender::new(&mut message));
    assert!(outcome.map(|()| message) == *expected, "a message of {bits} bits at {cpu:?}");
}

/// Decodes so many bits of each payload as a reusable coder does.
#[cfg(test)]
pub(crate) fn check_messages<'a>(
    tree: &Tree<u8>,
    messages: impl IntoIterator<Item = (&'a [u8], usize)>,
) {
    let tables =
        Vec::from_iter(Cpu::levels().map(|cpu| (cpu, MessageTable::new(cpu, Outline::of(tree)))));
    for (payload, bits) in messages {
        let expected = decode_plainly(tree, payload, bits);
        for (cpu, table) in &tables {
            check_message(*cpu, table, payload, bits, &expected);
        }
    }
}

/// Decodes `bits` bits as a message, and as a stream with each size of table. A stream is decoded
/// both whole and in two stretches that are cut at `cut`.
pub(crate) fn check_unpack(ways: Ways, tree: &Tree<u8>, payload: &[u8], bits: usize, cut: usize) {
    let (expected, outline, cut) =
        (decode_plainly(tree, payload, bits), Outline::of(tree), cut.min(bits));
    for (cpu, stream_bits) in
        ways.of(&[None, Some(0), Some(bits as u64), Some(1 << 16), Some(u64::MAX)])
    {
        let Some(stream_bits) = stream_bits else {
            check_message(cpu, &MessageTable::new(cpu, outline.clone()), payload, bits, &expected);
            continue;
        };
        let table = DecodeTable::new(cpu, outline.clone(), stream_bits);
        let (mut unpacker, mut whole) = (Unpacker::for_stream(stream_bits), Vec::new());
        let outcome =
            unpacker.unpack(&table, payload, 0..bits, bits, &mut Appender::new(&mut whole));
        assert!(outcome.map(|_| whole) == expected, "unpacking {bits} bits at {cpu:?}");

        let (mut stretch, mut position, mut decoded) = (Stretch::default(), 0, Vec::new());
        let outcome: Result<(), UnfinishedCode> =
            [0..cut, cut..bits].into_iter().try_for_each(|range| {
                stretch.guess(&mut unpacker, &table, payload, range.clone());
                position =
                    stretch.finish(&mut unpacker, &table, payload, position..range.end, bits)?;
                decoded.extend(stretch.pieces().concat());
                Ok(())
            });
        assert!(outcome.map(|()| decoded) == expected, "joining {bits} bits at {cpu:?}");
    }
}

/// A tree over bytes from 0 up. `left_leaves` splits a subtree of so many leaves.
pub(crate) fn shaped_tree(leaves: usize, mut left_leaves: impl FnMut(usize) -> usize) -> Tree<u8> {
    let (mut serial, mut pending, mut bytes) = (Vec::new(), vec![leaves], 0..=255);
    while let Some(leaves) = pending.pop() {
        if leaves == 1 {
            serial.extend([b'L', bytes.next().unwrap()]);
        } else {
            let left = left_leaves(leaves);
            serial.push(b'I');
            pending.extend([leaves - left, left]);
        }
    }
    Tree::deserialize(&serial).unwrap()
}

/// Decodes a fast body at each level, which must all agree.
pub(crate) fn check_fast_body(body: &[u8], length: usize) -> Option<Vec<u8>> {
    let mut outcomes = Cpu::levels().map(|cpu| {
        let mut data = Vec::new();
        let bits = fast::decode(
            cpu,
            &Box::<[u8]>::from(body),
            length,
            &mut Appender::new(&mut data),
            drop,
        );
        bits.map(|bits| (data, bits))
    });
    let first = outcomes.next().expect("there is a portable level");
    assert!(outcomes.all(|outcome| outcome == first), "decoding {length} bytes");
    first.ok().map(|(data, _)| data)
}

/// Every level must write one body for `data`, which the plain reader takes too.
pub(crate) fn check_fast_round_trip(data: &[u8]) {
    let mut bodies = Cpu::levels().map(|cpu| {
        let mut body = Vec::new();
        (fast::encode(cpu, &Box::<[u8]>::from(data), &mut body).unwrap(), body)
    });
    let first = bodies.next().expect("there is a portable level");
    assert!(bodies.all(|body| body == first), "encoding {} bytes", data.len());
    assert!(check_fast_body(&first.1, data.len()).is_some_and(|decoded| decoded == data));
    #[cfg(test)]
    assert!(crate::kit::fast::read_body(&first.1, data.len()).is_some_and(|read| read == data));
}
