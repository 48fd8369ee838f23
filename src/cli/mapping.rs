//! Mapping a large input into memory, which saves copying it.
//!
//! If another process truncates a mapped file, reading the mapping raises a signal. Only a command
//! may handle signals, so the library copies its input, unless a command has called [`allow`].

use std::collections::VecDeque;
use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use memmap2::Mmap;

use crate::os::{self, command::FaultMessages, command::Guarded};
use crate::stream::{Input, MapFile, Window};
use crate::value::{Error, InFile};

/// A shorter range is cheaper to read than to map.
const MIN_MAPPED_BYTES: u64 = 128 << 10;
/// How much of a file stays mapped from the first pass to the second. Mapping a page costs half as
/// much as counting its bytes, so it pays not to do it twice. This is a quarter of the 128 MiB that
/// a command may use.
const MAX_KEPT_BYTES: u64 = 32 << 20;

/// Lets `input` be mapped. A fault under a mapping ends the process with a line from `program`.
pub(super) fn allow(input: &mut Input, program: &'static str, guarded: Guarded) {
    let name = input.name().into();
    let mappings = Mappings { program, name, guarded, is_keeping: false, kept: VecDeque::new() };
    input.map_with(Box::new(mappings));
}

struct Mappings {
    program: &'static str,
    name: PathBuf,
    guarded: Guarded,
    /// Whether this is a first pass, whose mappings are kept.
    is_keeping: bool,
    /// The mappings that the first pass kept, in order, each with its range of the file. The second
    /// pass drops each as it gets to its end.
    kept: VecDeque<(Range<u64>, Arc<Mmap>)>,
}

impl MapFile for Mappings {
    fn begin_pass(&mut self, another_follows: bool) {
        self.is_keeping = another_follows && os::can_reserve(2 * MAX_KEPT_BYTES as usize);
    }

    fn map(&mut self, file: &File, range: Range<u64>, window: &mut Window) -> Option<()> {
        let (start, map) = self.reuse(&range).or_else(|| self.map_afresh(file, &range))?;
        window.hold(map, (range.start - start) as usize..(range.end - start) as usize);
        Some(())
    }
}

/// Each of these gives a mapping that covers `range`, and where it starts in the file.
impl Mappings {
    fn reuse(&mut self, range: &Range<u64>) -> Option<(u64, Arc<Mmap>)> {
        if self.is_keeping {
            return None;
        }
        let (kept, map) = self.kept.front()?.clone();
        if range.end >= kept.end {
            self.kept.pop_front();
        }
        let covers_range = kept.start <= range.start && range.end <= kept.end;
        if covers_range { Some((kept.start, map)) } else { None }
    }

    fn map_afresh(&mut self, file: &File, range: &Range<u64>) -> Option<(u64, Arc<Mmap>)> {
        let length = range.end - range.start;
        if length < MIN_MAPPED_BYTES {
            return None;
        }
        let line = |error: Error| format!("{}: {}\n", self.program, error.in_file(&self.name));
        let messages = || FaultMessages {
            changed: line(Error::InputChanged),
            unreadable: line(Error::Read(io::Error::other("Input/output error"))),
        };
        let map = os::command::map(self.guarded, file, range.start, length as usize, messages)?;
        let map = Arc::new(map);
        if self.is_keeping && range.end <= MAX_KEPT_BYTES {
            self.kept.push_back((range.clone(), Arc::clone(&map)));
        }
        Some((range.start, map))
    }
}
