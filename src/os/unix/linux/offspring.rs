//! Finding a program's descendants, even those that left its process group.

use std::collections::BTreeSet;
use std::fs;

use rustix::process::{self, Pid, Signal, WaitId, WaitIdOptions, WaitOptions};

/// All that descends from this process, but for the children that it had already, such as a
/// shell's process substitution.
pub(crate) struct Offspring {
    inherited: Vec<Pid>,
}

struct Process {
    id: Pid,
    parent: Pid,
    resident_pages: u64,
}

impl Process {
    fn read(entry: fs::DirEntry) -> Option<Self> {
        let id = Pid::from_raw(entry.file_name().to_str()?.parse().ok()?)?;
        let stat = fs::read(entry.path().join("stat")).ok()?;
        // The name comes first, in brackets, and may hold anything.
        let after_name = std::str::from_utf8(stat.rsplit(|&byte| byte == b')').next()?).ok()?;
        let fields: Vec<_> = after_name.split_ascii_whitespace().collect();
        Some(Self {
            id,
            parent: Pid::from_raw(fields.get(1)?.parse().ok()?)?,
            resident_pages: fields.get(21)?.parse().ok()?,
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

impl Offspring {
    /// From here on, orphans become this process's children.
    pub(crate) fn adopt() -> Self {
        // Without it, only the process group is followed.
        let _ = process::set_child_subreaper(Some(process::getpid()));
        Self { inherited: Self { inherited: Vec::new() }.children(&Process::table()) }
    }

    /// For a new child to call. It is async-signal-safe.
    pub(crate) fn die_with_parent() {
        let _ = process::set_parent_process_death_signal(Some(Signal::KILL));
    }

    fn children(&self, table: &[Process]) -> Vec<Pid> {
        let own = process::getpid();
        table
            .iter()
            .filter(|process| process.parent == own && !self.inherited.contains(&process.id))
            .map(|process| process.id)
            .collect()
    }

    /// How many they are, and the bytes of memory that they hold.
    pub(crate) fn census(&self) -> (usize, u64) {
        let table = Process::table();
        let mut members =
            BTreeSet::from_iter(self.children(&table).into_iter().map(Pid::as_raw_nonzero));
        let mut known = 0;
        while known < members.len() {
            known = members.len();
            for process in &table {
                if members.contains(&process.parent.as_raw_nonzero()) {
                    members.insert(process.id.as_raw_nonzero());
                }
            }
        }
        let pages = table
            .iter()
            .filter(|process| members.contains(&process.id.as_raw_nonzero()))
            .map(|process| process.resident_pages);
        (members.len(), pages.sum::<u64>() * rustix::param::page_size() as u64)
    }

    /// Each child that dies leaves its own to this process, so it goes on until none is left.
    pub(crate) fn kill(&self) {
        loop {
            let mut killed = self.children(&Process::table());
            killed.retain(|&child| process::kill_process(child, Signal::KILL).is_ok());
            if killed.is_empty() {
                return;
            }
            killed
                .into_iter()
                .for_each(|child| _ = process::waitpid(Some(child), WaitOptions::empty()));
        }
    }
}
