//! Standard streams that are closed, shared, non-blocking or named by a path.

use std::io::{Read, Write};
use std::time::Duration;

use crate::kit::data::prose;
use crate::kit::files::zap_file;
use predicates::str::contains;
use rustix::fs::{OFlags, fcntl_setfl};
use zap::Format;

use crate::support::{Folder, packed};

#[test]
fn no_line_or_warning_goes_where_the_data_goes() {
    let text = prose(300_000);
    let folder = Folder::with("in", &text);
    for script in [
        "zap zap in - >o 2>&1",
        "zap zap in - 2>&1 | cat >o",
        "zap zap in /dev/stdout >o 2>&1",
        "zap zap in /dev/stderr >o 2>&1",
        "zap zap in /dev/fd/3 >o 2>&1 3>&1",
        "zap zap in o >o 2>&1",
    ] {
        folder.shell(script).assert().success();
        assert!(folder.read("o") == zap::compress(&text), "{script}");
    }
    folder.write("lost", zap_file(b"ILaLb", 0, b""));
    folder.shell("zap unzip lost - 2>&1").assert().success().stdout("");
    folder.write("spec", "ab\n");
    folder.shell("printf b | zaplab symbols encode spec 2>&1").assert().success().stdout("1");
}

#[test]
fn a_closed_stream_is_an_error() {
    let folder = Folder::with("in", "text");
    folder.write("old", "precious");
    for (script, culprit) in [
        ("zap zap - old <&-", "standard input"),
        ("zap zap /dev/stdin old <&-", "/dev/stdin"),
        ("zaplab huffencode - old <&-", "standard input"),
        ("zaplab shrink-it <&-", "standard input"),
        ("zap zap in - >&-", "standard output"),
        ("zap zap in /dev/stdout >&-", "/dev/stdout"),
        ("zaplab symbols count in >&-", "standard output"),
    ] {
        folder.shell(script).assert().code(1).stderr(contains(culprit));
        assert_eq!(folder.read("old"), b"precious");
    }
    // The null device is fine where it was asked for, however it was opened.
    folder.shell("zap zap - - <>/dev/null 1<>/dev/null").assert().success();
    folder.shell("zap zap in old <&- >&- 2>&-").assert().success();
    assert_eq!(folder.read("old"), zap::compress(b"text"));
}

#[test]
fn a_path_that_names_a_descriptor_shares_its_position() {
    let folder = Folder::with("s.zap", zap::compress(b"hello\n"));
    for path in ["/dev/stdout", "/dev/fd/1", "/dev/fd/7", "link"] {
        let script = format!(
            "ln -sf /dev/stdout link; {{ echo a; zap unzip s.zap {path} 7>&1; echo z; }} >o"
        );
        folder.shell(&script).assert().success();
        assert_eq!(folder.read("o"), b"a\nhello\nz\n", "{path}");
    }
    folder.shell("{ read -r _; zap zap /dev/stdin rest; } <o").assert().success();
    assert_eq!(folder.read("rest"), zap::compress(b"hello\nz\n"));
}

/// The output of a command whose stdin and stdout are non-blocking, and slow to be served.
fn through_non_blocking_pipes(line: &str, input: &[u8]) -> Vec<u8> {
    let (mut ours_in, theirs_in) = std::os::unix::net::UnixStream::pair().unwrap();
    let (mut ours_out, theirs_out) = std::os::unix::net::UnixStream::pair().unwrap();
    let [stdin, stdout] = [theirs_in, theirs_out].map(|end| {
        fcntl_setfl(&end, OFlags::NONBLOCK).unwrap();
        std::os::fd::OwnedFd::from(end)
    });
    let folder = Folder::new();
    let mut child = folder.process(line).stdin(stdin).stdout(stdout).spawn().unwrap();
    let mut output = Vec::new();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            std::thread::sleep(Duration::from_millis(200));
            ours_in.write_all(input).unwrap();
        });
        std::thread::sleep(Duration::from_millis(500));
        ours_out.read_to_end(&mut output).unwrap();
    });
    assert!(child.wait().unwrap().success(), "{line}");
    output
}

#[test]
fn non_blocking_streams_are_waited_for() {
    let text = prose(3 << 20);
    assert!(through_non_blocking_pipes("zap zap -q - -", &text) == zap::compress(&text));
    assert!(through_non_blocking_pipes("zap unzip - -", &packed(Format::Blocks, &text)) == text);
    assert!(through_non_blocking_pipes("zaplab shrink-it", b"Q\n").ends_with(b"Exiting.\n"));
}

#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
fn a_small_address_space_never_aborts() {
    let text = prose(6 << 20);
    let folder = Folder::with("in", &text);
    folder.write("packed", packed(Format::Blocks, &text));
    let mut codes = std::collections::BTreeSet::new();
    for kibibytes in [11_000, 12_000, 14_000, 16_000, 20_000, 40_000, 200_000] {
        let limited =
            |line| folder.shell(&format!("ulimit -v {kibibytes}; {line}")).output().unwrap();
        // Below some size, even the loader fails.
        if !limited("zaplab --version").status.success() {
            continue;
        }
        for line in [
            "zap zap --threads 8 in out",
            "zap zap --threads 8 --format blocks in out",
            "zap unzip --threads 8 packed out",
            "zaplab words encode in",
        ] {
            let output = limited(line);
            let is_explained = output.stderr.ends_with(b"out of memory\n");
            assert_eq!(
                output.status.code(),
                Some(is_explained.into()),
                "{kibibytes}: {line}: {output:?}"
            );
            codes.insert(output.status.code());
        }
    }
    assert_eq!(Vec::from_iter(codes), [Some(0), Some(1)]);
}
