//! Running a program under valgrind. `memcheck` reads the report.

use std::path::Path;
use std::process::{Command, Stdio};

use super::folder::start_of;
use crate::grade::trouble::{Result, Trouble};
use crate::os::command::{Account, cap_descriptors};

/// What a student types before a command to see the same report.
pub(crate) const COMMAND_LINE: &str = "valgrind --leak-check=full --show-leak-kinds=all";
/// The file in the program's folder that the report goes to.
pub(crate) const REPORT_NAME: &str = "valgrind.xml";
pub(crate) const WITH_SANITIZER: &str =
    "it was built with a sanitizer; build it without -fsanitize";

/// Why valgrind cannot be run, if it cannot.
pub(crate) fn problem() -> Option<String> {
    let mut command = Command::new("valgrind");
    cap_descriptors(&mut command);
    match command.arg("--version").stdin(Stdio::null()).output() {
        Ok(output) if output.status.success() => None,
        Ok(output) => Some(output.status.to_string()),
        Err(error) => Some(error.to_string()),
    }
}

/// Fails for a program of which valgrind's report would mislead. One that cannot be read is left
/// for the run to find out about.
pub(crate) fn require_checkable(program: &Path, account: Option<Account>) -> Result<()> {
    const HEADERS_BYTES: u64 = 4096;
    let start = start_of(program, account, HEADERS_BYTES);
    if program.metadata().is_ok_and(|found| !found.is_file()) {
        Err(cannot_check("it has put something that is not a file in its own place"))
    } else if start.starts_with(b"#!") {
        Err(cannot_check("it is a script; name the compiled program"))
    } else if is_statically_linked(&start) == Some(true) {
        // Valgrind would miss every leak, and find errors in the C library's start-up code.
        Err(cannot_check("it is statically linked; build it without -static"))
    } else if super::sanitizer::is_built_into(program, account) {
        Err(cannot_check(WITH_SANITIZER))
    } else {
        Ok(())
    }
}

/// Whether a 64-bit little-endian ELF file names no dynamic loader. Other files give `None`. The
/// layout is in the manual page elf(5).
fn is_statically_linked(start: &[u8]) -> Option<bool> {
    const PT_INTERP: [u8; 4] = 3u32.to_le_bytes();
    const ENTRY_BYTES: usize = 56;
    let header: &[u8; 64] =
        start.first_chunk().filter(|_| start.starts_with(b"\x7FELF\x02\x01"))?;
    let table_offset = usize::try_from(u64::from_le_bytes(*header[32..].first_chunk()?)).ok()?;
    let entries = usize::from(u16::from_le_bytes(*header[56..].first_chunk()?));
    let table = start.get(table_offset..)?.get(..entries * ENTRY_BYTES)?;
    Some(!table.chunks(ENTRY_BYTES).any(|entry| entry.starts_with(&PT_INTERP)))
}

pub(crate) fn cannot_check(reason: &str) -> Trouble {
    Trouble::Other(format!("valgrind cannot check it: {reason}"))
}

/// The command that runs `program` under valgrind, whatever settings the user has for it.
pub(crate) fn command(program: &Path) -> Command {
    let mut words = COMMAND_LINE.split(' ');
    let mut command = Command::new(words.next().unwrap_or_default());
    command
        .args(words)
        .args(["--command-line-only=yes", "--quiet", "--vgdb=no", "--num-callers=40"])
        .args(["--child-silent-after-fork=yes", "--xml=yes", &format!("--xml-file={REPORT_NAME}")])
        .arg(program)
        // With this set, valgrind downloads debugging data, and the time would count as the program's.
        .env_remove("DEBUGINFOD_URLS");
    // Valgrind keeps a table with an entry for every descriptor that the limit allows. It aborts if
    // that is about 2^30, as it is in some containers.
    cap_descriptors(&mut command);
    command
}
