//! Running a program under another account.

use std::ffi::{CString, OsStr};
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt, fchown, lchown};
use std::path::{Path, PathBuf};

#[derive(Clone, Copy)]
pub(crate) struct Account {
    user: libc::uid_t,
    group: libc::gid_t,
}

impl Account {
    /// Fails, with the reason, unless there is such an account and this process is root.
    pub(crate) fn named(name: &OsStr) -> Result<Self, &'static str> {
        let account = Self::look_up(name).ok_or("there is no account of that name")?;
        if account.user == 0 {
            Err("that account has all of root's rights; name one that has none")
        } else if !rustix::process::geteuid().is_root() {
            Err("only root can run programs under another account")
        } else {
            Ok(account)
        }
    }

    fn look_up(name: &OsStr) -> Option<Self> {
        let name = CString::new(name.as_encoded_bytes()).ok()?;
        let (mut strings, mut found) = (vec![0; 64 << 10], std::ptr::null_mut());
        // SAFETY: zeros are a valid `passwd`. The name is a C string, the buffer comes with its
        // length, and the other pointers are to locals.
        let entry = unsafe {
            let mut entry: libc::passwd = std::mem::zeroed();
            libc::getpwnam_r(
                name.as_ptr(),
                &mut entry,
                strings.as_mut_ptr(),
                strings.len(),
                &mut found,
            );
            entry
        };
        if found.is_null() { None } else { Some(Self { user: entry.pw_uid, group: entry.pw_gid }) }
    }

    /// Makes a folder inside `outer`, which must be ours and empty, and gives its path. Only root can
    /// enter it until it is given away, and even then the account cannot put a link in its place.
    pub(crate) fn make_folder_in(self, outer: &Path) -> io::Result<PathBuf> {
        fs::set_permissions(outer, fs::Permissions::from_mode(0o711))?;
        let inner = outer.join("work");
        fs::DirBuilder::new().mode(0o700).create(&inner)?;
        Ok(inner)
    }

    pub(crate) fn owns(self, file: &fs::Metadata) -> bool {
        file.uid() == self.user
    }

    /// Makes it the owner of `path`, which is not followed if it is a link.
    pub(crate) fn give_path(self, path: &Path) -> io::Result<()> {
        lchown(path, Some(self.user), Some(self.group))
    }

    pub(crate) fn give_file(self, file: &File) -> io::Result<()> {
        fchown(file, Some(self.user), Some(self.group))
    }

    /// Gives up root for this account, with no extra groups. It is for a new child to call before
    /// it starts its program. `Command::uid` would go on even if it could not drop the groups.
    pub(super) fn switch_to(self) -> io::Result<()> {
        // SAFETY: these are plain system calls, and an empty list of groups is not read.
        let has_switched = unsafe {
            libc::setgroups(0, std::ptr::null()) == 0
                && libc::setgid(self.group) == 0
                && libc::setuid(self.user) == 0
        };
        if has_switched { Ok(()) } else { Err(io::Error::last_os_error()) }
    }
}
