//! Finding a program's descendants, even those that left its process group.
//!
//! Linux gives an orphan to the nearest ancestor that has asked to be a "subreaper". Each program
//! under test is made one, so while it runs, all that it has started stays below it, apart from
//! what other programs have started. This process is one too, so when the program ends, whatever
//! it leaves behind becomes a child of this process, which kills it.

use std::path::Path;
use std::process::{Child, Command};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{fs, io};

use rustix::fs::{Mode, OFlags};
use rustix::process::{self, Pid, Signal, WaitId, WaitIdOptions, WaitOptions};

use super::family::Census;
use crate::os::unix::linux::page_size;

/// Whether [`census`] can see anything on this system.
pub(crate) const HAS_CENSUS: bool = true;

/// Locks the list of this process's children that are not orphans. They are the programs that are
/// running, and those that it had from the start, such as a shell's process substitution.
fn rightful_children() -> MutexGuard<'static, Vec<Pid>> {
    static CHILDREN: LazyLock<Mutex<Vec<Pid>>> = LazyLock::new(|| Mutex::new(children()));
    CHILDREN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A row of the process table.
struct Process {
    id: Pid,
    parent: Pid,
    is_runnable: bool,
    /// Its own processor time, and that of the children that it has waited for.
    clock_ticks: u64,
    resident_pages: u64,
}

impl Process {
    fn read(entry: fs::DirEntry) -> Option<Self> {
        let id = Pid::from_raw(entry.file_name().to_str()?.parse().ok()?)?;
        let stat = fs::read(entry.path().join("stat")).ok()?;
        // The name is in brackets, and may hold anything.
        let after_name = std::str::from_utf8(stat.rsplit(|&byte| byte == b')').next()?).ok()?;
        let fields: Vec<_> = after_name.split_ascii_whitespace().collect();
        // The fields are numbered as in the manual page proc_pid_stat(5), where the name is 2.
        let field = |number: usize| fields.get(number - 3).copied();
        Some(Self {
            id,
            parent: Pid::from_raw(field(4)?.parse().ok()?)?,
            is_runnable: field(3)? == "R",
            clock_ticks: (14..=17).filter_map(|number| field(number)?.parse::<u64>().ok()).sum(),
            resident_pages: field(24)?.parse().ok()?,
        })
    }

    /// Every process, unless this one has no children to look for.
    fn table() -> Vec<Self> {
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        let entries =
            process::waitid(WaitId::All, options).ok().and_then(|_| fs::read_dir("/proc").ok());
        entries.into_iter().flatten().flatten().filter_map(Self::read).collect()
    }
}

fn children() -> Vec<Pid> {
    let own = process::getpid();
    Process::table().iter().filter(|row| row.parent == own).map(|row| row.id).collect()
}

fn adopt_orphans() {
    // Where this fails, as under qemu, only the process group is followed.
    let _ = process::set_child_subreaper(Some(process::getpid()));
}

/// Starts a program. It must be passed to [`kill`] once it has been waited for.
pub(crate) fn spawn(command: &mut Command) -> io::Result<Child> {
    adopt_orphans();
    // The lock keeps another thread from taking the new child for an orphan.
    let mut rightful = rightful_children();
    command.spawn().inspect(|child| rightful.push(Pid::from_child(child)))
}

/// For a new child to call before it starts the program. It is async-signal-safe.
pub(crate) fn prepare_child() {
    adopt_orphans();
    // If memory runs out before a census sees it, the kernel must kill the program and not its grader.
    let score = rustix::fs::open(c"/proc/self/oom_score_adj", OFlags::WRONLY, Mode::empty());
    let _ = score.and_then(|score| rustix::io::write(score, b"1000"));
}

/// For a new child to call, so that it is killed if this process is. It is async-signal-safe.
pub(crate) fn die_with_parent() {
    let _ = process::set_parent_process_death_signal(Some(Signal::KILL));
}

/// The lowest limit on memory among this process's control groups, of either version.
pub(crate) fn container_memory() -> Option<u64> {
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    let limits = groups.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, name) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max"),
            "memory" => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes"),
            _ => return None,
        };
        // A container may see only its own group, as the root.
        let limit = |group: &Path| {
            fs::read_to_string(format!("{root}{}/{name}", group.display()))
                .ok()?
                .trim()
                .parse()
                .ok()
        };
        Path::new(group).ancestors().filter_map(limit).min()
    });
    limits.min()
}

/// What the running program `head` and its descendants are using.
pub(crate) fn census(head: Pid) -> Census {
    let (mut members, mut others): (Vec<_>, Vec<_>) =
        Process::table().into_iter().partition(|row| row.id == head);
    let mut visited = 0;
    while let Some(parent) = members.get(visited).map(|member| member.id) {
        let children: Vec<_>;
        (children, others) = others.into_iter().partition(|row| row.parent == parent);
        members.extend(children);
        visited += 1;
    }
    let total = |amount: fn(&Process) -> u64| members.iter().map(amount).sum::<u64>();
    // User and system time are each rounded down to a tick. Without the two that this may lose, a
    // short run would seem to have spent all its time waiting.
    let most_ticks = total(|member| member.clock_ticks) + 2;
    // SAFETY: the call only gives a number, and this one is always known.
    let ticks_per_second = unsafe { libc::sysconf(libc::_SC_CLK_TCK) } as u64;
    Census {
        processes: members.len(),
        memory_bytes: total(|member| member.resident_pages) * page_size() as u64,
        processor_time: Duration::from_millis(most_ticks * 1000 / ticks_per_second),
        is_runnable: members.iter().any(|member| member.is_runnable),
    }
}

/// Kills what the program `head` has left behind. Each orphan that dies leaves its own children to
/// this process, so it goes on until none is left.
pub(crate) fn kill(head: Pid) {
    let mut rightful = rightful_children();
    rightful.retain(|&child| child != head);
    loop {
        let mut killed = children();
        killed.retain(|child| {
            !rightful.contains(child) && process::kill_process(*child, Signal::KILL).is_ok()
        });
        if killed.is_empty() {
            return;
        }
        for child in killed {
            let _ = process::waitpid(Some(child), WaitOptions::empty());
        }
    }
}
