//! The stack that the library needs. An overflow aborts the process, so this is a program of its own.
//! `.ci/run` also runs it with no optimisation, which needs the most.

mod kit;

use crate::kit::data::{numbers, prose};
use zap::{Coder, Format, Options};

/// What docs/library.md promises.
const STACK_BYTES: usize = 128 << 10;

#[test]
fn every_call_fits_the_stack_that_is_promised() {
    let round_trips = || {
        for data in [prose(1000), prose(20_000), prose(300_000), numbers(20_000, 2)] {
            for format in [Format::Zap, Format::Blocks, Format::Fast, Format::Huf] {
                for options in zap::internal::at_each_level(Options::new().format(format)) {
                    assert!(options.decompress(&options.compress(&data).unwrap()).unwrap() == data);
                }
            }
            let (coder, mut packed, mut decoded) = (Coder::train([&data]), Vec::new(), Vec::new());
            let bits = coder.encode(&data, &mut packed).unwrap();
            coder.decode(&packed, bits, &mut decoded).unwrap();
            assert!(decoded == data);
        }
    };
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(round_trips).unwrap().join().unwrap();
}
