//! Shared by the tests.

pub mod data;
pub mod hostile;
pub mod oracle;
pub mod saved;
pub mod terminal;

use std::fs;
use std::path::{Path, PathBuf};

use assert_cmd::Command;
use assert_fs::TempDir;
use zap::internal::{kernel::Cpu, with_cpu};
use zap::{Format, Options};

pub const ZAP: &str = env!("CARGO_BIN_EXE_zap");
pub const FORMATS: [Format; 4] = [Format::Zap, Format::Zap2022, Format::Blocks, Format::Huf];

/// Both CPU levels, with one thread and with several.
pub fn every_path() -> impl Iterator<Item = Options> {
    let levels = [Cpu::detect(), Cpu::PORTABLE].into_iter();
    levels.flat_map(|cpu| [1, 3].map(|threads| with_cpu(Options::new().threads(threads), cpu)))
}

pub fn packed(format: Format, data: &[u8]) -> Vec<u8> {
    Options::new().format(format).compress(data).unwrap()
}

pub fn testdata(name: &str) -> Vec<u8> {
    read(Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata").join(name))
}

pub fn read(path: impl AsRef<Path>) -> Vec<u8> {
    let path = path.as_ref();
    fs::read(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// A folder of other people's files, if `ZAP_CORPUS` says where they are.
pub fn corpus(folder: &str) -> Option<PathBuf> {
    let root = std::env::var_os("ZAP_CORPUS").filter(|root| !root.is_empty())?;
    Some(fs::canonicalize(Path::new(&root).join(folder)).expect("ZAP_CORPUS names the corpus"))
}

/// The entries of `folder` whose names end with `suffix`. There must be some.
pub fn entries(folder: &Path, suffix: &str) -> Vec<PathBuf> {
    let all = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut found: Vec<_> = all.filter(|path| path.to_string_lossy().ends_with(suffix)).collect();
    found.sort();
    assert!(!found.is_empty(), "no *{suffix} in {}", folder.display());
    found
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

    /// `program` in this folder, with the commands on its `PATH` and their settings cleared.
    pub fn process(&self, program: &str) -> std::process::Command {
        let binaries = Path::new(ZAP).parent().unwrap().display();
        let mut command = std::process::Command::new(program);
        command
            .current_dir(self.0.path())
            .env("PATH", format!("{binaries}:{}", std::env::var("PATH").unwrap()));
        for name in ["ZAP_FORMAT", "ZAP_TIES", "NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE"] {
            command.env_remove(name);
        }
        command
    }

    /// A command line of words separated by spaces, such as `zap unzip a b`.
    pub fn run(&self, line: &str) -> Command {
        let mut words = line.split(' ');
        let mut command = Command::from_std(self.process(words.next().unwrap()));
        command.args(words);
        command
    }

    pub fn shell(&self, script: &str) -> Command {
        let mut command = self.run("bash -e -o pipefail -c");
        command.arg(script);
        command
    }
}
