//! Files written by released versions. They must open for ever, so never regenerate them.

use zap::{Format, Options, Ties};

use crate::kit::files::testdata;
use crate::support::{Folder, every_path};

fn cases() -> Vec<(&'static str, Options, Vec<u8>)> {
    let sample = || testdata("golden/sample.bin");
    let format = |format| Options::new().format(format);
    let runs = [vec![0; 2 << 20], b"too short to code".to_vec()].concat();
    // Several blocks, segments and chunks, and every number of planes, in a small file.
    let patterns: [&[u8]; 5] = [b"\0", b"ab", b"abcd", b"abcdefgh", b"\0"];
    let mut segments = patterns.map(|pattern| pattern.repeat((256 << 10) / pattern.len())).concat();
    segments.splice(60_000..60_000, testdata("lighthouse.txt"));
    vec![
        ("sample.zap", format(Format::Zap), sample()),
        ("sample.zap-2022", format(Format::Zap2022), sample()),
        ("sample.reference.zap", Options::new().ties(Ties::Reference), sample()),
        ("sample.huf", format(Format::Huf), sample()),
        ("sample.blocks-v1", format(Format::Blocks), sample()),
        ("runs-and-stored.blocks-v1", format(Format::Blocks), runs),
        ("empty.blocks-v1", format(Format::Blocks), Vec::new()),
        ("sample.llvm.zap", Options::new().ties(Ties::Llvm), sample()),
        ("sample.newest.zap", Options::new().ties(Ties::Newest), sample()),
        ("sample.reference.huf", format(Format::Huf).ties(Ties::Reference), sample()),
        ("sample.newest.blocks-v1", format(Format::Blocks).ties(Ties::Newest), sample()),
        ("sample.blocks-v2", format(Format::Fast), sample()),
        ("planes.blocks-v2", format(Format::Fast), testdata("golden/planes.bin")),
        ("sample.quick.blocks-v2", format(Format::Fast), sample()),
        ("sample.one-plane.blocks-v2", format(Format::Fast), sample()),
        ("planes.quick.blocks-v2", format(Format::Fast), testdata("golden/planes.bin")),
        ("segments.blocks-v2", format(Format::Fast), segments),
        ("empty.blocks-v2", format(Format::Fast), Vec::new()),
        ("one-byte.zap", format(Format::Zap), vec![b'a'; 9]),
        ("empty.huf", format(Format::Huf), Vec::new()),
        ("empty.zap-2022", format(Format::Zap2022), Vec::new()),
        ("empty.zap", format(Format::Zap), Vec::new()),
    ]
}

#[test]
fn golden_files_open() {
    for (name, _, data) in cases() {
        // Only a huf file leaves its tie rule to the reader.
        let ties = if name == "sample.reference.huf" { Ties::Reference } else { Ties::Stable };
        for options in every_path().map(|options| options.ties(ties)) {
            assert!(
                options.decompress(&testdata(&format!("golden/{name}"))).unwrap() == data,
                "{name}"
            );
        }
    }
}

#[test]
fn golden_files_are_what_we_write() {
    // The fast format leaves the choice of trees and planes to the writer. These short blocks hold
    // other choices than zap makes for the same data, so they are only read.
    let only_read = ["sample.blocks-v2", "sample.quick.blocks-v2", "planes.blocks-v2"];
    for (name, options, data) in cases().into_iter().filter(|case| !only_read.contains(&case.0)) {
        assert!(options.compress(&data).unwrap() == testdata(&format!("golden/{name}")), "{name}");
    }
}

/// Files of several blocks and jobs are too large to keep, so their CRC-32 stands for them.
#[test]
fn large_files_are_what_we_wrote() {
    let (sample, story) = (testdata("golden/sample.bin"), testdata("lighthouse.txt"));
    let data = [story.repeat(2000), sample.repeat(700), vec![0; 2 << 20]].concat();
    for (format, checksum) in
        [(Format::Zap, 0xAD3CE7BD), (Format::Blocks, 0xAE547E68), (Format::Huf, 0x0EA23536)]
    {
        for options in every_path() {
            let file = options.format(format).compress(&data).unwrap();
            // A blocks file holds its own checksums, which would cancel out if read forwards.
            let reversed: Vec<u8> = file.into_iter().rev().collect();
            assert_eq!(crc32fast::hash(&reversed), checksum, "{format}");
        }
    }
}

#[test]
fn the_courses_files_are_what_we_write() {
    let golden = |name: &str| testdata(&format!("golden/courses/{name}"));
    let folder = Folder::with("story.txt", testdata("lighthouse.txt"));
    folder.run("zaplab words encode story.txt").assert().success();
    folder.run("zaplab huffencode story.txt uct").assert().success();
    for name in "story.tokens story.freq story.hdr story.code uct uct.hdr uct.bin".split(' ') {
        assert_eq!(folder.read(name), golden(name), "{name}");
    }
    for (name, arguments) in [
        ("5a.list", "count story.txt"),
        ("5a.legend", "legend 5a.list"),
        ("5a.spec", "spec 5a.list"),
        ("5a.bits", "encode 5a.spec story.txt"),
        ("4a.list", "count --edition 4a story.txt"),
        ("4a.legend", "legend --edition 4a 4a.list"),
        ("4a.spec", "spec --edition 4a 4a.list"),
    ] {
        folder.run(&format!("zaplab symbols {arguments}")).assert().stdout(golden(name));
        folder.write(name, golden(name));
    }
}
