//! A reader of fast bodies that follows only docs/formats/fast.md, a bit at a time.

struct Body<'a>(&'a [u8]);

impl<'a> Body<'a> {
    fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        let taken;
        (taken, self.0) = self.0.split_at_checked(length)?;
        Some(taken)
    }

    fn nibbles(&mut self, count: usize) -> Option<Vec<usize>> {
        let bytes = self.take(count.div_ceil(2))?;
        Some(
            bytes
                .iter()
                .flat_map(|&byte| [byte & 15, byte >> 4])
                .map(usize::from)
                .take(count)
                .collect(),
        )
    }
}

enum Node {
    Group(Vec<u8>),
    Split(Box<[Node; 2]>),
}

fn read_tree(body: &mut Body) -> Option<Node> {
    let [groups, default] = body.nibbles(2)?[..] else { return None };
    let depths = body.nibbles(groups)?;
    let listed = u16::from_le_bytes(body.take(2)?.try_into().ok()?);
    let mut group_of = Vec::new();
    for row in 0..16 {
        group_of.extend(if listed >> row & 1 == 1 { body.nibbles(16)? } else { vec![default; 16] });
    }
    let members = |group| (0..=255).filter(|&byte| group_of[usize::from(byte)] == group).collect();
    let mut leaves: Vec<(usize, Vec<u8>)> =
        (0..groups).rev().map(|group| (depths[group], members(group))).collect();
    build(&mut leaves, 0).filter(|_| leaves.is_empty())
}

/// The next leaf is the last of `leaves`.
fn build(leaves: &mut Vec<(usize, Vec<u8>)>, depth: usize) -> Option<Node> {
    if leaves.last()?.0 > depth {
        return Some(Node::Split(Box::new([build(leaves, depth + 1)?, build(leaves, depth + 1)?])));
    }
    leaves
        .pop()
        .filter(|(own, members)| *own == depth && !members.is_empty())
        .map(|leaf| Node::Group(leaf.1))
}

fn read_node(body: &mut Body, node: &Node, count: usize) -> Option<Vec<u8>> {
    match node {
        Node::Split(sides) => {
            let bytes = body.take(count.div_ceil(8))?;
            let bits: Vec<usize> =
                (0..count).map(|at| usize::from(bytes[at / 8] >> (at % 8) & 1)).collect();
            let rights = bits.iter().sum::<usize>();
            let left = read_node(body, &sides[0], count - rights)?;
            let mut sides = [left, read_node(body, &sides[1], rights)?].map(Vec::into_iter);
            bits.into_iter().map(|bit| sides[bit].next()).collect()
        }
        Node::Group(members) => {
            let width = (0..).find(|&width| 1 << width >= members.len())?;
            let columns = count.div_ceil(8);
            let rows = body.take(width * columns)?;
            let member = |at: usize| {
                let bit = |k: usize| {
                    let place = at / columns * width + k;
                    usize::from(rows[place / 8 * columns + at % columns] >> (place % 8) & 1) << k
                };
                members.get((0..width).map(bit).sum::<usize>()).copied().unwrap_or(0)
            };
            Some((0..count).map(member).collect())
        }
    }
}

/// The `length` bytes that `body` stands for, or `None` if it must be refused.
pub fn read_body(body: &[u8], length: usize) -> Option<Vec<u8>> {
    read_start(body, length).filter(|(_, spare)| *spare == 0).map(|(data, _)| data)
}

/// How much of `bytes` would make a body for `length` bytes.
pub fn body_length(bytes: &[u8], length: usize) -> Option<usize> {
    read_start(bytes, length).map(|(_, spare)| bytes.len() - spare)
}

fn read_start(body: &[u8], length: usize) -> Option<(Vec<u8>, usize)> {
    let (mut body, mut data) = (Body(body), vec![0; length]);
    for segment in data.chunks_mut(1 << 17) {
        let planes =
            usize::from(*body.take(1)?.first().filter(|planes| [1, 2, 4, 8].contains(planes))?);
        for first in 0..planes {
            let tree = read_tree(&mut body)?;
            let places: Vec<usize> = (first..segment.len()).step_by(planes).collect();
            for chunk in places.chunks(1 << 16) {
                let bytes = read_node(&mut body, &tree, chunk.len())?;
                chunk.iter().zip(bytes).for_each(|(&place, byte)| segment[place] = byte);
            }
        }
    }
    Some((data, body.0.len()))
}

/// The data of a sound stream of version 2.
pub fn read_stream(stream: &[u8]) -> Vec<u8> {
    let (mut rest, mut data) = (Body(stream), Vec::new());
    let mut summed = rest.take(5).unwrap().to_vec();
    assert_eq!(summed, b"\x89ZPB\x02");
    loop {
        let head = rest.take(9).unwrap();
        let [length, size] =
            [1, 5].map(|at| u32::from_le_bytes(head[at..at + 4].try_into().unwrap()) as usize);
        let body = rest.take(size).unwrap();
        summed.extend([head, body].concat());
        assert_eq!(rest.take(4).unwrap(), crc32fast::hash(&summed).to_le_bytes());
        match head[0] {
            0 => break assert!(body == (data.len() as u64).to_le_bytes() && rest.0.is_empty()),
            1 => data.extend(body),
            2 => data.extend(vec![body[0]; length]),
            4 => data.extend(read_body(body, length).unwrap()),
            kind => panic!("kind {kind}"),
        }
    }
    data
}
