//! A tree's header.

use crate::huffman::GroupTree;

/// Byte values are listed in rows of this many, and a row that is all the default is left out.
const ROW: usize = 16;

/// Appends numbers of four bits, the first of each two lowest.
fn write_nibbles(nibbles: &[u8], output: &mut Vec<u8>) {
    output.extend(nibbles.chunks(2).map(|pair| pair[0] | pair.get(1).unwrap_or(&0) << 4));
}

fn read_nibbles(input: &mut &[u8], nibbles: &mut [u8]) -> Option<()> {
    let bytes;
    (bytes, *input) = input.split_at_checked(nibbles.len().div_ceil(2))?;
    for (at, nibble) in nibbles.iter_mut().enumerate() {
        *nibble = bytes[at / 2] >> (at % 2 * 4) & 15;
    }
    Some(())
}

pub(crate) fn write(tree: &GroupTree, output: &mut Vec<u8>) {
    let rows = || tree.group_of().chunks_exact(ROW);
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
    let (mut depths, mut group_of) = (vec![0; first[0].into()], [first[1]; 256]);
    read_nibbles(input, &mut depths)?;
    let listed;
    (listed, *input) = input.split_first_chunk()?;
    for (number, row) in group_of.chunks_exact_mut(ROW).enumerate() {
        if u16::from_le_bytes(*listed) >> number & 1 == 1 {
            read_nibbles(input, row)?;
        }
    }
    GroupTree::new(depths, group_of)
}
