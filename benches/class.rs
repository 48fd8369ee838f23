//! Grading a class from its source, with valgrind. It takes a quarter of an hour, and needs Linux.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

const STUDENTS: usize = 100;
const TARGET_BYTES: u64 = 100 << 20;

/// The submissions take turns to be of these kinds. Most name bugs of tests/programs/cpp.
const KINDS: [&str; 10] = [
    "",
    "one-leaf-crash",
    "leaks",
    "",
    "one-leaf-crash+leaks",
    NO_MAKEFILE,
    "uses-freed",
    "one-leaf-crash+overruns-array",
    COMPILE_ERROR,
    "throws",
];
const NO_MAKEFILE: &str = "no-makefile";
const COMPILE_ERROR: &str = "compile-error";

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// Has the course's files in `course`, and the submissions in folders named by their numbers.
fn hand_in() -> TempDir {
    let (class, sources) = (tempfile::tempdir().unwrap(), root().join("tests/programs/cpp"));
    let course = class.path().join("course");
    fs::create_dir(&course).unwrap();
    fs::copy(sources.join("HuffmanTreeNode.h"), course.join("HuffmanTreeNode.h")).unwrap();
    let mut compile = Command::new("c++");
    compile.arg("-c").arg(sources.join("HuffmanTreeNode.cpp")).current_dir(&course);
    assert!(compile.status().unwrap().success());
    for (number, kind) in KINDS.into_iter().cycle().take(STUDENTS).enumerate() {
        let folder = class.path().join(number.to_string());
        fs::create_dir(&folder).unwrap();
        for name in ["Makefile", "habits.h", "main.cpp", "phaseOne.cpp", "phaseOne.h"] {
            let text = fs::read_to_string(sources.join(name)).unwrap();
            let text = match (name, kind) {
                ("Makefile", NO_MAKEFILE) => continue,
                ("main.cpp", COMPILE_ERROR) => text + "}",
                ("habits.h", _) => format!("#define HABITS \"{kind}\"\n{text}"),
                _ => text,
            };
            fs::write(folder.join(name), text).unwrap();
        }
    }
    class
}

struct Cost {
    /// Both are for one submission. The second is the processor time of zaplab and all that it ran.
    seconds: f64,
    processor_seconds: f64,
    /// The most that zaplab itself held, without the compilers and programs.
    own_bytes: u64,
}

/// Grades the first `students`, one at a time.
fn grade(class: &Path, students: usize, options: &str) -> Cost {
    let mut command = Command::new(root().join("zaplab"));
    command.args(["grade", "--provided", "course", "--fallback-build", "--csv"]);
    command.args(options.split_whitespace()).args((0..students).map(|number| number.to_string()));
    command.current_dir(class).stdout(Stdio::null()).stderr(Stdio::null());
    let (started, spent_before) = (Instant::now(), children_s_seconds());
    let (mut zaplab, mut own_bytes) = (command.spawn().unwrap(), 0);
    let status = loop {
        own_bytes = peak_bytes(zaplab.id()).unwrap_or(own_bytes);
        match zaplab.try_wait().unwrap() {
            Some(status) => break status,
            None => std::thread::sleep(Duration::from_millis(20)),
        }
    };
    assert_eq!(status.code(), Some(1), "some submissions must fail, and none meet trouble");
    Cost {
        seconds: started.elapsed().as_secs_f64() / students as f64,
        processor_seconds: (children_s_seconds() - spent_before) / students as f64,
        own_bytes,
    }
}

fn peak_bytes(process: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kibibytes: u64 = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes << 10)
}

/// The processor time of the children that have ended. It is in fields 16 and 17 of proc_pid_stat(5),
/// where the name in brackets is field 2, and is in hundredths of a second.
fn children_s_seconds() -> f64 {
    let stat = fs::read_to_string("/proc/self/stat").unwrap();
    let fields = stat.rsplit_once(')').unwrap().1.split_whitespace();
    fields.skip(16 - 3).take(2).map(|ticks| ticks.parse::<f64>().unwrap()).sum::<f64>() / 100.0
}

/// Each of the first rows does what the one before does, and more, which shows where the time goes.
pub fn print_table() {
    let class = hand_in();
    println!("\nGrading a class. The times are for one submission. The last two rows should have");
    println!("the same, and zaplab aims to hold under {} MiB.\n", TARGET_BYTES >> 20);
    println!("| work | submissions | seconds | processor seconds | zaplab's own memory |");
    println!("{}|", "|---".repeat(5));
    for (work, students, options) in [
        ("building", KINDS.len(), "--only build"),
        ("and the cases, with diagnoses", KINDS.len(), ""),
        ("and valgrind", KINDS.len(), "--valgrind"),
        ("and reports, with uncounted cases", KINDS.len(), "--valgrind --reports reports"),
        ("the same", STUDENTS, "--valgrind --reports reports"),
    ] {
        let Cost { seconds, processor_seconds, own_bytes } = grade(class.path(), students, options);
        let miss = if own_bytes < TARGET_BYTES { "" } else { "miss " };
        println!(
            "| {work} | {students} | {seconds:.1} | {processor_seconds:.1} | {miss}{} MiB |",
            own_bytes >> 20
        );
    }
}
