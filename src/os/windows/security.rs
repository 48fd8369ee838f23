//! Who may read an output file.
//!
//! A file's access control list (ACL) allows or denies rights to users and groups, each of which
//! is named by a security identifier (SID).

use std::ffi::c_void;
use std::fs::File;
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::{io, ptr};

use windows_sys::Win32::Foundation::{GENERIC_ALL, GENERIC_READ, INVALID_HANDLE_VALUE};
use windows_sys::Win32::Security::Authorization::{SE_FILE_OBJECT, SetSecurityInfo};
use windows_sys::Win32::Security::{
    ACCESS_ALLOWED_ACE, ACL, DACL_SECURITY_INFORMATION, GetAce, GetKernelObjectSecurity,
    GetLengthSid, GetSecurityDescriptorDacl, GetSecurityDescriptorOwner, GetTokenInformation,
    INHERIT_ONLY_ACE, OWNER_SECURITY_INFORMATION, PROTECTED_DACL_SECURITY_INFORMATION,
    SE_DACL_PROTECTED, TOKEN_QUERY, TOKEN_USER, TokenUser, UNPROTECTED_DACL_SECURITY_INFORMATION,
};
use windows_sys::Win32::Storage::FileSystem::{
    FILE_ALL_ACCESS, FILE_READ_DATA, FILE_SHARE_DELETE, FILE_SHARE_READ, FILE_SHARE_WRITE,
    READ_CONTROL, ReOpenFile, WRITE_DAC,
};

use windows_sys::Win32::System::Threading::{GetCurrentProcess, OpenProcessToken};

use super::checked;

type Sid = Vec<u8>;

/// Everyone, Authenticated Users and Users: S-1-1-0, S-1-5-11 and S-1-5-32-545.
const PUBLIC: [&[u8]; 3] = [
    &[1, 1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0],
    &[1, 1, 0, 0, 0, 0, 0, 5, 11, 0, 0, 0],
    &[1, 2, 0, 0, 0, 0, 0, 5, 32, 0, 0, 0, 33, 2, 0, 0],
];

/// S-1-5-18 and S-1-5-32-544, which can read any file if they choose.
const SYSTEM: &[u8] = &[1, 1, 0, 0, 0, 0, 0, 5, 18, 0, 0, 0];
const ADMINISTRATORS: &[u8] = &[1, 2, 0, 0, 0, 0, 0, 5, 32, 0, 0, 0, 32, 2, 0, 0];

/// In a descriptor's first word, this marks an ACL that inherits nothing from its folder.
const PROTECTED: u32 = (SE_DACL_PROTECTED as u32) << 16;

/// A security descriptor that holds one part of a file's: its ACL or its owner. Words keep it
/// aligned.
struct Descriptor(Vec<u32>);

/// Whom an ACL allows to read, and whom it forbids to.
#[derive(Default, PartialEq)]
struct Readers {
    allowed: Vec<Sid>,
    denied: Vec<Sid>,
}

impl Descriptor {
    /// Gives `None` on a file system without ACLs.
    fn of(file: &File) -> Option<Self> {
        Self::part_of(file, DACL_SECURITY_INFORMATION)
    }

    fn part_of(file: &File, part: u32) -> Option<Self> {
        let get = |buffer: &mut [u32]| {
            let (pointer, mut needed) = (buffer.as_mut_ptr().cast(), 0);
            let (handle, size) = (file.as_raw_handle(), size_of_val(buffer) as u32);
            // SAFETY: the handle is open, and the buffer comes with its size.
            let found =
                unsafe { GetKernelObjectSecurity(handle, part, pointer, size, &mut needed) };
            (found != 0, needed as usize)
        };
        let mut buffer = vec![0; get(&mut []).1.div_ceil(4)];
        (!buffer.is_empty() && get(&mut buffer).0).then_some(Self(buffer))
    }

    /// Gives these users all rights, others none, and inherits nothing.
    fn allowing(users: &[&[u8]]) -> Self {
        /// Revision 1; self-relative, protected, with an ACL; and only that has an offset.
        const HEADER: [u32; 5] = [0x9004_0001, 0, 0, 0, 20];
        const ACL_REVISION: u32 = 2;
        let mut entries = Vec::new();
        for sid in users {
            entries.extend([(8 + sid.len() as u32) << 16, FILE_ALL_ACCESS]);
            let words = sid.chunks_exact(4).filter_map(|word| word.try_into().ok());
            entries.extend(words.map(u32::from_le_bytes));
        }
        let acl = [ACL_REVISION | (8 + 4 * entries.len() as u32) << 16, users.len() as u32];
        Self([&HEADER[..], &acl, &entries].concat())
    }

    fn pointer(&self) -> *mut c_void {
        self.0.as_ptr().cast_mut().cast()
    }

    /// Null if there is none, which gives everyone all rights.
    fn acl(&self) -> *mut ACL {
        let (mut is_present, mut is_default, mut acl) = (0, 0, ptr::null_mut());
        // SAFETY: the descriptor is valid and is only read, and the other pointers are to locals.
        unsafe {
            GetSecurityDescriptorDacl(self.pointer(), &mut is_present, &mut acl, &mut is_default)
        };
        if is_present == 0 { ptr::null_mut() } else { acl }
    }

