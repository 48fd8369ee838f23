//! Pipes and output files, on every system.

use std::io::{Read, Write};
use std::process::Stdio;
use std::time::{Duration, Instant};

use crate::kit::data::{noise, prose};
use predicates::str::contains;
use zap::Format;

use crate::support::{FORMATS, Folder, packed};

#[test]
fn standard_streams_are_binary() {
    let data = [&b"\r\n\n\x1A\0\r"[..], &noise(1000)].concat();
    for format in FORMATS {
        let (folder, file) = (Folder::new(), packed(format, &data));
        let line = format!("zap zap --format {format} - -");
        folder.run(&line).write_stdin(data.clone()).assert().stdout(file.clone());
        folder.run("zap unzip - -").write_stdin(file).assert().stdout(data.clone());
    }
}

#[test]
fn the_default_threads_go_on_from_where_the_first_left_off() {
    for (index, format) in FORMATS.into_iter().enumerate() {
        // Each length gives another text, so the threads take over at different bits of a byte.
        let text = prose((14 << 20) + index);
        let folder = Folder::with("in", &text);
        folder.run_all(&format!("zap zap --format {format} in packed; zap unzip packed out"));
        let alone = zap::Options::new().format(format).threads(1).compress(&text).unwrap();
        assert!(folder.read("packed") == alone && folder.read("out") == text, "{format}");
    }
}

#[test]
fn piped_input_beyond_what_memory_keeps_needs_no_tmpdir_to_be_set() {
    let text = prose(30 << 20);
    let folder = Folder::new();
    folder.run("zap zap - out").env("TMPDIR", "").write_stdin(text.clone()).assert().success();
    let file = folder.read("out");
    assert!(file == zap::compress(&text));
    folder.run("zap unzip - copy").env("TMPDIR", "").write_stdin(file).assert().success();
    assert!(folder.read("copy") == text);
}

#[test]
fn the_filter_prints_only_data() {
    let (folder, text) = (Folder::new(), prose(3 << 20));
    let stream = packed(Format::Fast, &text);
    let mut filter = folder.run("zap --filter");
    filter
        .env("ZAP_FORMAT", "huf")
        .write_stdin(text.clone())
        .assert()
        .stdout(stream.clone())
        .stderr("");
    folder.run("zap --filter -d").write_stdin(stream).assert().success().stdout(text).stderr("");
}

#[test]
fn both_commands_take_zeros_after_a_stream_for_padding() {
    let text = prose(200_000);
    let file = [Format::Blocks, Format::Fast]
        .map(|format| [packed(format, &text), vec![0; 300_000]].concat())
        .concat();
    let folder = Folder::with("in", &file);
    folder.write("text", text.repeat(2));
    folder.run("zap --filter -d").write_stdin(file).assert().success().stdout(text.repeat(2));
    folder.run_all("zap unzip in out; zaplab check --original text in; zaplab tree in");
    assert!(folder.read("out") == text.repeat(2));
    folder.run("zaplab inspect in").assert().success().stderr("");
}

