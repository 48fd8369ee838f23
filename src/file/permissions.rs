//! Who may read an output file.

use std::fs::{File, Metadata, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

const GROUP: u32 = 0o070;
const OTHERS: u32 = 0o007;
const READABLE: u32 = 0o444;

/// The mode to create a draft with. The umask applies to it as usual.
pub fn creation_mode(sources: &[&Metadata], replaced: Option<&Metadata>) -> u32 {
    match replaced {
        // `inherit` widens it once the owner and the group are settled.
        Some(_) => 0o600,
        // The new file's group is not known yet.
        None => 0o666 & ceiling(sources, None),
    }
}

/// Gives a draft the owner, group and mode of the file that it will replace, as far as the
/// system allows. Any failure leaves the draft private.
pub fn inherit(draft: &File, sources: &[&Metadata], replaced: &Metadata) {
    let (owner, group) = (Some(replaced.uid()), Some(replaced.gid()));
    let same_group = fchown(draft, owner, group).or_else(|_| fchown(draft, None, group)).is_ok();
    let kept = if same_group { 0o777 } else { 0o777 & !GROUP };
    let _ = draft
        .set_permissions(Permissions::from_mode(replaced.mode() & kept & ceiling(sources, group)));
}

/// The mode bits that show a file in `group` to nobody who could not read all `sources`.
fn ceiling(sources: &[&Metadata], group: Option<u32>) -> u32 {
    let allowed_by = |source: &&Metadata| {
        let may_read = |class: u32| source.mode() & class & READABLE != 0;
        if may_read(GROUP) && may_read(OTHERS) {
            0o777
        } else if may_read(GROUP) && group == Some(source.gid()) {
            0o770
        } else {
            0o700
        }
    };
    sources.iter().map(allowed_by).min().unwrap_or(0o777)
}