    fn readers(&self) -> Readers {
        const ALLOW: u8 = 0;
        const DENY: u8 = 1;
        let (mut readers, acl) = (Readers::default(), self.acl());
        if acl.is_null() {
            readers.allowed.push(PUBLIC[0].into());
            return readers;
        }
        // SAFETY: the descriptor is valid, so the ACL and its entries lie within it. Entries that
        // allow and deny share one layout, which ends with a SID.
        unsafe {
            let (mut index, mut entry) = (0, ptr::null_mut());
            while GetAce(acl, index, &mut entry) != 0 {
                index += 1;
                let entry = entry.cast::<ACCESS_ALLOWED_ACE>();
                let list = match (*entry).Header.AceType {
                    ALLOW => &mut readers.allowed,
                    DENY => &mut readers.denied,
                    _ => continue,
                };
                let applies = u32::from((*entry).Header.AceFlags) & INHERIT_ONLY_ACE == 0;
                if applies && (*entry).Mask & (FILE_READ_DATA | GENERIC_READ | GENERIC_ALL) != 0 {
                    list.push(read_sid((&raw mut (*entry).SidStart).cast()));
                }
            }
        }
        readers
    }

    /// Unless the ACL is protected, the system replaces its inherited entries with those that
    /// `file` inherits from its own folder.
    fn apply(&self, file: &File) -> io::Result<()> {
        let share = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
        // SAFETY: the handle is open, and any new one is ours alone.
        let reopened = unsafe {
            let handle = ReOpenFile(file.as_raw_handle(), READ_CONTROL | WRITE_DAC, share, 0);
            (handle != INVALID_HANDLE_VALUE).then(|| File::from_raw_handle(handle))
        };
        let handle = reopened.as_ref().unwrap_or(file).as_raw_handle();
        let parts = DACL_SECURITY_INFORMATION
            | match self.0[0] & PROTECTED {
                0 => UNPROTECTED_DACL_SECURITY_INFORMATION,
                _ => PROTECTED_DACL_SECURITY_INFORMATION,
            };
        let nobody = ptr::null_mut();
        // SAFETY: the handle is open, and the call only reads the ACL.
        match unsafe {
            SetSecurityInfo(handle, SE_FILE_OBJECT, parts, nobody, nobody, self.acl(), ptr::null())
        } {
            0 => Ok(()),
            code => Err(io::Error::from_raw_os_error(code as i32)),
        }
    }
}

impl Readers {
    fn are_among(&self, other: &Self) -> bool {
        let is_public = other.allowed.iter().any(|sid| PUBLIC.contains(&&sid[..]));
        (is_public || self.allowed.iter().all(|sid| other.allowed.contains(sid)))
            && other.denied.iter().all(|sid| self.denied.contains(sid))
    }
}

/// Gives `to` the ACL of `from`.
pub(super) fn copy(from: &File, to: &File) -> io::Result<()> {
    let (Some(mut wanted), Some(present)) = (Descriptor::of(from), Descriptor::of(to)) else {
        return Ok(());
    };
    if wanted.0 == present.0 {
        return Ok(());
    }
    wanted.apply(to)?;
    // A file that was moved here may still have what it inherited from another folder.
    if Descriptor::of(to).is_some_and(|result| result.readers() != wanted.readers()) {
        wanted.0[0] |= PROTECTED;
        wanted.apply(to)?;
    }
    Ok(())
}

/// If `file` might be readable by someone who cannot read a source, it becomes private.
pub(crate) fn narrow_readers(file: &File, sources: &[&File]) -> io::Result<()> {
    let Some(own) = Descriptor::of(file) else { return Ok(()) };
    let sources = Vec::from_iter(sources.iter().filter_map(|source| Descriptor::of(source)));
    narrowed(&own, &sources, current_user()?, owner(file))
        .map_or(Ok(()), |private| private.apply(file).map_err(explain_refusal))
}

/// The ACL that a file needs in place of its `own`, if it needs another.
///
/// On a network share, the file's `owner` is the login that the server knows, which need not be
/// the local `user`. So both keep their rights.
fn narrowed(
    own: &Descriptor,
    sources: &[Descriptor],
    user: Sid,
    owner: Option<Sid>,
) -> Option<Descriptor> {
    let mut trusted = vec![&user[..], SYSTEM, ADMINISTRATORS];
    let owner = owner.as_deref().filter(|sid| !trusted.contains(sid) && !PUBLIC.contains(sid));
    trusted.extend(owner);
    let mut readers = own.readers();
    readers.allowed.retain(|sid| !trusted.contains(&&sid[..]));
    let is_safe = readers.allowed.is_empty()
        || sources.iter().all(|source| readers.are_among(&source.readers()));
    (!is_safe).then(|| Descriptor::allowing(&trusted))
}

