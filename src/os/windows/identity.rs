//! Telling whether two handles lead to one file.

use std::fs::File;
use std::os::windows::io::AsRawHandle;

use windows_sys::Win32::Storage::FileSystem::{
    BY_HANDLE_FILE_INFORMATION, FILE_ID_INFO, FILE_TYPE_DISK, FileIdInfo,
    GetFileInformationByHandle, GetFileInformationByHandleEx,
};

use super::file_type;

/// A volume's serial number, and a file's number on that volume.
type Id<const BYTES: usize> = (u64, [u8; BYTES]);

/// What the system says of a file. Either id may be missing.
struct Ids {
    long: Option<Id<16>>,
    /// Older file systems have only this one. On ReFS, two files can share it.
    short: Option<Id<8>>,
}

pub(crate) fn is_same_file(a: &File, b: &File) -> bool {
    [a, b].iter().all(|file| file_type(file) == FILE_TYPE_DISK) && Ids::of(a).agree(&Ids::of(b))
}

pub(crate) fn has_other_names(file: &File) -> bool {
    let mut found = BY_HANDLE_FILE_INFORMATION::default();
    // SAFETY: the handle is open, and the pointer is to a local of the type asked for.
    let is_known = unsafe { GetFileInformationByHandle(file.as_raw_handle(), &mut found) != 0 };
    is_known && found.nNumberOfLinks > 1
}

impl Ids {
    fn of(file: &File) -> Self {
        let (mut long, mut short) =
            (FILE_ID_INFO::default(), BY_HANDLE_FILE_INFORMATION::default());
        let (handle, size) = (file.as_raw_handle(), size_of_val(&long) as u32);
        // SAFETY: the handle is open, and each pointer is to a local of the type asked for.
        let (has_long, has_short) = unsafe {
            (
                GetFileInformationByHandleEx(handle, FileIdInfo, (&raw mut long).cast(), size) != 0,
                GetFileInformationByHandle(handle, &mut short) != 0,
            )
        };
        let index = u64::from(short.nFileIndexHigh) << 32 | u64::from(short.nFileIndexLow);
        Self {
            long: has_long.then_some((long.VolumeSerialNumber, long.FileId.Identifier)),
            short: has_short.then_some((short.dwVolumeSerialNumber.into(), index.to_le_bytes())),
        }
    }

    fn agree(&self, other: &Self) -> bool {
        are_equal(self.long, other.long).or(are_equal(self.short, other.short)).unwrap_or(false)
    }
}

/// Gives `None` unless both are known. A file system that cannot number a file gives it all zeros
/// or all ones, as some network drives do for every file.
fn are_equal<const BYTES: usize>(a: Option<Id<BYTES>>, b: Option<Id<BYTES>>) -> Option<bool> {
    let is_known = |(_, number): &Id<BYTES>| ![[0; BYTES], [0xFF; BYTES]].contains(number);
    let (a_volume, a_number) = a.filter(is_known)?;
    let (b_volume, b_number) = b.filter(is_known)?;
    // Wine forgets the volume of a file that is renamed while it is open, and gives 0 for it.
    let may_be_one_volume = a_volume == b_volume || a_volume == 0 || b_volume == 0;
    Some(may_be_one_volume && a_number == b_number)
}

#[cfg(test)]
mod tests {
    use super::Ids;

    fn ids(long: Option<u8>, short: u8) -> Ids {
        Ids { long: long.map(|byte| (7, [byte; 16])), short: Some((7, [short; 8])) }
    }

    #[test]
    fn the_long_id_decides_where_there_is_one() {
        assert!(ids(Some(1), 5).agree(&ids(Some(1), 5)));
        assert!(!ids(Some(1), 5).agree(&ids(Some(2), 5)));
        for unknown in [None, Some(0), Some(0xFF)] {
            assert!(ids(unknown, 5).agree(&ids(unknown, 5)));
            assert!(!ids(unknown, 5).agree(&ids(unknown, 6)));
        }
    }

    #[test]
    fn only_a_known_volume_tells_two_files_apart() {
        let on = |volume: u64| Ids { long: Some((volume, [1; 16])), short: None };
        assert!(!on(7).agree(&on(8)));
        assert!(on(7).agree(&on(0)));
    }

    #[test]
    fn unknown_ids_never_agree() {
        for unknown in [0, 0xFF] {
            assert!(!ids(Some(unknown), unknown).agree(&ids(Some(unknown), unknown)));
        }
    }
}
