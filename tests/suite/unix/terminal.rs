//! What the commands do on a terminal.

use crate::kit::data::{numbers, prose};
use predicates::str::starts_with;
use zap::Format;

use super::pty;
use crate::support::{Folder, packed};

#[test]
fn colour_needs_a_terminal_and_honours_no_color() {
    let folder = Folder::with("good", zap::compress(b"text"));
    let screen = |no_color| {
        pty::screen(
            folder.process("zaplab").args(["check", "good"]).env("NO_COLOR", no_color),
            |_| (),
        )
    };
    assert!(screen("").starts_with("good: \x1B[32mok\x1B[0m: "));
    assert!(screen("1").starts_with("good: ok: "));
    folder.run("zaplab check good").assert().stdout(starts_with("good: ok: "));
    let forced = folder.run("zaplab check good").env("CLICOLOR_FORCE", "1").assert();
    forced.stdout(starts_with("good: \x1B[32mok"));
}

#[test]
fn compressed_bytes_are_not_written_to_a_terminal() {
    let folder = Folder::with("packed", packed(Format::Zap, b"BaNana"));
    let screen = pty::screen(folder.process("zap").args(["zap", "packed", "-"]), |_| ());
    assert!(screen.starts_with("zap: standard output: cannot write: compressed bytes"), "{screen}");
    assert_eq!(pty::screen(folder.process("zap").args(["unzip", "packed", "-"]), |_| ()), "BaNana");
}

#[test]
fn nor_is_a_file_made_of_typed_bits_under_any_name() {
    let folder = Folder::new();
    for name in ["-", "/dev/stdout"] {
        let args = ["bits", "--serial", "ILaLb", "--digits", "01", "--output", name];
        let screen = pty::screen(folder.process("zaplab").args(args), |_| ());
        assert!(
            screen.contains("would garble the terminal") && !screen.contains("ZAP"),
            "{screen}"
        );
    }
}

#[test]
fn slow_work_shows_a_bar_only_on_a_terminal() {
    use std::io::Write;
    let script = "zap zap --format blocks - out";
    let folder = Folder::new();
    let screen = pty::screen(folder.process("sh").args(["-c", script]), |stdin| {
        // The first write cannot finish until zap is running, so the pause is on its clock.
        stdin.write_all(&prose(1 << 20)).unwrap();
        std::thread::sleep(std::time::Duration::from_millis(1100));
    });
    assert!(screen.contains("encoding"), "{screen}");
    folder.shell(&format!("(echo a; sleep 1.2) | {script}")).assert().success().stderr("");
}

#[test]
fn a_large_input_that_is_not_text_gets_advice_on_a_terminal() {
    let folder = Folder::with("weights", [prose(1 << 20), numbers(9 << 20, 4)].concat());
    folder.write("small", numbers(9 << 20, 4));
    folder.write("text", "été 漢字\t\x1B[0m\r\n".repeat(600_000));
    for (script, is_advised) in [
        ("zap zap weights out", true),
        ("cat weights | zap zap - out", true),
        ("zap zap weights out 2>&1 | cat", false),
        ("zap zap --format zap weights out", false),
        ("zap zap --reference weights out", false),
        ("zap zap --quiet weights out; echo Success!", false),
        ("zap zap small out", false),
        ("zap zap text out", false),
    ] {
        let screen = pty::screen(folder.process("sh").args(["-c", script]), |_| ());
        assert!(screen.contains("Success!"), "{script}: {screen}");
        assert_eq!(
            screen.matches("try --format fast").count(),
            usize::from(is_advised),
            "{script}"
        );
    }
}

#[test]
fn counts_are_escaped() {
    let folder = Folder::with("in", "\x1B");
    assert_eq!(
        pty::screen(folder.process("zaplab").args(["inspect", "--counts", "in"]), |_| ()),
        "\\x1b: 1\r\n"
    );
}
