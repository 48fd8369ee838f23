//! Files written by released versions. They must open for ever, so never regenerate them.

use zap::{Format, Options, Ties};

use crate::support::{every_path, testdata};

fn cases() -> [(&'static str, Options, Vec<u8>); 8] {
    let sample = || testdata("golden/sample.bin");
    let format = |format| Options::new().format(format);
    let runs = [vec![0; 2 << 20], b"too short to code".to_vec()].concat();
    [
        ("sample.zap", format(Format::Zap), sample()),
        ("sample.zap-2022", format(Format::Zap2022), sample()),
        ("sample.reference.zap", Options::new().ties(Ties::Reference), sample()),
        ("sample.huf", format(Format::Huf), sample()),
        ("sample.blocks-v1", format(Format::Blocks), sample()),
        ("runs-and-stored.blocks-v1", format(Format::Blocks), runs),
        ("empty.blocks-v1", format(Format::Blocks), Vec::new()),
        ("empty.zap", format(Format::Zap), Vec::new()),
    ]
}

#[test]
fn golden_files_open() {
    for (name, _, data) in cases() {
        for options in every_path() {
            assert!(
                options.decompress(&testdata(&format!("golden/{name}"))).unwrap() == data,
                "{name}"
            );
        }
    }
}

#[test]
fn golden_files_are_what_we_write() {
    for (name, options, data) in cases() {
        assert!(options.compress(&data).unwrap() == testdata(&format!("golden/{name}")), "{name}");
    }
}
