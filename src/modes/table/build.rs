//! Solving and fitting the table of amplitudes.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Mutex;

use kerrspiral_kernels::survey::amplitudes::{PARTS, TRAITS};
use rayon::prelude::*;

use super::journal::Journal;
use super::plan::{BANDS, NODES_PER_BAND, Node, families};
use super::{file, fit, node};
use crate::atomic::{beside, write_atomically};
use crate::error::{Error, Result, require};

/// Builds the table of amplitudes that the library embeds, and writes it to `out`.
///
/// Solved nodes are kept in `out` + `.nodes`, from which the same call resumes. `progress` gets the
/// nodes done and their total.
pub(crate) fn build_amplitudes(
    out: &Path,
    progress: &(dyn Fn(usize, usize) -> ControlFlow<()> + Sync),
) -> Result<()> {
    require!(!out.is_dir(), "{} is a folder, but a table is a file", out.display());
    let (families, lines) = families();
    let total = BANDS.len() * NODES_PER_BAND;
    let mut nodes = vec![Vec::new(); total];
    let path = beside(out, ".nodes");
    let journal = Journal::open(&path, families.len() * TRAITS + lines.len() * PARTS, &mut nodes)?;

    let done = nodes.iter().filter(|values| !values.is_empty()).count();
    let state = Mutex::new((journal, done));
    let missing = nodes.iter_mut().enumerate().filter(|(_, values)| values.is_empty());
    missing.par_bridge().try_for_each(|(index, values)| {
        *values = node::solve(Node::new(index), &families, &lines)?;
        let (journal, done) = &mut *state.lock().expect("no thread panics with the lock");
        journal.append(index, values)?;
        *done += 1;
        progress(*done, total).continue_value().ok_or(Error::Interrupted)
    })?;

    let bands: Vec<_> = nodes.par_chunks(NODES_PER_BAND).map(fit::band).collect();
    write_atomically(out, |writer| writer.write_all(&file::encode(&bands)))
}
