//! A temporary folder for someone else's program, which may do anything to what is in it.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::grade::trouble::{Result, Trouble};
use crate::os;
use crate::os::command::{Account, free_bytes, open_without_waiting, unlock};

const MOST_ENTRIES: usize = 1000;

/// It is removed when this is dropped.
pub(crate) struct Folder {
    path: PathBuf,
    /// What is removed. With an account it is a folder of ours around `path`, and else it is `path`.
    outermost: PathBuf,
    /// The account that programs run under, if it is not ours.
    account: Option<Account>,
}

impl Folder {
    pub(crate) fn new(account: Option<Account>) -> Result<Self> {
        let place = std::path::absolute(os::temp_dir()).map_err(Trouble::no_room)?;
        let folder = tempfile::Builder::new().prefix("zaplab-").tempdir_in(place);
        let outermost = folder.map_err(Trouble::no_room)?.keep();
        let mut folder = Self { path: outermost.clone(), outermost, account };
        if let Some(account) = account {
            folder.path = account.make_folder_in(&folder.outermost).map_err(Trouble::no_room)?;
        }
        Ok(folder)
    }

    /// Makes the file `name`, in place of any that is there, which may be read-only.
    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        let path = self.path.join(name);
        let _ = fs::remove_file(&path);
        let mut file = File::create_new(&path).map_err(Trouble::no_room)?;
        file.write_all(contents.as_ref()).map_err(Trouble::no_room)?;
        self.give_file(&file)
    }

    /// Lets the programs that run here open `file`.
    pub(super) fn give_file(&self, file: &File) -> Result<()> {
        let Some(account) = self.account else { return Ok(()) };
        account.give_file(file).map_err(Trouble::cannot_use_account)
    }

    /// Gives the folder and all in it to the account, if there is one. Call it before anything
    /// has run here, since a program could leave a hard link to a file that is not its own.
    pub(crate) fn hand_over(&self) -> Result<()> {
        let Some(account) = self.account else { return Ok(()) };
        give_all(account, &self.path).map_err(Trouble::cannot_use_account)
    }

    /// Fails if its disk has fewer than so many `bytes` free. A program there could fail for that.
    pub(crate) fn require_room(&self, bytes: u64) -> Result<()> {
        match free_bytes(&self.path) {
            Some(free) if free < bytes => {
                Err(Trouble::NoRoom(format!("its disk has only {} KiB free", free >> 10)))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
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
        let (path, mut bytes) = (self.path.join(name), Vec::new());
        let Some(metadata) = fs::symlink_metadata(&path).ok().filter(fs::Metadata::is_file) else {
            return Ok(None);
        };
        self.unlock(&path, &metadata);
        let Some(file) = open_theirs(&path, self.account)? else { return Ok(None) };
        file.take(most_bytes).read_to_end(&mut bytes).map(|_| Some(bytes))
    }

    /// With an account we are root, which needs no permission. It must not change any, since a
    /// program could put a link at `path` just before.
    fn unlock(&self, path: &Path, metadata: &fs::Metadata) {
        if self.account.is_none() {
            unlock(path, metadata);
        }
    }

    /// Tests the length of each entry at any depth, and follows no link. A folder that the program
    /// has locked is unlocked, since it could otherwise hide files and keep them from being removed.
    fn any_entry(&self, mut test: impl FnMut(u64) -> bool) -> bool {
        let mut paths = vec![self.path.clone()];
        while let Some(path) = paths.pop() {
            let Ok(metadata) = fs::symlink_metadata(&path) else { continue };
            if path != self.path && test(metadata.len()) {
                return true;
            }
            if metadata.is_dir() {
                self.unlock(&path, &metadata);
                paths.extend(
                    fs::read_dir(path).into_iter().flatten().flatten().map(|entry| entry.path()),
                );
            }
        }
        false
    }
}

/// Opens what a build or a program has left at `path`, if that is a regular file. With an `account`
/// it must also be that account's, so that no link of any kind makes root read another file for it.
pub(crate) fn open_theirs(path: &Path, account: Option<Account>) -> io::Result<Option<File>> {
    let is_theirs = |metadata: fs::Metadata| {
        metadata.is_file() && account.is_none_or(|account| account.owns(&metadata))
    };
    // Merely opening a device can have effects, so this is asked first as well as afterwards.
    if !is_theirs(path.metadata()?) {
        return Ok(None);
    }
    let file = open_without_waiting(path)?;
    Ok(if is_theirs(file.metadata()?) { Some(file) } else { None })
}

/// Up to `most_bytes` of such a file. It is empty if there is none, or if it cannot be read.
pub(crate) fn start_of(path: &Path, account: Option<Account>, most_bytes: u64) -> Vec<u8> {
    let mut start = Vec::new();
    if let Ok(Some(file)) = open_theirs(path, account) {
        let _ = file.take(most_bytes).read_to_end(&mut start);
    }
    start
}

/// A folder is given last, so that nothing in it can be changed meanwhile.
fn give_all(account: Account, path: &Path) -> io::Result<()> {
    if path.symlink_metadata()?.is_dir() {
        for entry in fs::read_dir(path)? {
            give_all(account, &entry?.path())?;
        }
    }
    account.give_path(path)
}

impl Drop for Folder {
    fn drop(&mut self) {
        // Removing a folder's contents takes file descriptors, which other jobs may all hold for now.
        for pause in [0, 0, 10, 100, 1000].map(Duration::from_millis) {
            std::thread::sleep(pause);
            match fs::remove_dir_all(&self.outermost).or_else(|_| fs::remove_dir(&self.outermost)) {
                Err(error) if error.kind() != io::ErrorKind::NotFound => self.any_entry(|_| false),
                _ => return,
            };
        }
    }
}