/// A share with only the Change permission lets a user write files, but not set their ACLs.
fn explain_refusal(error: io::Error) -> io::Error {
    if error.kind() != io::ErrorKind::PermissionDenied {
        return error;
    }
    let explanation = "the input is private, but you may not set who can read files in the \
        output's folder (on a network share, that takes Full Control); write the output to a \
        folder of your own, and then copy it there if others may read it";
    io::Error::new(error.kind(), explanation)
}

fn owner(file: &File) -> Option<Sid> {
    let descriptor = Descriptor::part_of(file, OWNER_SECURITY_INFORMATION)?;
    let (mut sid, mut is_default) = (ptr::null_mut(), 0);
    // SAFETY: the system wrote the descriptor, so any SID that is found lies within it.
    unsafe {
        GetSecurityDescriptorOwner(descriptor.pointer(), &mut sid, &mut is_default);
        (!sid.is_null()).then(|| read_sid(sid))
    }
}

fn current_user() -> io::Result<Sid> {
    // Room for a pointer, flags and the longest SID, which has 68 bytes.
    let (mut buffer, mut token, mut used) = ([0usize; 32], ptr::null_mut(), 0);
    let (pointer, size) = (buffer.as_mut_ptr().cast(), size_of_val(&buffer) as u32);
    // SAFETY: the token is new and ours alone. The buffer comes with its size, and on success
    // starts with a `TOKEN_USER` that points to a SID within it.
    unsafe {
        checked(OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &mut token))?;
        let token = OwnedHandle::from_raw_handle(token);
        checked(GetTokenInformation(token.as_raw_handle(), TokenUser, pointer, size, &mut used))?;
        Ok(read_sid((*pointer.cast::<TOKEN_USER>()).User.Sid))
    }
}

/// # Safety
/// `sid` must point to a valid SID.
unsafe fn read_sid(sid: *mut c_void) -> Sid {
    // SAFETY: a valid SID is as long as the system says.
    unsafe { std::slice::from_raw_parts(sid.cast(), GetLengthSid(sid) as usize).into() }
}

#[cfg(test)]
mod tests {
    use std::os::windows::ffi::OsStrExt;

    use windows_sys::Win32::Foundation::{ERROR_ACCESS_DENIED, ERROR_DISK_FULL};
    use windows_sys::Win32::Security::SetFileSecurityW;

    use super::*;

    /// An account, S-1-5-21-`number`.
    fn account(number: u8) -> Sid {
        vec![1, 2, 0, 0, 0, 0, 0, 5, 21, 0, 0, 0, number, 0, 0, 0]
    }

    #[test]
    fn on_a_share_with_another_login_the_owner_keeps_its_rights() {
        let (user, login, everyone) = (account(1), account(2), PUBLIC[0].to_vec());
        let readers_after = |own: &[&[u8]], owner: &Sid| {
            let (own, source) = (Descriptor::allowing(own), Descriptor::allowing(&[&user]));
            narrowed(&own, &[source], user.clone(), Some(owner.clone()))
                .map(|private| private.readers().allowed)
        };
        let trusted = [&user[..], SYSTEM, ADMINISTRATORS, &login];
        assert_eq!(readers_after(&[&login, &everyone], &login).unwrap(), trusted);
        assert_eq!(readers_after(&[&login], &login), None);
        assert_eq!(readers_after(&[&everyone], &everyone).unwrap(), trusted[..3]);
    }

    #[test]
    fn a_refusal_to_set_an_acl_says_what_to_do() {
        let explained = |code| explain_refusal(io::Error::from_raw_os_error(code as i32));
        assert!(explained(ERROR_ACCESS_DENIED).to_string().contains("a folder of your own"));
        assert_eq!(explained(ERROR_DISK_FULL).kind(), io::ErrorKind::StorageFull);
    }

    #[test]
    fn an_output_is_narrowed_to_its_source_and_that_acl_can_be_copied() {
        let folder = assert_fs::TempDir::new().unwrap();
        // Wine adds the folder's entries even to a protected ACL, so the folder is made private.
        let private = Descriptor::allowing(&[&current_user().unwrap()]);
        let name = Vec::from_iter(folder.as_os_str().encode_wide().chain([0]));
        // SAFETY: the name ends with a zero, and the descriptor is valid and is only read.
        checked(unsafe {
            SetFileSecurityW(name.as_ptr(), DACL_SECURITY_INFORMATION, private.pointer())
        })
        .unwrap();
        let [source, output, copied] = ["source", "output", "copied"].map(|name| {
            let file = File::create(folder.join(name)).unwrap();
            Descriptor::allowing(&[PUBLIC[0]]).apply(&file).unwrap();
            file
        });
        let is_public = |file| {
            Descriptor::of(file).unwrap().readers().allowed.iter().any(|sid| sid == PUBLIC[0])
        };
        narrow_readers(&output, &[&source]).unwrap();
        assert!(is_public(&output) && owner(&output).is_some());

        private.apply(&source).unwrap();
        narrow_readers(&output, &[&source]).unwrap();
        copy(&output, &copied).unwrap();
        assert!(!is_public(&output) && !is_public(&copied));
    }
}
