//! Roles and pairs, for trays that the page's visits do not cover.

use super::{Entry, Role, Standing, Tray};
use crate::kit::saved::as_people_save;
use crate::lab::page::to_json;
use crate::options::Options;

const STORY: &str = "The ferry left at dawn, and nobody on the quay waved.\nIt was back by noon.\n";
const RECIPE: &str = "Whisk three eggs with sugar until pale; then fold in sifted flour.\n";
const LIST: &str = "\\e\t1\na\t9\nb\t4\nc\t2\n";
const NO_WISHES: &str = r#"{"table": {"declined": []}, "original": {"declined": []}}"#;

type File = (&'static str, Vec<u8>);

fn plain(name: &'static str, bytes: impl AsRef<[u8]>) -> File {
    (name, bytes.as_ref().into())
}

fn zapped(name: &'static str, text: impl AsRef<[u8]>) -> File {
    (name, Options::new().compress(text.as_ref()).unwrap())
}

fn judge<'a>(files: impl Iterator<Item = &'a File>) -> Vec<Entry> {
    let mut tray = Tray::default();
    for (name, bytes) in files {
        tray.add((*name).into(), bytes.clone(), NO_WISHES).unwrap();
    }
    tray.entries()
}

/// The entry of the first file, which must not depend on the order of adding.
fn first_entry(files: &[File]) -> Entry {
    let entry = judge(files.iter()).remove(0);
    let reversed = judge(files.iter().rev()).pop().unwrap();
    assert_eq!(to_json(&entry), to_json(&reversed));
    entry
}

/// Asserts which file the first was checked against, and with what result.
#[track_caller]
fn assert_checked(files: &[File], original: Option<&str>, standing: Standing, words: &str) {
    let checking = first_entry(files).checking.unwrap();
    let outcome = checking.outcome.unwrap();
    assert_eq!(checking.original.partner.as_deref(), original, "{}", outcome.words);
    assert_eq!(outcome.standing, standing, "{}", outcome.words);
    assert!(outcome.words.contains(words), "{}", outcome.words);
}

#[test]
fn a_role_comes_from_the_contents_however_they_were_saved() {
    for (text, description) in [
        (STORY, "a text"),
        (LIST, "a frequency list"),
        ("\\e\t1\na\t10\nb\t1\n", "a frequency list"),
        ("\\e\t1\na\t9\nb\tfour\n", "a frequency list"),
        ("a\t0\nb\t10\nc\t11\n", "a legend"),
        ("the 0\nferry 10\nleft 11\n", "a code table"),
        ("2\na 0\nb 1\n", "a code table"),
        ("\\ec|b|a", "a tree spec"),
        ("\\ec|||b", "a tree spec"),
        ("0110\n1001\n", "a bit string"),
        ("         2 the\n         1 ferry\n", "a list of word counts"),
        ("name\tscore\tlate\nx\t90\t1\ny\t85\tno\nz\t70\tno\n", "a text"),
    ] {
        for saved in as_people_save(text.as_bytes()) {
            let entry = first_entry(&[plain("inspector.txt", &saved)]);
            assert_eq!(entry.description, description, "{}", saved.escape_ascii());
        }
    }
}

#[test]
fn a_name_decides_only_what_the_contents_leave_open() {
    for (file, role) in [
        (zapped("notes.txt", STORY), Some(Role::Check)),
        (plain("spec.txt", STORY), Some(Role::Original)),
        (plain("legend.txt", STORY), Some(Role::Original)),
        (plain("spec.txt", "ab"), Some(Role::Check)),
        (plain("inspector.txt", "ab"), Some(Role::Original)),
        (plain("out.zap", STORY), Some(Role::Check)),
        (plain("out.hdr", "the 0\nthe 1\n"), Some(Role::Table)),
        (plain("out.hdr", ""), Some(Role::Table)),
        (plain("out", ""), None),
        (plain("photo", b"\x89PNG\r\n\x1a\n"), None),
    ] {
        let name = file.0;
        assert_eq!(first_entry(&[file]).role, role, "{name}");
    }
}

#[test]
fn a_faulty_file_finds_its_original_among_others() {
    let whole = zapped("out", STORY).1;
    let mut swapped = whole.clone();
    let tree_bytes = usize::from(whole[3]);
    let bits = usize::from(u16::from_le_bytes([whole[7 + tree_bytes], whole[8 + tree_bytes]]));
    for bit in 0..bits {
        swapped[11 + tree_bytes + bit / 8] ^= 0x80 >> (bit % 8);
    }
    let mut reversed = whole.clone();
    reversed[11 + tree_bytes..].iter_mut().for_each(|byte| *byte = byte.reverse_bits());
    for (file, words) in [
        (plain("out", &reversed), "bits-reversed"),
        (zapped("out", STORY.replace([' ', '\n'], "")), "whitespace-dropped"),
        (zapped("out", STORY.replace("dawn", "dusk")), "first difference at byte 19"),
        (plain("out", &whole[..whole.len() - 1]), "last-byte-lost"),
        (plain("out", &swapped), "bits-swapped"),
    ] {
        let files = [file, plain("out.txt", RECIPE), plain("other", STORY)];
        assert_checked(&files, Some("other"), Standing::Wrong, words);
    }
}

