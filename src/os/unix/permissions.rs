//! Who may read an output file, or a folder that is made for one.
//!
//! Mode bits are treated as the POSIX ACL of three entries that they stand for, so that one rule
//! serves both: an entry of the output keeps its rights only if all whom it matches could read
//! every input.

use std::fs::{DirBuilder, File, Permissions};
use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt, fchown};
use std::path::Path;

use super::flavour::acl;

const READ: u16 = 4;
const WRITE: u16 = 2;
const ALL_RIGHTS: u16 = 7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(dead_code, reason = "not every system has named entries")]
pub(crate) enum Who {
    Owner,
    User(u32),
    OwningGroup,
    Group(u32),
    /// The most that named users and all groups get.
    Mask,
    Others,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Entry {
    pub who: Who,
    /// As a digit of a mode.
    pub rights: u16,
}

/// One file's permissions.
#[derive(Clone, PartialEq)]
struct Access {
    owner: u32,
    group: u32,
    entries: Vec<Entry>,
    /// It also has an ACL of another kind, which might refuse anyone.
    is_opaque: bool,
}

impl Access {
    fn of(file: &File) -> io::Result<Self> {
        let metadata = file.metadata()?;
        let from_mode = || {
            let entry =
                |who, shift: u32| Entry { who, rights: (metadata.mode() >> shift & 7) as u16 };
            vec![entry(Who::Owner, 6), entry(Who::OwningGroup, 3), entry(Who::Others, 0)]
        };
        Ok(Self {
            owner: metadata.uid(),
            group: metadata.gid(),
            entries: acl::entries(file)?.unwrap_or_else(from_mode),
            is_opaque: acl::has_other_kind(file),
        })
    }

    fn rights(&self, who: Who) -> Option<u16> {
        self.entries.iter().find(|entry| entry.who == who).map(|entry| entry.rights)
    }

    fn grants_reading(&self, who: Who) -> bool {
        let is_masked = !matches!(who, Who::Owner | Who::Others);
        let mask = self.rights(Who::Mask).filter(|_| is_masked).unwrap_or(READ);
        self.rights(who).is_some_and(|rights| rights & mask & READ != 0)
    }

    fn all_grant_reading(&self, among: impl Fn(Who) -> bool) -> bool {
        let mut chosen = self.entries.iter().filter(|entry| among(entry.who));
        !self.is_opaque && chosen.all(|entry| self.grants_reading(entry.who))
    }

    fn is_public(&self) -> bool {
        self.all_grant_reading(|who| who != Who::Owner)
    }

    /// Whether it is certain that `who` can read this file. Nobody's groups are known.
    fn lets_read(&self, who: Who) -> bool {
        self.is_public()
            || match who {
                Who::User(user) => user == self.owner || self.grants_reading(who),
                Who::Group(group) => {
                    let is_owning = group == self.group && self.grants_reading(Who::OwningGroup);
                    (is_owning || self.grants_reading(who))
                        && self.all_grant_reading(|who| matches!(who, Who::User(_)))
                }
                _ => false,
            }
    }

    fn is_extended(&self) -> bool {
        self.rights(Who::Mask).is_some()
    }

    /// Gives `file` this group. Where that is not allowed, the file's own group is one that these
    /// permissions do not mention, so it is to have just what the others have.
    fn give_group(&mut self, file: &File) {
        if fchown(file, None, Some(self.group)).is_ok() {
            return;
        }
        // A group that has less than the others is being shut out. Its members would now count as
        // others, and may be in the new group too, so neither can have more than it had.
        let mask = self.rights(Who::Mask).unwrap_or(ALL_RIGHTS);
        let mut shared = self.rights(Who::Others).unwrap_or(0);
        for entry in &self.entries {
            if matches!(entry.who, Who::OwningGroup | Who::Group(_)) {
                shared &= entry.rights & mask;
            }
        }
        for entry in &mut self.entries {
            if matches!(entry.who, Who::OwningGroup | Who::Others) {
                entry.rights = shared;
            }
        }
    }

