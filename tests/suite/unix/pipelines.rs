//! The filter under the programs that run compressors.

use crate::kit::data::prose;

use crate::support::Folder;

/// Creates an archive with `tar`, and extracts it with that and with a plain pipe.
fn round_trip_with(tar: &str) {
    let folder = Folder::with("dir/big", prose(20 << 20));
    folder.write("dir/last", prose(5000));
    // An archive that is written to a pipe gets padded with zeros.
    for create in
        ["-cf archive dir", "-cf - dir | cat >archive", "-cf /dev/fd/3 dir 3>&1 | cat >archive"]
    {
        let script = format!(
            "export TMPDIR=absent; rm -rf a b; mkdir a b
            {tar} --use-compress-program 'zap --filter' {create}
            {tar} --use-compress-program 'zap --filter -d' -xf archive -C a; diff -r dir a/dir
            zap unzip archive plain; {tar} -xf plain -C b; diff -r dir b/dir"
        );
        folder.shell(&script).assert().success().stdout("").stderr("");
    }
    assert!(folder.read("archive").ends_with(&[0; 13]), "it is not padded");
}

#[test]
fn the_system_s_tar_can_use_the_filter() {
    round_trip_with("tar");
}

#[test]
#[ignore = "it needs bsdtar"]
fn bsdtar_can_use_the_filter() {
    round_trip_with("bsdtar");
}

#[test]
#[cfg(target_os = "linux")]
fn gnu_tar_can_stop_reading_early() {
    let folder = Folder::with("first", "found");
    folder.write("second", prose(8 << 20));
    let script = "tar -I 'zap --filter' -cf archive first second
        tar -I 'zap --filter' -xOf archive --occurrence first";
    folder.shell(script).assert().success().stdout("found").stderr("");
}

#[test]
// An emulator's script would not pass the name on.
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
fn sort_can_use_the_name_zap_filter() {
    use predicates::prelude::*;
    use predicates::str::{contains, starts_with};

    let folder = Folder::with("in", "text");
    std::os::unix::fs::symlink(crate::support::commands().join("zap"), folder.path("zap-filter"))
        .unwrap();
    let stream = crate::support::packed(zap::Format::Fast, b"text");
    folder.shell("./zap-filter <in").assert().success().stdout(stream);
    let script =
        "./zap-filter -9 -c - <in | ./zap-filter -dc | ./zap-filter -c | ./zap-filter -d -";
    folder.shell(script).assert().success().stdout("text");
    for (wrong, named) in [("-dx", "option '-x'"), ("--slow", "option '--slow'"), ("in", "no file")]
    {
        let complaint = starts_with("Usage: zap-filter").and(contains(named));
        folder.shell(&format!("./zap-filter {wrong}")).assert().code(1).stderr(complaint);
    }
    let script = "seq 100000 -1 1 | sort -n -S 256K --compress-program ./zap-filter >sorted
        seq 100000 | cmp - sorted";
    folder.shell(script).assert().success().stderr("");
}
