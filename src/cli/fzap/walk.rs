//! Finding the files in a folder, at any depth.

use std::fs::{self, DirEntry};
use std::io;
use std::path::{Path, PathBuf};

use super::args::{Action, Args};
use super::destination::{EXTENSION, has_extension};
use super::passed_over::Reason;
use super::sources::{Listing, SourceFile, cannot_open, follow};

/// Files with these extensions are compressed already.
const COMPRESSED: [&str; 14] = [
    EXTENSION, "huf", "7z", "br", "bz2", "gz", "lz", "lz4", "lzma", "tgz", "txz", "xz", "zip",
    "zst",
];

/// A folder that is yet to be read.
struct Folder {
    path: PathBuf,
    /// How many folders of the walk lie above it.
    depth: usize,
    /// Whether a link was followed on the way to it.
    is_linked: bool,
}

struct Walk<'a> {
    args: &'a Args,
    listing: &'a mut Listing,
    /// The next folder to be read comes last.
    waiting: Vec<Folder>,
    /// The real paths, with no links in them, of the folder being read and of those above it. They
    /// are kept only where links are followed or there is a mirror.
    real_folders: Vec<PathBuf>,
    real_mirror: Option<PathBuf>,
}

/// Adds what is in `top` to `listing`: each folder's files in the order of their names, and then
/// its folders.
pub(super) fn walk(top: &Path, args: &Args, listing: &mut Listing) {
    let real_mirror = args.output_dir_mirror.as_ref().and_then(|root| root.canonicalize().ok());
    // A shell completes the name of a link to a folder with a `/`, which would hide the link.
    let is_linked = args.follow_links && top.components().as_path().is_symlink();
    let waiting = vec![Folder { path: top.into(), depth: 0, is_linked }];
    let mut walk = Walk { args, listing, waiting, real_folders: Vec::new(), real_mirror };
    while let Some(folder) = walk.waiting.pop() {
        if let Err(cause) = walk.read(&folder) {
            walk.listing.refuse(&folder.path, cannot_open(cause));
        }
    }
}

impl Walk<'_> {
    fn read(&mut self, folder: &Folder) -> io::Result<()> {
        if self.args.follow_links || self.real_mirror.is_some() {
            let real = folder.path.canonicalize()?;
            if folder.depth > 0 && self.real_mirror.as_ref() == Some(&real) {
                self.pass_over(folder.path.clone(), Reason::Mirror);
                return Ok(());
            }
            self.real_folders.truncate(folder.depth);
            self.real_folders.push(real);
        }
        let mut entries = fs::read_dir(&folder.path)?.collect::<io::Result<Vec<_>>>()?;
        if entries.is_empty() && self.args.output_dir_mirror.is_some() {
            self.listing.empty_folders.push(folder.path.clone());
        }
        entries.sort_by_cached_key(DirEntry::file_name);
        let first_inner = self.waiting.len();
        for entry in entries {
            if let Err(cause) = self.add(&entry, folder) {
                self.listing.refuse(&entry.path(), cause);
            }
        }
        self.waiting[first_inner..].reverse();
        Ok(())
    }

    fn add(&mut self, entry: &DirEntry, parent: &Folder) -> Result<(), String> {
        let path = entry.path();
        let mut found = entry.metadata().map_err(cannot_open)?;
        let is_link = found.is_symlink();
        let is_folder = found.is_dir() || (is_link && path.is_dir());
        if !is_folder {
            if let Some(reason) = reason_in_name(&path, self.args) {
                self.pass_over(path, reason);
                return Ok(());
            }
        }
        if is_link {
            if !self.args.follow_links {
                self.pass_over(path, Reason::Link);
                return Ok(());
            }
            found = follow(&path)?;
        }
        if found.is_file() {
            let file = SourceFile::new(path, Ok(Some(found.len())));
            self.listing.files.push(SourceFile { is_in_linked_folder: parent.is_linked, ..file });
        } else if !found.is_dir() {
            self.pass_over(path, Reason::Special);
        } else if is_link {
            self.add_linked_folder(path, parent)?;
        } else {
            self.waiting.push(Folder {
                path,
                depth: parent.depth + 1,
                is_linked: parent.is_linked,
            });
        }
        Ok(())
    }

    fn add_linked_folder(&mut self, link: PathBuf, parent: &Folder) -> Result<(), String> {
        let target = link.canonicalize().map_err(cannot_open)?;
        if self.real_folders.iter().any(|folder| folder.starts_with(&target)) {
            return Err("it is a symbolic link to a folder that holds it, which is a cycle".into());
        }
        if self.args.works_in_place() && target.starts_with(&self.real_folders[0]) {
            self.pass_over(link, Reason::TakenAnyway);
        } else {
            self.waiting.push(Folder { path: link, depth: parent.depth + 1, is_linked: true });
        }
        Ok(())
    }

    fn pass_over(&mut self, path: PathBuf, reason: Reason) {
        self.listing.passed_over.add(path, reason, self.args);
    }
}

/// Why the file at `path` is not taken, if its name tells.
fn reason_in_name(path: &Path, args: &Args) -> Option<Reason> {
    if args.action() != Action::Compress {
        return if has_extension(path, EXTENSION) { None } else { Some(Reason::NotCompressed) };
    }
    // A mirror is a copy of the whole folder, so it needs these files too.
    let is_compressed = COMPRESSED.iter().any(|extension| has_extension(path, extension));
    if is_compressed && args.output_dir_mirror.is_none() { Some(Reason::Compressed) } else { None }
}