#[test]
fn an_unrelated_file_is_asked_about_even_if_its_name_fits() {
    for text in [STORY, "", "W"] {
        let files = [zapped("out.zap", text), plain("out.txt", RECIPE), plain("out.list", LIST)];
        assert_checked(&files, None, Standing::NotCompared, "out.zap: ok");
        assert_eq!(first_entry(&files).checking.unwrap().original.doubtful, ["out.txt"]);
    }
}

#[test]
fn a_faulty_decoder_s_output_is_not_taken_for_the_original() {
    let squeezed = STORY.replace(' ', "");
    let tray =
        |name| [zapped(name, &squeezed), plain("story.txt", STORY), plain("back", &squeezed)];
    assert_checked(&tray("story.zap"), Some("story.txt"), Standing::Wrong, "whitespace-dropped");
    assert_checked(&tray("out.zap"), None, Standing::NotCompared, "ok");
    let crowded = [&tray("out.zap")[..], &[plain("recipe.txt", RECIPE)]].concat();
    assert_eq!(first_entry(&crowded).checking.unwrap().original.doubtful, ["back", "story.txt"]);
}

#[test]
fn the_student_s_own_output_never_clears_a_file_in_silence() {
    let assert_asks = |files: &[File], names: [&str; 2]| {
        assert_checked(files, None, Standing::NotCompared, "ok");
        assert_eq!(first_entry(files).checking.unwrap().original.doubtful, names);
    };
    let greek = "Το πλοίο έφυγε την αυγή (Piraeus, 1954).";
    for (original, decoded) in
        [(STORY, STORY.replace('\n', "")), (greek, greek.replace(|c: char| !c.is_ascii(), ""))]
    {
        let files =
            [zapped("out.zap", &decoded), plain("in.txt", original), plain("out.txt", &decoded)];
        assert_asks(&files, ["in.txt", "out.txt"]);
    }
    // The list has lost the text's spaces, and so has the spec that was made from it.
    let text = plain("in.txt", "aaaaaaaaa bbbb cc");
    assert_asks(
        &[plain("my.spec", "\\ec|b|a"), plain("my.freq", LIST), text],
        ["in.txt", "my.freq"],
    );
}

#[test]
fn anything_can_be_an_original() {
    for original in [&b"\x89PNG\r\n\x1a\n"[..], b"", b"0110", LIST.as_bytes(), b"ab|"] {
        let files = [zapped("out.zap", original), plain("input", original)];
        assert_checked(&files, Some("input"), Standing::Right, "equals the original");
        assert_eq!(judge(files.iter())[1].role, Some(Role::Original));
    }
}

#[test]
fn a_spec_goes_with_the_list_that_has_its_symbols() {
    let tray = |spec| [plain("mine", spec), plain("one", "\\e\t1\nx\t5\n"), plain("two", LIST)];
    assert_checked(&tray("\\ec|b|a"), Some("two"), Standing::Right, "optimal");
    assert_checked(&tray("\\ea|b|c"), Some("two"), Standing::Wrong, "14 bits longer");
    assert_checked(&tray("\\eq|r|s"), None, Standing::NotCompared, "ok");
}

#[test]
fn bits_go_with_the_table_that_is_optimal_for_them_or_else_by_name() {
    let tables = [plain("one.hdr", "a 11\nb 10\nc 0\n"), plain("two.hdr", "a 0\nb 10\nc 11\n")];
    let table_of = |bits| {
        let entry = first_entry(&[&[bits], &tables[..]].concat());
        entry.checking.unwrap().table.unwrap().partner
    };
    let fitting = [plain("x.code", "00001011"), tables[1].clone(), plain("y", "a 00\nb 01\nc 1\n")];
    let entry = first_entry(&fitting);
    assert_eq!(entry.checking.unwrap().table.unwrap().partner.unwrap(), "two.hdr");
    assert_eq!(table_of(plain("one.code", "000010111")).unwrap(), "one.hdr");
    assert_eq!(table_of(plain("x.code", "000010111")), None);
}

#[test]
fn bits_are_not_called_wrong_for_having_a_spec_or_a_legend_as_their_table() {
    for table in ["\\ec|b|a", "\\e\t000\nc\t001\nb\t01\na\t1\n"] {
        let files = [plain("x.bits", "101000"), plain("x.hdr", table)];
        assert_checked(&files, None, Standing::Trouble, "cannot be checked against a tree spec");
    }
}

#[test]
fn a_table_without_its_count_is_known_for_a_table_of_bytes() {
    let files = [plain("x", "0110"), plain("x.hdr", "\n 101\n  0\na 11\n")];
    assert_checked(&files, None, Standing::Wrong, "malformed (huffencode)");
}

#[test]
fn nobody_is_asked_for_the_original_of_a_malformed_file() {
    let entry = first_entry(&[plain("out.zap", ""), plain("in.txt", STORY)]);
    assert!(entry.checking.unwrap().original.doubtful.is_empty());
}
