//! The reusable coder.

use fastrand::Rng;

use super::kernels::own_tree;
use super::trees::varied_tree;
use crate::fuzz::oracle::{check_messages, shaped_tree};
use crate::kernel::plain;
use crate::kit::data::{noise, prose, varied};
use crate::steps::Tree;
use crate::{Coder, Error};

#[test]
fn it_writes_the_tree_s_own_codes_after_whatever_is_there() {
    let mut rng = Rng::with_seed(1);
    for round in 0..300 {
        let (tree, leaves) = varied_tree(&mut rng);
        let coder = Coder::from_bytes(&Coder::new(&Tree(tree.clone())).to_bytes()).unwrap();
        assert_eq!(coder.to_bytes(), tree.serialize());
        let mut message = varied(&mut rng, round * round / 8);
        message.iter_mut().for_each(|byte| *byte = (usize::from(*byte) % leaves) as u8);
        let (codes, bits) = plain::encode(&tree.codebook(), &message).unwrap();

        let before = noise(round % 12);
        let (mut packed, mut decoded) = (before.clone(), before.clone());
        assert_eq!(coder.encode(&message, &mut packed).unwrap(), bits);
        assert!(packed == [&before[..], &codes].concat());
        coder.decode(&codes, bits, &mut decoded).unwrap();
        assert!(decoded == [before, message].concat());
    }
}

#[test]
fn a_message_may_end_at_any_bit() {
    let payload = noise(2 * 4096 + 50);
    // Under codes of three bits, most guesses stay wrong for ever.
    let level = [1, 2, 4, 8, 16, 32].map(|leaves| shaped_tree(leaves, |leaves| leaves / 2));
    for tree in level.into_iter().chain([shaped_tree(256, |_| 1), own_tree(&prose(5000))]) {
        let around_legs = [4096, 2 * 4096].into_iter().flat_map(|end| 8 * end - 20..8 * end + 400);
        let lengths = (0..2000).chain(around_legs.step_by(3));
        check_messages(&tree, lengths.map(|bits| (&payload[..], bits)));
    }
}

#[test]
fn a_trained_coder_takes_bytes_that_it_never_saw_on_any_thread() {
    let (text, unseen) = (prose(50_000), noise(1000));
    for coder in [Coder::train(text.chunks(100)), Coder::train([b""])] {
        let round_trip = |message: &[u8]| {
            let (mut packed, mut decoded) = (Vec::new(), Vec::new());
            let bits = coder.encode(message, &mut packed).unwrap();
            coder.decode(&packed, bits, &mut decoded).unwrap();
            assert!(decoded == message);
        };
        std::thread::scope(|scope| {
            scope.spawn(|| round_trip(&unseen));
            round_trip(&text);
        });
    }
    let optimal = crate::Options::new().compress_into(&text, &mut Vec::new()).unwrap().bits;
    let trained = Coder::train([&text]).encode(&text, &mut Vec::new()).unwrap();
    assert!((optimal..optimal + optimal / 200).contains(&trained));
}

#[test]
fn bad_bytes_and_bad_bits_are_errors_that_leave_the_output_alone() {
    let coder = Coder::from_bytes(b"IIILaLbILeLfILcLd").unwrap();
    let mut output = b"kept".to_vec();
    assert!(matches!(coder.encode(b"cafe au", &mut output), Err(Error::Uncoded { byte: b' ' })));
    for spare_bytes in [0, 10_000] {
        output.reserve(spare_bytes);
        let decoded = coder.decode(&[0b0010_1000], 5, &mut output);
        assert!(matches!(decoded, Err(Error::Mismatch { bit: 3, .. })));
    }
    for bits in [9, u64::MAX] {
        assert!(matches!(coder.decode(&[0], bits, &mut output), Err(Error::Truncated { .. })));
    }
    assert_eq!(output, b"kept");
    assert!(Coder::from_bytes(b"IL").is_err());
}
