//! A scratch folder in which to run the command and read what it wrote.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use kerrspiral::batch::{Input, Results, Row};

pub const BINARY: &str = env!("CARGO_BIN_EXE_kerrspiral");

/// The command for a quick waveform of 316 samples, without its `--out`.
pub const ONE_WAVEFORM: &str = "waveform --m1 1e6 --m2 10 --a 0.5 --p0 10 --e0 0.1 --duration 1e-4 --distance 1 \
                                --theta 1 --phi 0 --mode-tolerance 0.01";

pub fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)
}

/// A population whose rows all run.
pub fn population(count: u64) -> String {
    format!(
        "count = {count}\nseed = 7\nm1 = {{ log_uniform = [1e5, 1e7] }}\nm2 = {{ choice = [10, 30] }}\n\
         a = {{ uniform = [-0.9, 0.9] }}\np0 = {{ uniform = [13, 16] }}\ne0 = {{ uniform = [0.05, 0.6] }}\n"
    )
}

/// A population with places on the sky, whose Fisher matrices are quick. Some of its rows are loud.
pub fn quick_survey(count: u64) -> String {
    format!(
        "count = {count}\nseed = 3\nm1 = {{ log_uniform = [5e5, 2e6] }}\nm2 = {{ uniform = [10, 30] }}\n\
         a = {{ uniform = [-0.5, 0.5] }}\ne0 = {{ uniform = [0.05, 0.1] }}\ntime_to_plunge = 0.5\n\
         distance = {{ log_uniform = [0.002, 20] }}\norientation = \"isotropic\"\n"
    )
}

/// An NPY file. `descr` and `shape` are as Python writes them, the second without its brackets.
pub fn npy(descr: &str, shape: &str, is_fortran_order: bool, data: &[u8]) -> Vec<u8> {
    let order = if is_fortran_order { "True" } else { "False" };
    let header = format!("{{'descr': {descr}, 'fortran_order': {order}, 'shape': ({shape}), }}\n");
    [&b"\x93NUMPY\x01\x00"[..], &(header.len() as u16).to_le_bytes(), header.as_bytes(), data].concat()
}

pub fn all_rows(input: &Input) -> Vec<Row> {
    input.rows(0..input.len()).unwrap().next_block(usize::MAX).unwrap()
}

pub fn column(results: &Results, name: &str) -> Vec<f64> {
    let mut column = Vec::new();
    results.scan(&[name], |_, values| column.push(values[0])).unwrap();
    column
}

#[track_caller]
pub fn assert_says(message: &str, expected: &str) {
    assert!(message.contains(expected), "expected {expected:?} in {message:?}");
}

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    /// Copies the files of a folder under `tests/data` into a new folder `name`.
    pub fn copy_stored(&self, stored: &str, name: &str) {
        fs::create_dir(self.path(name)).unwrap();
        for file in fs::read_dir(data(stored)).unwrap() {
            let file = file.unwrap();
            fs::copy(file.path(), self.path(name).join(file.file_name())).unwrap();
        }
    }

    /// The content of each file of a folder, except its locks.
    pub fn files(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let mut files = BTreeMap::new();
        for file in fs::read_dir(self.path(folder)).unwrap() {
            let name = file.unwrap().file_name().into_string().unwrap();
            if !name.starts_with('.') {
                files.insert(name.clone(), self.read(&format!("{folder}/{name}")));
            }
        }
        files
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub fn open(&self, name: &str, content: impl AsRef<[u8]>) -> Input {
        Input::open(&self.write(name, content)).unwrap()
    }

    /// The one-line message with which an input is refused.
    #[track_caller]
    pub fn refusal(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        match Input::open(&self.write(name, content)) {
            Err(kerrspiral::Error::Input(message)) if !message.contains('\n') => message,
            other => panic!("not refused in one line: {:?}", other.map(|input| input.len())),
        }
    }

    pub fn results(&self, folder: &str) -> Results {
        Results::open(&self.path(folder)).unwrap()
    }

    /// Runs stay on the CPU, so that their bytes do not depend on the machine's GPU.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        if arguments.starts_with("run ") || arguments.starts_with("waveform ") {
            command.args(["--backend", "cpu"]);
        }
        command
    }

    /// Standard output of a command that must succeed.
    #[track_caller]
    pub fn succeed(&self, arguments: &str) -> String {
        let output = self.command(arguments).output().unwrap();
        assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    /// Standard error of a command that must end with this exit status.
    #[track_caller]
    pub fn complaint(&self, arguments: &str, status: i32) -> String {
        let output = self.command(arguments).output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(status), "{arguments}: {message}");
        message
    }

    /// Checks that a command is refused as bad input, in one line that holds `cause`.
    #[track_caller]
    pub fn refuse(&self, arguments: &str, cause: &str) {
        let output = self.command(arguments).output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!((output.status.code(), message.lines().count()), (Some(2), 1), "{arguments}: {message}");
        assert_says(&message, cause);
    }

    #[track_caller]
    pub fn assert_same_arrays(&self, one: &str, other: &str) {
        assert!(self.path(one).join("summary.npy").exists());
        for name in ["summary.npy", "trajectories.npy", "covariance.npy"] {
            let [ones, others] = [one, other].map(|folder| fs::read(self.path(folder).join(name)).ok());
            assert!(ones == others, "{name} differs between {one} and {other}");
        }
    }
}
