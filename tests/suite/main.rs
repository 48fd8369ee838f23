//! The tests, built as one program. Random cases use fixed seeds.

mod blocks;
mod check;
mod classic;
mod command;
mod docs;
mod faults;
mod files;
mod golden;
mod handout;
mod huf;
mod huffencode;
mod huge;
mod inspect;
mod kernels;
mod library;
mod mutations;
mod shrink_it;
mod support;
mod symbols;
mod words;
