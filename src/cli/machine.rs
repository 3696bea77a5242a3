//! The options that say where a command computes.

use super::print;
use crate::error::require;
use crate::{Backend, BackendChoice, Error, Precision, Result, Selection, Workload};

/// A larger number of threads is surely a mistake, and could use up the machine's memory.
const MAX_THREADS: usize = 4096;

/// The options of every heavy command.
#[derive(clap::Args)]
pub(super) struct Machine {
    /// CPU threads [default: all]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Where the hot loops run
    #[arg(long, value_enum, default_value_t)]
    backend: BackendChoice,
    /// Use this GPU: its number in `kerrspiral devices`, or a part of its name
    #[arg(long, value_name = "GPU")]
    device: Option<String>,
}

impl Machine {
    /// Opens the back end for a workload, and runs `work` on the chosen number of threads.
    pub fn run<T: Send>(
        &self,
        precision: Precision,
        workload: Workload,
        work: impl FnOnce(&Backend) -> Result<T> + Send,
    ) -> Result<T> {
        self.on_threads(|| {
            let backend = self.selection(precision).open(workload)?;
            if let Some(warning) = backend.warning() {
                print::warning(warning);
            }
            work(&backend)
        })
    }

    /// The same for a command whose work is to solve Teukolsky modes.
    pub fn solve<T: Send>(&self, work: impl FnOnce(&Backend) -> Result<T> + Send) -> Result<T> {
        self.run(Precision::Double, Workload::Modes, work)
    }

    pub fn selection(&self, precision: Precision) -> Selection {
        let mut selection = Selection::new(self.backend, precision);
        selection.device = self.device.clone();
        selection
    }

    pub fn on_threads<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        if let Some(threads) = self.threads {
            require!(
                (1..=MAX_THREADS).contains(&threads),
                "threads = {threads} is out of range: it must be from 1 to {MAX_THREADS}"
            );
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0)).build();
        let pool = pool.map_err(|error| Error::Device(format!("cannot start the threads: {error}")))?;
        pool.install(work)
    }
}
