//! The options that say where a command computes.

use crate::error::require;
use crate::{Backend, BackendChoice, Error, Precision, Result};

/// A larger number of threads is surely a mistake, and could use up the machine's memory.
const MAX_THREADS: usize = 4096;

/// The options of every heavy command.
#[derive(clap::Args)]
pub(super) struct Machine {
    /// CPU threads [default: all]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
    /// Where the hot loops run
    #[arg(long, value_enum, default_value_t)]
    pub backend: BackendChoice,
}

impl Machine {
    /// Opens the back end, and runs `work` on the chosen number of threads.
    pub fn run<T: Send>(
        &self,
        precision: Precision,
        work: impl FnOnce(&Backend) -> Result<T> + Send,
    ) -> Result<T> {
        if let Some(threads) = self.threads {
            require!(
                (1..=MAX_THREADS).contains(&threads),
                "threads = {threads} is out of range: it must be from 1 to {MAX_THREADS}"
            );
        }
        let backend = Backend::select(self.backend, precision)?;
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0)).build();
        let pool = pool.map_err(|error| Error::Device(format!("cannot start the threads: {error}")))?;
        pool.install(|| work(&backend))
    }
}
