//! Passes the page's calls to `zap::internal::page`, which documents them. An error reaches
//! JavaScript as a thrown string.

use std::mem::take;

use wasm_bindgen::prelude::*;
use zap::internal::page::{self, Choices};

#[wasm_bindgen]
pub struct Lesson(page::Lesson);

/// Calls `make` with the choices that the JSON in `choices` holds.
fn lesson(
    choices: &str,
    make: impl FnOnce(Choices) -> zap::Result<page::Lesson>,
) -> Result<Lesson, String> {
    Choices::parse(choices).and_then(make).map(Lesson).map_err(|error| error.to_string())
}

#[wasm_bindgen]
impl Lesson {
    pub fn of_text(text: Vec<u8>, choices: &str) -> Result<Self, String> {
        lesson(choices, |choices| page::Lesson::of_text(text, choices))
    }

    pub fn of_file(file: Vec<u8>, choices: &str) -> Result<Self, String> {
        lesson(choices, |choices| page::Lesson::of_file(file, choices))
    }

    pub fn of_compressed(file: Vec<u8>, choices: &str) -> Result<Self, String> {
        lesson(choices, |choices| page::Lesson::of_compressed(file, choices))
    }

    pub fn of_counts(typed: &str, choices: &str) -> Result<Self, String> {
        lesson(choices, |choices| page::Lesson::of_counts(typed, choices))
    }

    pub fn of_serial(serial: &str, digits: &str, choices: &str) -> Result<Self, String> {
        lesson(choices, |choices| page::Lesson::of_serial(serial, digits, choices))
    }

    pub fn take_text(&mut self) -> Vec<u8> {
        take(&mut self.0.text)
    }

    pub fn take_file(&mut self) -> Vec<u8> {
        take(&mut self.0.file)
    }

    pub fn take_leaves(&mut self) -> Vec<u16> {
        take(&mut self.0.leaves)
    }

    pub fn take_facts(&mut self) -> String {
        take(&mut self.0.facts)
    }

    pub fn take_svg(&mut self) -> String {
        take(&mut self.0.svg)
    }
}

#[wasm_bindgen]
#[derive(Default)]
pub struct Tray(page::Tray);

#[wasm_bindgen]
impl Tray {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    pub fn add(&mut self, name: String, bytes: Vec<u8>, wishes: &str) -> Result<(), String> {
        self.0.add(name, bytes, wishes).map_err(|error| error.to_string())
    }

    pub fn judge(&self) -> String {
        self.0.judge()
    }
}
