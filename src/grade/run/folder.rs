//! A temporary folder for someone else's program, which may do anything to what is in it.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::grade::trouble::{Result, Trouble};
use crate::os;
use crate::os::command::{free_bytes, unlock};

const MOST_ENTRIES: usize = 1000;

/// It is removed when this is dropped.
pub(crate) struct Folder(PathBuf);

impl Folder {
    pub(crate) fn new() -> Result<Self> {
        let place = std::path::absolute(os::temp_dir()).map_err(Trouble::no_room)?;
        let folder = tempfile::Builder::new().prefix("zaplab-").tempdir_in(place);
        Ok(Self(folder.map_err(Trouble::no_room)?.keep()))
    }

    /// Makes the file `name`, in place of any that is there, which may be read-only.
    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        let path = self.0.join(name);
        let _ = fs::remove_file(&path);
        fs::write(&path, contents).map_err(Trouble::no_room)
    }

    /// Fails if its disk has fewer than so many `bytes` free. A program there could fail for that.
    pub(crate) fn require_room(&self, bytes: u64) -> Result<()> {
        match free_bytes(&self.0) {
            Some(free) if free < bytes => {
                Err(Trouble::NoRoom(format!("its disk has only {} KiB free", free >> 10)))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }

    /// Whether it holds more than `most_bytes`, or too many entries.
    pub(crate) fn exceeds(&self, most_bytes: u64) -> bool {
        let (mut bytes, mut entries) = (0u64, 0);
        self.any_entry(|length| {
            (bytes, entries) = (bytes.saturating_add(length), entries + 1);
            bytes > most_bytes || entries > MOST_ENTRIES
        })
    }

    /// A regular file's contents. A link or a FIFO in its place could lead anywhere, or never end.
    pub(crate) fn read(&self, name: &str, most_bytes: u64) -> io::Result<Option<Vec<u8>>> {
        let (path, mut bytes) = (self.0.join(name), Vec::new());
        let Some(metadata) = fs::symlink_metadata(&path).ok().filter(fs::Metadata::is_file) else {
            return Ok(None);
        };
        unlock(&path, &metadata);
        File::open(path)?.take(most_bytes).read_to_end(&mut bytes).map(|_| Some(bytes))
    }

    /// Tests the length of each entry at any depth, and follows no link. A folder that the program
    /// has locked is unlocked, since it could otherwise hide files and keep them from being removed.
    fn any_entry(&self, mut test: impl FnMut(u64) -> bool) -> bool {
        let mut paths = vec![self.0.clone()];
        while let Some(path) = paths.pop() {
            let Ok(metadata) = fs::symlink_metadata(&path) else { continue };
            if path != self.0 && test(metadata.len()) {
                return true;
            }
            if metadata.is_dir() {
                unlock(&path, &metadata);
                paths.extend(
                    fs::read_dir(path).into_iter().flatten().flatten().map(|entry| entry.path()),
                );
            }
        }
        false
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // Removing a folder's contents takes file descriptors, which other jobs may all hold for now.
        for pause in [0, 0, 10, 100, 1000].map(Duration::from_millis) {
            std::thread::sleep(pause);
            match fs::remove_dir_all(&self.0).or_else(|_| fs::remove_dir(&self.0)) {
                Err(error) if error.kind() != io::ErrorKind::NotFound => self.any_entry(|_| false),
                _ => return,
            };
        }
    }
}
