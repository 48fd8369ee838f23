//! Who may read an output file.

use std::ffi::c_void;
use std::fs::File;
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::{io, ptr};

use windows_sys::Win32::Foundation::{GENERIC_ALL, GENERIC_READ, INVALID_HANDLE_VALUE};
use windows_sys::Win32::Security::{
    ACCESS_ALLOWED_ACE, DACL_SECURITY_INFORMATION, GetAce, GetKernelObjectSecurity, GetLengthSid,
    GetSecurityDescriptorDacl, GetTokenInformation, INHERIT_ONLY_ACE,
    PROTECTED_DACL_SECURITY_INFORMATION, SetKernelObjectSecurity, TOKEN_QUERY, TOKEN_USER,
    TokenUser,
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

/// A security descriptor that holds only a file's ACL. Words keep it aligned.
struct Descriptor(Vec<u32>);

/// Whom an ACL allows to read, and whom it forbids to.
#[derive(Default)]
struct Readers {
    allowed: Vec<Sid>,
    denied: Vec<Sid>,
}

impl Descriptor {
    /// Gives `None` on a file system without ACLs.
    fn of(file: &File) -> Option<Self> {
        let get = |buffer: &mut [u32]| {
            let (pointer, mut needed) = (buffer.as_mut_ptr().cast(), 0);
            let (handle, size) = (file.as_raw_handle(), size_of_val(buffer) as u32);
            // SAFETY: the handle is open, and the buffer comes with its size.
            let found = unsafe {
                GetKernelObjectSecurity(
                    handle,
                    DACL_SECURITY_INFORMATION,
                    pointer,
                    size,
                    &mut needed,
                )
            };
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

    fn readers(&self) -> Readers {
        const ALLOW: u8 = 0;
        const DENY: u8 = 1;
        let mut readers = Readers::default();
        let (mut is_present, mut is_default, mut acl) = (0, 0, ptr::null_mut());
        // SAFETY: the system wrote the descriptor, so the ACL and its entries lie within it.
        // Entries that allow and deny share one layout, which ends with a SID.
        unsafe {
            let descriptor = self.0.as_ptr().cast_mut().cast();
            GetSecurityDescriptorDacl(descriptor, &mut is_present, &mut acl, &mut is_default);
            if is_present == 0 || acl.is_null() {
                readers.allowed.push(PUBLIC[0].into());
                return readers;
            }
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

    fn apply(&self, file: &File, flags: u32) -> io::Result<()> {
        let share = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
        // SAFETY: the handle is open, and any new one is ours alone.
        let reopened = unsafe {
            let handle = ReOpenFile(file.as_raw_handle(), READ_CONTROL | WRITE_DAC, share, 0);
            (handle != INVALID_HANDLE_VALUE).then(|| File::from_raw_handle(handle))
        };
        let handle = reopened.as_ref().unwrap_or(file).as_raw_handle();
        let descriptor = self.0.as_ptr().cast_mut().cast();
        // SAFETY: the handle is open, and the call only reads the descriptor.
        checked(unsafe {
            SetKernelObjectSecurity(handle, DACL_SECURITY_INFORMATION | flags, descriptor)
        })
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
    match (Descriptor::of(from), Descriptor::of(to)) {
        (Some(wanted), Some(present)) if wanted.0 != present.0 => wanted.apply(to, 0),
        _ => Ok(()),
    }
}

/// If `file` might be readable by someone who cannot read a source, it becomes private.
pub(crate) fn narrow_readers(file: &File, sources: &[&File]) -> io::Result<()> {
    let Some(mut readers) = Descriptor::of(file).map(|own| own.readers()) else { return Ok(()) };
    let user = current_user()?;
    let trusted = [&user, SYSTEM, ADMINISTRATORS];
    readers.allowed.retain(|sid| !trusted.contains(&&sid[..]));
    let mut sources = sources.iter().filter_map(|source| Descriptor::of(source));
    if readers.allowed.is_empty() || sources.all(|source| readers.are_among(&source.readers())) {
        return Ok(());
    }
    Descriptor::allowing(&trusted).apply(file, PROTECTED_DACL_SECURITY_INFORMATION)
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