    /// Also removes any entries that `file` has inherited from its folder.
    fn apply(&self, file: &File) -> io::Result<()> {
        if self.is_extended() {
            return acl::set_entries(file, &self.entries);
        }
        acl::remove_entries(file)?;
        let mode = self.entries.iter().fold(0, |mode, entry| mode << 3 | u32::from(entry.rights));
        file.set_permissions(Permissions::from_mode(mode))
    }
}

/// The permissions of the files that an output's data comes from.
pub(super) struct Limits(Vec<Access>);

impl Limits {
    pub(crate) fn of(sources: &[&File]) -> io::Result<Self> {
        sources.iter().copied().map(Access::of).collect::<io::Result<_>>().map(Self)
    }

    pub(crate) fn are_public(&self) -> bool {
        self.0.iter().all(Access::is_public)
    }

    fn narrow(&self, mut access: Access) -> Access {
        for entry in &mut access.entries {
            let who = match entry.who {
                Who::Owner | Who::Mask => continue,
                Who::OwningGroup => Who::Group(access.group),
                who => who,
            };
            if entry.rights & READ != 0 && !self.0.iter().all(|source| source.lets_read(who)) {
                entry.rights = 0;
            }
        }
        access
    }

    /// Gives a new draft the owner, group and permissions of any file that it replaces, as far as
    /// the system and these limits allow.
    pub(crate) fn apply_to_draft(&self, draft: &File, replaced: Option<&File>) -> io::Result<()> {
        if replaced.is_some() || !self.are_public() {
            acl::copy_other_kind(None, draft)?;
        }
        let Some(replaced) = replaced else { return Ok(()) };
        let mut access = self.narrow(Access::of(replaced)?);
        if fchown(draft, Some(access.owner), Some(access.group)).is_err() {
            access.give_group(draft);
        }
        match access.apply(draft) {
            // This makes the caller copy into the old file, which keeps its ACL.
            Err(error) if access.is_extended() => {
                Err(io::Error::new(io::ErrorKind::PermissionDenied, error))
            }
            _ if self.are_public() => acl::copy_other_kind(Some(replaced), draft),
            // File systems without modes refuse to set one, and the draft stays private.
            _ => Ok(()),
        }
    }
}

/// Takes the right to read `file` from those who cannot read all `sources`.
pub(crate) fn narrow_readers(file: &File, sources: &[&File]) -> io::Result<()> {
    let (limits, access) = (Limits::of(sources)?, Access::of(file)?);
    if access.is_opaque && !limits.are_public() {
        acl::copy_other_kind(None, file)?;
    }
    let narrowed = limits.narrow(access.clone());
    if narrowed == access { Ok(()) } else { narrowed.apply(file) }
}

/// Makes a folder that its owner can fill, and that is no more open to anyone else than `model` is.
pub(crate) fn make_folder_like(path: &Path, model: &Path) -> io::Result<()> {
    DirBuilder::new().mode(0o700).create(path)?;
    // If the model cannot be read, or the file system has no modes, the folder stays as it is.
    let _ = open_up_like(path, model);
    Ok(())
}

fn open_up_like(path: &Path, model: &Path) -> io::Result<()> {
    const STICKY: u32 = 0o1000;
    let (folder, model) = (File::open(path)?, File::open(model)?);
    let mut access = Access::of(&model)?;
    acl::copy_other_kind(None, &folder)?;
    if access.is_opaque {
        return Ok(());
    }
    // In a sticky folder, such as /tmp, the right to write does not reach others' files.
    let is_sticky = model.metadata()?.mode() & STICKY != 0;
    for entry in &mut access.entries {
        if entry.who == Who::Owner {
            entry.rights = ALL_RIGHTS;
        } else if is_sticky {
            entry.rights &= !WRITE;
        }
    }
    access.give_group(&folder);
    access.apply(&folder)
}
