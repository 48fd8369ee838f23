//! The tests of the commands and the public API, built as one program. Random cases use fixed
//! seeds. Tests of the library's insides are in src/tests.

mod bits;
mod check;
mod command;
mod fzap;
mod golden;
mod grading;
mod handed_in;
mod handout;
mod how_it_works;
mod huffencode;
mod inspect;
#[path = "../kit/mod.rs"]
mod kit;
mod layout;
mod library;
mod shrink_it;
mod streams;
mod support;
mod symbols;
#[cfg(unix)]
mod unix;
mod words;
