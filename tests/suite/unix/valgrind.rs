//! `zap` passes the course's memory check: valgrind finds no error, and no block in use at exit.

use crate::kit::data::prose;
use zap::Format;

use super::pty;
use crate::support::{Folder, packed};

const VALGRIND: &str = "valgrind --log-file=log --leak-check=full --show-leak-kinds=all";

fn assert_clean(folder: &Folder, arguments: &str) {
    let log = String::from_utf8(folder.read("log")).unwrap();
    for verdict in ["in use at exit: 0 bytes in 0 blocks", "ERROR SUMMARY: 0 errors"] {
        assert!(log.contains(verdict), "zap {arguments}\n{log}");
    }
}

#[test]
#[ignore = "it needs valgrind"]
fn successes_and_failures_leave_nothing_in_use() {
    // This is large enough for mapping and for threads.
    let text = prose(4 << 20);
    let folder = Folder::with("large", &text);
    folder.write("small", "BaNana");
    folder.write("cut", &packed(Format::Fast, &text)[..2 << 20]);
    for (arguments, code) in [
        ("zap small packed", 0),
        ("unzip packed copy", 0),
        // From here on, the outputs replace files that exist.
        ("zap --threads 2 large packed", 0),
        ("unzip --threads 2 packed copy", 0),
        ("zap --threads 2 --format fast large packed", 0),
        ("unzip --threads 2 cut copy", 1),
        ("zap absent packed", 1),
        ("squeeze small packed", 1),
        ("--help", 0),
    ] {
        folder.run(&format!("{VALGRIND} zap {arguments}")).assert().code(code);
        assert_clean(&folder, arguments);
    }
    assert!(folder.read("copy") == text);
}

#[test]
#[ignore = "it needs valgrind"]
fn a_progress_bar_leaves_nothing_in_use() {
    use std::io::Write;
    let (folder, arguments) = (Folder::new(), "zap --format blocks - out");
    let screen =
        pty::screen(&mut folder.process(&format!("{VALGRIND} zap {arguments}")), |stdin| {
            stdin.write_all(&prose(1 << 20)).unwrap();
            std::thread::sleep(std::time::Duration::from_millis(1100));
        });
    assert!(screen.contains("encoding"), "{screen}");
    assert_clean(&folder, arguments);
}
