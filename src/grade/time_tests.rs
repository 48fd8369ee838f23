//! Tests of how time is spent. A function stands in for the program and says how long each run
//! took, so nothing here waits, or depends on the machine's speed.

use std::cell::{Cell, RefCell};
use std::num::NonZeroUsize;
use std::path::Path;
use std::time::Duration;

use super::plan::texts::{BANANA, usual_tree};
use super::run::{Run, Runner, StandIn, Stop, Task};
use super::{Allowance, Case, Grade, Grader, Outcome, Rules, Selection, Trouble, Verdict};
use crate::format::coding::count;
use crate::huffman::coded_bits;
use crate::lab::courses::serial::Bits;
use crate::value::{Format, success_line};

const TIMEOUT: Duration = Duration::from_secs(5);

fn cases(only: Option<&str>, inputs: Vec<(String, Vec<u8>)>) -> Vec<Case> {
    let everything = only.is_none();
    let selection = Selection {
        inputs,
        with_large: everything,
        with_valgrind: everything,
        only,
        ..Selection::default()
    };
    selection.cases().ok().unwrap()
}

fn grade<'a>(cases: &'a [Case], allowance: &'a Allowance, stand_in: StandIn) -> Grade<'a> {
    let mut runner = Runner::new(allowance);
    runner.stand_in = Some(stand_in);
    let grader =
        Grader { cases, allowance, course: None, rules: Rules::default(), wants_notes: true };
    grader.grade_with(&runner, Path::new("absent"), 0, |_| {}).unwrap()
}

fn allowance() -> Allowance {
    Allowance::new(TIMEOUT, None, false, 1, NonZeroUsize::MIN)
}

fn hang(task: Task, allowed: Duration) -> Run {
    Run::silent(task, Stop::TimedOut(allowed), allowed)
}

/// The text that `task` gives the encoder, if it is a task for that.
fn text_of(task: &Task) -> Option<&[u8]> {
    task.files.first().filter(|(name, _)| *name == "in.txt").map(|(_, text)| &text[..])
}

/// What a right encoder does at once. Given any other task, it just exits.
fn encode(task: Task) -> Run {
    let mut run = Run::silent(task, Stop::SUCCESS, Duration::ZERO);
    if let Some(text) = text_of(&run.task) {
        let tree = usual_tree(text).unwrap();
        let file = Bits::encode(&tree, text).unwrap().zap_file(Some(&tree), Format::Zap);
        run.stdout = success_line(coded_bits(&count(text), &tree.codebook())).into();
        run.output = Some(file.unwrap());
    }
    run
}

#[test]
fn a_program_that_hangs_on_everything_is_graded_in_a_third_of_gradescope_s_time() {
    let (cases, allowance, spent) =
        (cases(None, Vec::new()), allowance(), Cell::new(Duration::ZERO));
    let grade = grade(&cases, &allowance, &|task, allowed| {
        spent.set(spent.get() + allowed);
        Ok(hang(task, allowed))
    });
    assert!(grade.marks.iter().all(|mark| mark.outcome == Outcome::Failed));
    assert_eq!(grade.mistakes(), ["hang"]);
    assert!(spent.get() < Duration::from_secs(200), "{:?}", spent.get());
}

#[test]
fn a_hang_fails_no_other_case() {
    let (cases, allowance) = (cases(Some("encode"), Vec::new()), allowance());
    // The first nine cases have short texts, and most of the later ones do not.
    let hangs_on = |text: &[u8]| text.len() < 30;
    let grade = grade(&cases, &allowance, &|task, allowed| {
        Ok(if text_of(&task).is_some_and(hangs_on) { hang(task, allowed) } else { encode(task) })
    });
    for mark in &grade.marks {
        assert_eq!(
            mark.is_pass(),
            !hangs_on(mark.case.text().unwrap_or(BANANA)),
            "{}",
            mark.case.name
        );
    }
    assert_eq!(grade.cases().earned, 3);
}

#[test]
fn controls_are_run_until_the_time_for_them_is_used_up() {
    // Each text has white space, so it gets a control without any, which hangs too.
    let inputs =
        (0..100).map(|number| (format!("input/{number}"), format!("text {number}").into()));
    let (cases, allowance) = (cases(Some("encode/input"), inputs.collect()), allowance());
    let (times, controls) = (RefCell::new(Vec::new()), Cell::new(0));
    let controls_for = |cases| {
        times.take();
        controls.set(0);
        grade(cases, &allowance, &|task, allowed| {
            let Some(text) = text_of(&task).filter(|&text| text != BANANA) else {
                return Ok(encode(task));
            };
            controls.set(controls.get() + usize::from(!text.contains(&b' ')));
            times.borrow_mut().push(allowed);
            Ok(hang(task, allowed))
        });
        controls.get()
    };
    assert_eq!(controls_for(&cases[..10]), 10);
    assert!((1..80).contains(&controls_for(&cases[..80])));
    assert_eq!(times.borrow().iter().sum::<Duration>().as_secs(), 24 * TIMEOUT.as_secs());
    assert_eq!(controls_for(&cases), 0);
}

#[test]
fn a_slow_program_is_not_said_to_hang_when_the_time_for_controls_is_used_up() {
    let inputs = (0..30).map(|number| (format!("input/{number}"), b"ab".repeat(500 + number)));
    let (cases, allowance) = (cases(Some("encode/input"), inputs.collect()), allowance());
    let grade = grade(&cases, &allowance, &|task, allowed| {
        Ok(if task.text_bytes >= 1000 { hang(task, allowed) } else { encode(task) })
    });
    assert_eq!((grade.cases().earned, grade.mistakes()), (0, vec!["too-slow"]));
}

#[test]
fn a_deadline_during_a_control_costs_only_the_diagnosis() {
    let (cases, allowance) = (cases(Some("encode/hi"), Vec::new()), allowance());
    let grade = grade(&cases, &allowance, &|task, _| match text_of(&task) {
        None | Some(BANANA) => Ok(encode(task)),
        Some(b"hi hi\nhi") => Ok(Run::silent(task, Stop::Abort, Duration::ZERO)),
        Some(_) => Err(Trouble::PastDeadline),
    });
    assert_eq!(grade.verdict(), Verdict::Wrong);
    assert!(grade.findings[0].failure.diagnoses.is_empty());
}

#[test]
fn trouble_in_a_late_case_leaves_the_earlier_marks() {
    let (cases, allowance) = (cases(Some("encode"), Vec::new()), allowance());
    let grade = grade(&cases, &allowance, &|task, _| match text_of(&task) {
        Some(b"a") => Err(Trouble::NoRoom("it is full".into())),
        _ => Ok(encode(task)),
    });
    assert_eq!((grade.verdict(), grade.cases().earned), (Verdict::Trouble, 3));
}
