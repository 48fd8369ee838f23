//! Passes the page's calls to `zap::internal::page`, which documents them.

use std::mem::take;

use wasm_bindgen::prelude::*;
use zap::internal::page::{self, Choices};

#[wasm_bindgen]
pub struct Lesson(page::Lesson);

/// `Ok`, or the error's message as a thrown string.
fn given(lesson: zap::Result<page::Lesson>) -> Result<Lesson, String> {
    lesson.map(Lesson).map_err(|error| error.to_string())
}

#[wasm_bindgen]
impl Lesson {
    pub fn of_text(text: Vec<u8>, ties: &str, edition: &str) -> Result<Self, String> {
        given(page::Lesson::of_text(text, Choices::named(ties, edition)))
    }

    pub fn of_file(file: Vec<u8>, ties: &str, edition: &str) -> Result<Self, String> {
        given(page::Lesson::of_file(file, Choices::named(ties, edition)))
    }

    pub fn of_compressed(file: Vec<u8>, ties: &str, edition: &str) -> Result<Self, String> {
        given(page::Lesson::of_compressed(file, Choices::named(ties, edition)))
    }

    pub fn of_counts(typed: &str, ties: &str, edition: &str) -> Result<Self, String> {
        given(page::Lesson::of_counts(typed, Choices::named(ties, edition)))
    }

    pub fn of_serial(
        serial: &str,
        digits: &str,
        ties: &str,
        edition: &str,
    ) -> Result<Self, String> {
        given(page::Lesson::of_serial(serial, digits, Choices::named(ties, edition)))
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

    pub fn take_json(&mut self) -> String {
        take(&mut self.0.json)
    }

    pub fn take_svg(&mut self) -> String {
        take(&mut self.0.svg)
    }
}

#[wasm_bindgen]
pub struct HandedIn(page::HandedIn);

#[wasm_bindgen]
impl HandedIn {
    #[wasm_bindgen(constructor)]
    pub fn new(original: Option<Vec<u8>>, frequencies: Option<Vec<u8>>) -> Self {
        let mut files = page::HandedIn::default();
        (files.original, files.frequencies) = (original, frequencies);
        Self(files)
    }

    pub fn add(&mut self, name: &str, bytes: Vec<u8>) {
        self.0.add(name, bytes);
    }

    pub fn check(&self, name: &str) -> String {
        self.0.check(name)
    }
}

#[wasm_bindgen]
pub fn most_bytes() -> usize {
    page::MOST_BYTES
}
