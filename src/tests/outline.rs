//! The outline's shortcuts against the plain tree.

use fastrand::Rng;

use super::trees::varied_tree;
use crate::huffman::{Counts, Outline, Ties, Tree, coded_bits};
use crate::kit::data::varied;

fn check_building(counts: &Counts) {
    for ties in Ties::ALL {
        let tree = Tree::from_counts(counts, ties).unwrap();
        let expected = (Outline::of(&tree), coded_bits(counts, &tree.codebook()));
        assert_eq!(Outline::from_counts(counts, counts.iter().sum(), ties), Some(expected));
    }
}

#[test]
fn building_gives_the_plain_tree() {
    let mut rng = Rng::with_seed(1);
    (1..400).for_each(|length| check_building(&crate::steps::count(&varied(&mut rng, length * 5))));
    check_building(&[1; 256]);
}

#[test]
fn building_on_both_sides_of_the_deepest_shortcut() {
    for leaves in 44..56 {
        let mut counts = [0; 256];
        let fibonacci = std::iter::successors(Some((1, 1)), |&(a, b)| Some((b, a + b)));
        counts[..leaves].iter_mut().zip(fibonacci).for_each(|(count, (next, _))| *count = next);
        check_building(&counts);
    }
}

#[test]
fn serial_forms_agree_even_when_damaged() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..5000 {
        let (tree, _) = varied_tree(&mut rng);
        let mut serial = Vec::new();
        Outline::of(&tree).serialize(&mut serial);
        assert_eq!(serial, tree.serialize());
        let at = rng.usize(..serial.len());
        match rng.u8(..5) {
            0 => serial[at] = rng.choice(*b"IL").unwrap(),
            1 => serial.rotate_left(at),
            2 => serial.extend_from_slice(b"ILa"),
            3 => serial = [&serial[..], b"I", &serial].concat(),
            _ => {}
        }
        let file = [&serial[..], b"LaLbLcLdLe"].concat();
        let expected = Tree::deserialize(&serial).map(|tree| Outline::of(&tree));
        assert_eq!(Outline::deserialize(&file, serial.len()), expected);
    }
}