#[test]
fn each_block_comes_out_while_the_pipe_stays_open() {
    for line in ["zap --filter -d --threads 1", "zap --filter -d --threads 2"] {
        let folder = Folder::new();
        let mut command = folder.process(line);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut stdin, stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
        let (sender, bytes) = std::sync::mpsc::channel();
        std::thread::spawn(move || {
            std::io::BufReader::new(stdout).bytes().try_for_each(|byte| sender.send(byte.unwrap()))
        });
        for _ in ["first", "after padding"] {
            let mut writer = zap::blocks::Writer::new(&mut stdin);
            for byte in *b"ab" {
                writer.write_all(&[byte]).and_then(|()| writer.flush()).unwrap();
                assert_eq!(bytes.recv_timeout(Duration::from_secs(120)), Ok(byte), "{line}");
            }
            writer.finish().unwrap().write_all(&[0; 3]).unwrap();
        }
        drop(stdin);
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn one_file_under_two_names_is_refused() {
    let folder = Folder::with("in", "precious");
    std::fs::hard_link(folder.path("in"), folder.path("hard")).unwrap();
    for line in ["zap zap in in", "zap zap in ./in", "zap unzip hard in"] {
        folder.run(line).assert().code(1).stderr(contains("are the same file"));
    }
    let stdin = std::fs::File::open(folder.path("in")).unwrap();
    let output = folder.process("zap zap - in").stdin(stdin).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_eq!(folder.read("in"), b"precious");
}

#[test]
fn names_may_hold_spaces_and_any_script() {
    let (input, output) = ("mes textes/été 漢字.txt", "mes textes/😀.zap");
    let folder = Folder::with(input, "text");
    for _ in ["new", "replaced"] {
        folder.run("zap zap").arg(input).arg(folder.path(output)).assert().success();
        assert_eq!(folder.read(output), zap::compress(b"text"));
    }
}

#[test]
fn an_output_that_is_open_elsewhere_is_still_replaced() {
    let folder = Folder::with("in", "text");
    folder.write("out", prose(1000));
    let _viewer = std::fs::File::open(folder.path("out")).unwrap();
    folder.run("zap zap in out").assert().success();
    assert_eq!(folder.read("out"), zap::compress(b"text"));
    assert_eq!(folder.names(), ["in", "out"]);
}

#[test]
fn a_file_that_takes_both_stdout_and_stderr_gets_only_data() {
    let folder = Folder::with("in", "text");
    let file = std::fs::File::create(folder.path("out")).unwrap();
    let status =
        folder.process("zap zap in -").stdout(file.try_clone().unwrap()).stderr(file).status();
    assert!(status.unwrap().success());
    assert_eq!(folder.read("out"), zap::compress(b"text"));
}

#[test]
fn damage_found_late_leaves_the_old_output() {
    let mut damaged = packed(Format::Blocks, &prose(3 << 20));
    *damaged.last_mut().unwrap() ^= 1;
    let folder = Folder::with("in", damaged);
    folder.write("out", "old");
    folder.run("zap unzip in out").assert().code(1).stderr(contains("fails its checksum"));
    assert_eq!(
        (folder.read("out"), folder.names()),
        (b"old".into(), vec!["in".into(), "out".into()])
    );
}

#[test]
#[cfg(any(windows, target_os = "linux"))]
fn even_an_uncatchable_kill_leaves_only_the_old_output() {
    let folder = Folder::with("out", "old");
    let mut child =
        folder.process("zap zap --format blocks - out").stdin(Stdio::piped()).spawn().unwrap();
    // This is more than zap can hold, so some output has been written when it returns.
    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(&prose(12 << 20)).unwrap();
    child.kill().unwrap();
    assert!(!child.wait().unwrap().success());
    assert_eq!((folder.read("out"), folder.names()), (b"old".into(), vec!["out".into()]));
}

/// What `zap unzip` says of `bytes` from a pipe that then stays open.
fn complaint_at_once(bytes: &[u8]) -> String {
    let folder = Folder::new();
    let mut command = folder.process("zap unzip --threads 2 - out");
    let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(bytes).unwrap();
    let started = Instant::now();
    while child.try_wait().unwrap().is_none() {
        assert!(started.elapsed() < Duration::from_secs(120), "it is waiting for the pipe");
        std::thread::sleep(Duration::from_millis(10));
    }
    String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap()
}

#[test]
fn damage_is_reported_while_the_pipe_is_still_open() {
    let stream = packed(Format::Blocks, &prose(1 << 20));
    // One whole block, damaged, and no end record.
    let mut damaged = stream[..stream.len() - 21].to_vec();
    damaged[5000] ^= 1;
    assert!(complaint_at_once(&damaged).contains("fails its checksum"));
    for junk in [&b"j"[..], b"\0\0\x89j", b"\x89ZPj"] {
        let bytes = [&packed(Format::Fast, b"text"), junk].concat();
        assert!(complaint_at_once(&bytes).contains("trailing bytes"));
    }
    // Any one byte could start a file of the 2022 edition.
    assert!(complaint_at_once(b"ju").contains("not a zap file"));
}

#[test]
fn many_tiny_streams_give_all_that_precedes_any_damage() {
    let words = Vec::from_iter((0..20_000).map(|number| format!("{number} ")));
    let streams = Vec::from_iter(words.iter().map(|word| packed(Format::Fast, word.as_bytes())));
    let mut damaged = streams.concat();
    damaged[streams[..15_000].concat().len() + 15] ^= 1;
    let folder = Folder::with("whole", streams.concat());
    folder.write("damaged", damaged);
    for threads in [1, 3] {
        let unzip = |name| folder.run(&format!("zap unzip --threads {threads} {name} -")).assert();
        unzip("whole").success().stdout(words.concat());
        unzip("damaged").code(1).stdout(words[..15_000].concat());
    }
}

/// Runs zap on `in`, and calls `meddle` once a full pipe holds it up, with input still to read.
pub fn meddled_with(
    folder: &Folder,
    arguments: &str,
    meddle: impl FnOnce(&std::fs::File, &std::process::Child),
) -> std::process::Output {
    let file = std::fs::File::options().write(true).open(folder.path("in")).unwrap();
    file.set_modified(std::time::UNIX_EPOCH).unwrap();
    let mut command = folder.process(&format!("zap {arguments} in -"));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut start = vec![0; 4096];
    child.stdout.as_mut().unwrap().read_exact(&mut start).unwrap();
    meddle(&file, &child);
    let mut output = child.wait_with_output().unwrap();
    output.stdout.splice(..0, start);
    output
}

#[test]
fn a_growing_log_is_taken_as_it_was_by_one_pass_and_refused_by_two() {
    let text = prose(24 << 20);
    let grown = |format: Format| {
        let append = |file: &std::fs::File, _: &_| file.set_len(25 << 20).unwrap();
        let output =
            meddled_with(&Folder::with("in", &text), &format!("zap -q --format {format}"), append);
        (output.status.code(), String::from_utf8(output.stderr).unwrap(), output.stdout)
    };
    for format in [Format::Blocks, Format::Fast] {
        let (code, message, stream) = grown(format);
        assert!(code == Some(0) && message.starts_with("zap: in: warning: it grew"), "{message}");
        assert!(zap::decompress(&stream).unwrap() == text);
    }
    for format in [Format::Zap, Format::Huf] {
        let (code, message, _) = grown(format);
        assert!(message.starts_with("zap: in: the file changed while it was being read"));
        assert!(code == Some(1) && message.ends_with("use --format blocks\n"), "{message}");
    }
}

#[test]
fn a_file_rewritten_longer_does_not_pass_for_a_log() {
    let rewrite = |mut file: &std::fs::File, _: &_| file.write_all(&noise(25 << 20)).unwrap();
    let output = meddled_with(&Folder::with("in", prose(24 << 20)), "zap --format blocks", rewrite);
    assert_eq!(output.status.code(), Some(1));
    assert_eq!(output.stderr, b"zap: in: the file changed while it was being read\n");
    assert!(zap::decompress(&output.stdout).is_err());
}
