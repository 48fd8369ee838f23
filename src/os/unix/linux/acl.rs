//! ACLs, which Linux keeps in extended attributes.

use std::fs::File;
use std::io;

use rustix::fs::{XattrFlags, fgetxattr, fremovexattr, fsetxattr};
use rustix::io::Errno;

use crate::os::unix::permissions::{Entry, Who};

/// A version number, then entries of a 16-bit tag, 16-bit rights and a 32-bit id.
const POSIX: &str = "system.posix_acl_access";
const VERSION: [u8; 4] = 2u32.to_le_bytes();
const NFS: &str = "system.nfs4_acl";

fn attribute(file: &File, name: &str) -> io::Result<Option<Vec<u8>>> {
    // Few are long, and none passes 64 KiB.
    for room in [1 << 10, 64 << 10] {
        let mut value = vec![0; room];
        match fgetxattr(file, name, &mut value[..]) {
            Err(Errno::RANGE) => continue,
            Err(Errno::NODATA | Errno::NOTSUP | Errno::NOSYS) => return Ok(None),
            length => value.truncate(length?),
        }
        return Ok(Some(value));
    }
    Err(Errno::RANGE.into())
}

/// The POSIX ACL, if it says more than the mode does.
pub(crate) fn entries(file: &File) -> io::Result<Option<Vec<Entry>>> {
    let Some(value) = attribute(file, POSIX)? else { return Ok(None) };
    let parse = |bytes: &[u8]| {
        let id = u32::from_le_bytes(*bytes.last_chunk()?);
        let who =
            [Who::Owner, Who::User(id), Who::OwningGroup, Who::Group(id), Who::Mask, Who::Others]
                .into_iter()
                .find(|&who| bytes.starts_with(&tag(who).to_le_bytes()))?;
        Some(Entry { who, rights: bytes[2].into() })
    };
    let entries =
        value.strip_prefix(&VERSION).and_then(|all| all.chunks_exact(8).map(parse).collect());
    entries.map(Some).ok_or_else(|| io::Error::other("its ACL is of an unknown kind"))
}

fn tag(who: Who) -> u16 {
    match who {
        Who::Owner => 1,
        Who::User(_) => 2,
        Who::OwningGroup => 4,
        Who::Group(_) => 8,
        Who::Mask => 16,
        Who::Others => 32,
    }
}

/// This sets the mode too.
pub(crate) fn set_entries(file: &File, entries: &[Entry]) -> io::Result<()> {
    let mut value = VERSION.to_vec();
    for &Entry { who, rights } in entries {
        let id = if let Who::User(id) | Who::Group(id) = who { id } else { u32::MAX };
        value.extend([tag(who), rights].map(u16::to_le_bytes).as_flattened());
        value.extend(id.to_le_bytes());
    }
    Ok(fsetxattr(file, POSIX, &value, XattrFlags::empty())?)
}

pub(crate) fn remove_entries(file: &File) -> io::Result<()> {
    match attribute(file, POSIX)? {
        Some(_) => Ok(fremovexattr(file, POSIX)?),
        None => Ok(()),
    }
}

/// Whether `file` has an ACL that is not POSIX's and that its mode does not sum up. NFS gives
/// every file one, and the server keeps the mode in step.
pub(crate) fn has_other_kind(_: &File) -> bool {
    false
}

/// Gives `to` the ACL of another kind that `from` has, or else none.
pub(crate) fn copy_other_kind(from: Option<&File>, to: &File) -> io::Result<()> {
    match from.map(|from| attribute(from, NFS)) {
        Some(Ok(Some(value))) => Ok(fsetxattr(to, NFS, &value, XattrFlags::empty())?),
        _ => Ok(()),
    }
}
