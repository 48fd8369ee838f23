//! Which files a command line means.

use std::fs::Metadata;
use std::io;
use std::path::{Path, PathBuf};

use super::args::{Action, Args};
use super::passed_over::PassedOver;
use super::{destination, mirror, order, walk};
use crate::cli::paths::is_standard;

/// How to make one file of several. Without its `h`, tar would store a link and not its contents.
/// In a pipeline, tar's failure would be hidden.
pub(super) const USE_TAR: &str =
    "use tar, as in: tar --use-compress-program fzap -chf FOLDER.tar.zap FOLDER";

pub(super) struct SourceFile {
    pub path: PathBuf,
    /// The length of a regular file, `None` for a stream, or why it cannot be taken.
    pub length: Result<Option<u64>, String>,
    /// Whether it was found by following a link to a folder. It is then part of that link's target,
    /// which is never removed.
    pub is_in_linked_folder: bool,
    /// Its work must be over before that on any less urgent source begins.
    pub urgency: u8,
    /// The index of the last source before it whose result may be the same file as its own.
    pub rival: Option<usize>,
}

impl SourceFile {
    pub(super) fn new(path: PathBuf, length: Result<Option<u64>, String>) -> Self {
        Self { path, length, is_in_linked_folder: false, urgency: 0, rival: None }
    }
}

/// All that a command line leads to.
#[derive(Default)]
pub(super) struct Listing {
    pub files: Vec<SourceFile>,
    /// Folders with nothing in them, which a mirror is to have too.
    pub empty_folders: Vec<PathBuf>,
    pub passed_over: PassedOver,
}

impl Listing {
    /// Adds a path that gets an error in its turn.
    pub(super) fn refuse(&mut self, path: &Path, cause: impl Into<String>) {
        self.files.push(SourceFile::new(path.into(), Err(cause.into())));
    }
}

/// The whole list is made before any work, so that no result is taken for a source.
pub(super) fn gather(args: &Args) -> Listing {
    let mut listing = Listing::default();
    for path in &args.files {
        if let Err(cause) = add_named(path, args, &mut listing) {
            listing.refuse(path, cause);
        }
    }
    order::arrange(&mut listing.files, args);
    destination::note_rivals(&mut listing.files, args);
    listing
}

pub(super) fn cannot_open(cause: io::Error) -> String {
    format!("cannot open: {cause}")
}

/// What the symbolic link at `path` leads to.
pub(super) fn follow(path: &Path) -> Result<Metadata, String> {
    path.metadata().map_err(|cause| match cause.kind() {
        io::ErrorKind::NotFound => "cannot open: it is a symbolic link that leads nowhere".into(),
        _ => cannot_open(cause),
    })
}

fn add_named(path: &Path, args: &Args, listing: &mut Listing) -> Result<(), String> {
    const IS_A_LINK: &str = "it is a symbolic link; use --follow-links to follow it";
    if is_standard(path) {
        if args.output_dir_mirror.is_some() {
            return Err("it has no name, and so no place in a mirror; name a file or folder".into());
        }
        listing.files.push(SourceFile::new(path.into(), Ok(None)));
        return Ok(());
    }
    if args.output_dir_mirror.is_some() {
        mirror::check_name(path)?;
    }
    let entry = path.symlink_metadata().map_err(cannot_open)?;
    let is_unfollowed = entry.is_symlink() && !args.follow_links && !args.force;
    let target = if entry.is_symlink() { follow(path)? } else { entry };
    if target.is_dir() {
        if !args.recursive || args.output.is_some() {
            return Err(about_a_folder(args));
        }
        if is_unfollowed {
            return Err(IS_A_LINK.into());
        }
        return add_folder(path, args, listing);
    }
    // What is not a plain file gets no result that is named after it, unless that is asked for.
    if args.names_results() {
        if !target.is_file() && !args.force {
            return Err(
                "it is not a regular file; use -c or -o to say where the result goes".into()
            );
        }
        if is_unfollowed {
            return Err(IS_A_LINK.into());
        }
    }
    let length = if target.is_file() { Some(target.len()) } else { None };
    listing.files.push(SourceFile::new(path.into(), Ok(length)));
    Ok(())
}

fn about_a_folder(args: &Args) -> String {
    let problem = if args.output.is_some() {
        "it is a folder, and -o takes one file"
    } else {
        "it is a folder; use -r to take the files in it"
    };
    match args.action() {
        Action::Compress => format!("{problem}; to make one file of a folder, {USE_TAR}"),
        _ => problem.into(),
    }
}

fn add_folder(folder: &Path, args: &Args, listing: &mut Listing) -> Result<(), String> {
    let found_before = listing.files.len();
    walk::walk(folder, args, listing);
    // In place, a folder with nothing left to do is as it should be. Anywhere else, success would
    // tell of a copy or a test that was never made.
    if listing.files.len() > found_before || args.works_in_place() {
        return Ok(());
    }
    Err(match args.action() {
        Action::Compress => "no file to compress was found in it".into(),
        _ => "no file whose name ends in .zap was found in it".into(),
    })
}
