//! The header that describes a plane's tree. Its numbers are nibbles, which have four bits.

use crate::huffman::{GroupTree, MAX_GROUPS, ROW};

/// Appends nibbles two to a byte, the first lowest.
#[inline(always)]
fn write_nibbles(nibbles: &[u8], output: &mut Vec<u8>) {
    output.extend(nibbles.chunks(2).map(|pair| pair[0] | pair.get(1).unwrap_or(&0) << 4));
}

#[inline(always)]
fn read_nibbles(input: &mut &[u8], nibbles: &mut [u8]) -> Option<()> {
    let bytes;
    (bytes, *input) = input.split_at_checked(nibbles.len().div_ceil(2))?;
    for (pair, byte) in nibbles.chunks_mut(2).zip(bytes) {
        pair.copy_from_slice(&[byte & 15, byte >> 4][..pair.len()]);
    }
    Some(())
}

pub(crate) fn write(tree: &GroupTree, output: &mut Vec<u8>) {
    let rows = || tree.group_of().chunks_exact(ROW);
    // The default group is the one that fills the most rows, since those need not be listed.
    let mut uniform_rows = [0; 16];
    for row in rows().filter(|row| **row == [row[0]; ROW]) {
        uniform_rows[usize::from(row[0])] += 1;
    }
    let default = (0..16).max_by_key(|&group| uniform_rows[usize::from(group)]).unwrap_or_default();
    write_nibbles(&[tree.depths().len() as u8, default], output);
    write_nibbles(tree.depths(), output);
    let listed = || rows().enumerate().filter(|(_, row)| **row != [default; ROW]);
    output.extend(listed().map(|(number, _)| 1u16 << number).sum::<u16>().to_le_bytes());
    listed().for_each(|(_, row)| write_nibbles(row, output));
}

/// Moves `input` past the header. Gives `None` if it is cut short or malformed.
pub(crate) fn read(input: &mut &[u8]) -> Option<GroupTree> {
    let mut first = [0; 2];
    read_nibbles(input, &mut first)?;
    let (mut depths, mut group_of) = ([0; MAX_GROUPS], [first[1]; 256]);
    let depths = &mut depths[..first[0].into()];
    read_nibbles(input, depths)?;
    let listed;
    (listed, *input) = input.split_first_chunk()?;
    for (number, row) in group_of.chunks_exact_mut(ROW).enumerate() {
        if u16::from_le_bytes(*listed) >> number & 1 == 1 {
            read_nibbles(input, row)?;
        }
    }
    GroupTree::new(depths, group_of)
}
