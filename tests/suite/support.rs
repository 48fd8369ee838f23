//! Shared by the tests.

use std::fs;
use std::path::{Path, PathBuf};

use crate::kit::files::read;
use assert_cmd::Command;
use assert_fs::TempDir;
use zap::{Format, Options};

pub const FORMATS: [Format; 5] =
    [Format::Zap, Format::Zap2022, Format::Blocks, Format::Huf, Format::Fast];

/// Every level of instructions that the processor has, with one thread and with several.
pub fn every_path() -> impl Iterator<Item = Options> {
    [1, 3]
        .map(|threads| Options::new().threads(threads))
        .into_iter()
        .flat_map(zap::internal::at_each_level)
}

/// The folder that holds the commands. Under an emulator, `ZAP_TEST_COMMANDS` names one with
/// scripts that start them.
pub fn commands() -> PathBuf {
    let built = || Path::new(env!("CARGO_BIN_EXE_zap")).parent().unwrap().into();
    std::env::var_os("ZAP_TEST_COMMANDS").map_or_else(built, PathBuf::from)
}

pub fn packed(format: Format, data: &[u8]) -> Vec<u8> {
    Options::new().format(format).compress(data).unwrap()
}

/// A temporary folder to run commands in.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.write(name, contents);
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        use assert_fs::prelude::{FileWriteBin, PathChild};
        self.0.child(name).write_binary(contents.as_ref()).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        read(self.path(name))
    }

    /// The names in the folder, sorted.
    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned())
            .collect();
        names.sort();
        names
    }

    /// A command line of words separated by spaces, such as `zap unzip a b`, to run in this
    /// folder with the commands on its `PATH` and their settings cleared.
    pub fn process(&self, line: &str) -> std::process::Command {
        let mut words = line.split(' ');
        let mut command = std::process::Command::new(words.next().unwrap());
        let inherited = std::env::var_os("PATH").unwrap_or_default();
        let path =
            std::env::join_paths([commands()].into_iter().chain(std::env::split_paths(&inherited)));
        command.args(words).current_dir(self.0.path()).env("PATH", path.unwrap());
        for name in
            ["ZAP_FORMAT", "ZAP_TIES", "ZAP_REFERENCE", "NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE"]
        {
            command.env_remove(name);
        }
        command
    }

    /// As `process`, for making assertions.
    pub fn run(&self, line: &str) -> Command {
        Command::from_std(self.process(line))
    }

    /// Runs lines that are joined by `; `, each of which must succeed.
    pub fn run_all(&self, lines: &str) {
        lines.split("; ").for_each(|line| drop(self.run(line).assert().success()));
    }
}
