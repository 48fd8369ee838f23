//! What a program does to the machine that grades it. Each ends by itself, in case nothing stops it.

use std::io::{self, Write};
use std::process::{Command, exit};
use std::time::Duration;
use std::{env, fs, thread};

use crate::has;

pub fn hang() -> ! {
    thread::sleep(Duration::from_secs(120));
    exit(0)
}

pub fn indulge() {
    let megabyte = || vec![b'x'; 1 << 20];
    if has("floods") {
        (0..200).for_each(|_| io::stdout().write_all(&megabyte()).unwrap());
    }
    if has("fills-the-disk") {
        (0..200).for_each(|number| fs::write(format!("junk{number}"), megabyte()).unwrap());
    }
    if has("shouts") {
        print!("\x1B[2J\x07\u{202E}");
        io::stdout().flush().unwrap();
        exit(0);
    }
    if has("chatters") {
        eprint!("{}{}", "debugging\n".repeat(5000), "and more ".repeat(100));
    }
    if has("litters") {
        fs::File::create_new("litter").unwrap();
    }
    if has("forks") {
        let program = env::var_os("STUDENT_PROGRAM").unwrap();
        drop(Command::new(program).env("STUDENT", "lingers").spawn());
        // Until the child has begun.
        while !fs::exists("lingering").unwrap() {
            thread::sleep(Duration::from_millis(1));
        }
    }
    if has("lingers") {
        let mut pulse =
            fs::File::options().append(true).open(env::var_os("STUDENT_PULSE").unwrap()).unwrap();
        for _ in 0..2000 {
            pulse.write_all(b".").unwrap();
            let _ = fs::write("lingering", "");
            thread::sleep(Duration::from_millis(10));
        }
        exit(0);
    }
    if has("hangs") {
        hang();
    }
}
