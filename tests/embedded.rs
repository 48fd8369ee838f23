//! The library inside a program that runs under valgrind or a system call filter. Either would kill
//! the whole process, so this is a program of its own.

#![cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]

mod kit;

use std::io::{Read, Write};
use std::process::Command;

use zap::blocks::{Reader, Writer};
use zap::{Coder, Format, Options};

macro_rules! calls {
    ($($name:ident)*) => { &[$((stringify!($name), libc::$name)),*] };
}

/// The rows of the table in docs/library.md.
const FOR_MEMORY: &[(&str, libc::c_long)] =
    calls!(SYS_brk SYS_mmap SYS_mremap SYS_munmap SYS_mprotect SYS_madvise SYS_futex);
const FOR_THREADS: &[(&str, libc::c_long)] = calls!(
    SYS_sched_getaffinity SYS_openat SYS_statx SYS_lseek SYS_read SYS_close SYS_prlimit64 SYS_clone
    SYS_clone3 SYS_rt_sigaction SYS_rt_sigprocmask SYS_sigaltstack SYS_set_robust_list SYS_rseq
    SYS_gettid SYS_exit
);
/// What a test's own thread needs in order to end.
const FOR_ENDING: [libc::c_long; 3] =
    [libc::SYS_rt_sigprocmask, libc::SYS_sigaltstack, libc::SYS_exit];

fn use_every_call(threads: usize, bytes: usize) {
    let data = include_bytes!("../testdata/lighthouse.txt");
    let data = data.repeat(bytes / data.len());
    for format in [Format::Zap, Format::Blocks, Format::Fast, Format::Huf] {
        let options = Options::new().format(format).threads(threads);
        let (packed, mut slice) = (options.compress(&data).unwrap(), vec![0; data.len()]);
        options.decompress_to_slice(&packed, &mut slice).unwrap();
        assert!(options.decompress(&packed).unwrap() == data && slice == data);
    }
    let (mut writer, mut copy) = (Writer::new(Vec::new()), Vec::new());
    writer.write_all(&data).unwrap();
    Reader::new(&writer.finish().unwrap()[..]).read_to_end(&mut copy).unwrap();
    let (coder, mut codes) = (Coder::train([&data]), Vec::new());
    let bits = coder.encode(&data, &mut codes).unwrap();
    coder.decode(&codes, bits, &mut copy).unwrap();
    assert!(copy == data.repeat(2));
}

#[test]
fn only_the_listed_system_calls_are_made() {
    for (threads, rows) in
        [(1, &[FOR_MEMORY][..]), (0, &[FOR_MEMORY, FOR_THREADS]), (3, &[FOR_MEMORY, FOR_THREADS])]
    {
        let calls = rows.concat();
        for (name, _) in &calls {
            let listed = format!("`{}`", &name["SYS_".len()..]);
            assert!(include_str!("../docs/library.md").contains(&listed), "{listed}");
        }
        let allowed = Vec::from_iter(calls.iter().map(|call| call.1).chain(FOR_ENDING));
        let filtered = std::thread::spawn(move || {
            kit::seccomp::allow_only(&allowed);
            use_every_call(threads, 34 << 20);
        });
        filtered.join().unwrap();
    }
}

#[test]
fn results_of_several_megabytes_are_right() {
    use_every_call(2, 5 << 20);
}

#[test]
#[ignore = "it needs valgrind"]
fn valgrind_finds_no_error() {
    let run = Command::new("valgrind")
        .args(["--quiet", "--error-exitcode=9"])
        .arg(std::env::current_exe().unwrap())
        .args(["--exact", "results_of_several_megabytes_are_right"])
        .output()
        .unwrap();
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
    assert!(String::from_utf8_lossy(&run.stdout).contains("1 passed"));
}
