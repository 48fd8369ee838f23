//! The formats' limits, for real. Run with `make test-huge`; they need 5 GiB of temporary space.

use predicates::prelude::*;
use predicates::str::contains;

use crate::support::Folder;

/// A sparse file of zeros, which codes to one bit per byte.
fn zeros(length: u64) -> Folder {
    let folder = Folder::with("in", "");
    std::fs::File::options().write(true).open(folder.path("in")).unwrap().set_len(length).unwrap();
    folder
}

fn assert_round_trip(folder: &Folder, start: &[u8]) {
    assert!(folder.read("out").starts_with(start));
    folder.shell("zap unzip out - | cmp - in").assert().success();
}

#[test]
#[ignore = "slow"]
fn both_sides_of_2_to_the_31_bits() {
    for bits in [(1 << 31) - 1, 1 << 31] {
        let folder = zeros(bits);
        let warned = predicate::function(|stderr: &str| {
            stderr.contains("course's reader") == (bits == 1 << 31)
        });
        folder
            .run("zap zap in out")
            .assert()
            .stdout(contains(format!("using {bits} bits")))
            .stderr(warned);
        assert_round_trip(&folder, b"ZAP");
    }
}

#[test]
#[ignore = "slow"]
fn both_sides_of_2_to_the_32_bits() {
    let folder = zeros((1 << 32) - 1);
    folder.run("zap zap in out").assert().stdout(contains("using 4294967295 bits"));
    assert_round_trip(&folder, b"ZAP");

    // Four equally common bytes take two bits each, so only counting reveals this limit.
    for script in
        ["dd if=/dev/null of=in bs=1048576 seek=4096", "yes abc | head -c 2147483648 > in || true"]
    {
        folder.shell(script).assert().success();
        folder
            .run("zap zap --format zap in new")
            .assert()
            .code(1)
            .stderr(contains("use --format blocks"));
        assert_eq!(folder.names(), ["in", "out"]);
        folder
            .run("zap zap in out")
            .assert()
            .success()
            .stderr(contains("written as --format blocks"));
        assert_round_trip(&folder, b"\x89ZPB");
    }
}

#[test]
#[ignore = "slow"]
fn five_gibibytes_through_pipes() {
    let script = "text() { yes 'the quick brown fox' | head -c 5368709120 || true; }
        text | zap zap - - | zap unzip - - | cmp - <(text)";
    Folder::new().shell(script).assert().success().stderr(contains("written as --format blocks"));
}

#[test]
#[ignore = "slow"]
fn both_sides_of_the_huf_limit() {
    let folder = zeros((1 << 31) - 2);
    folder.run("zap zap --format huf in out").assert().success();
    assert_round_trip(&folder, b"{0:2147483646, 256:1}");
    zeros((1 << 31) - 1)
        .run("zap zap --format huf in out")
        .assert()
        .code(1)
        .stderr(contains("2^31 - 2 bytes"));
}
