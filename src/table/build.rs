//! Solving a table's nodes, on one machine or many.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use rayon::prelude::*;

use super::journal::{self, Header, Journal, Record};
use super::node::Solved;
use super::plan::{Node, PatchPlan, TableSettings};
use super::{Table, file, fit};
use crate::atomic::{beside, write_atomically};
use crate::device::Backend;
use crate::error::{Error, Result, require};
use crate::shard::Shard;

/// The nodes of a build, and those that are solved so far.
struct Nodes {
    settings: TableSettings,
    nodes: Vec<Node>,
    solved: Vec<Option<Solved>>,
}

impl Nodes {
    fn new(settings: TableSettings) -> Result<Self> {
        settings.check()?;
        let nodes: Vec<Node> = settings.bands().iter().flatten().flat_map(PatchPlan::nodes).collect();
        Ok(Self { settings, solved: vec![None; nodes.len()], nodes })
    }

    /// Takes the records that belong to this plan; another release may have placed its nodes elsewhere.
    fn take(&mut self, records: Vec<Record>) {
        for record in records.into_iter().filter(|record| self.nodes.get(record.index) == Some(&record.node))
        {
            self.solved[record.index] = Some(record.solved);
        }
    }

    fn fit(&self) -> Option<Table> {
        let solved: Vec<Solved> = self.solved.iter().copied().collect::<Option<_>>()?;
        let mut rest = &solved[..];
        let bands = self.settings.bands().into_iter().map(|plans| {
            let count = plans.iter().map(|plan| plan.nodes.iter().product::<usize>()).sum::<usize>();
            let (band, errors) = fit::band(&plans, rest.split_off(..count).expect("every node is solved"));
            (plans[0].spins, band, errors)
        });
        let modes = solved.iter().map(|solved| solved.modes).sum();
        Some(Table::assemble(self.settings, solved.len(), modes, bands.collect()))
    }
}

/// Builds a table and writes it to `out`; or, for one shard of several, writes only that shard's
/// nodes there for [`merge_tables`] and returns `None`.
///
/// Solved nodes are kept in `out` + `.nodes`, from which the same call resumes. `progress` gets the
/// nodes done and their total.
pub fn build_table(
    settings: TableSettings,
    shard: Shard,
    out: &Path,
    backend: &Backend,
    progress: impl Fn(usize, usize) -> ControlFlow<()> + Sync,
) -> Result<Option<Table>> {
    let mut nodes = Nodes::new(settings)?;
    require!(!out.is_dir(), "{} is a folder, but a table is a file", out.display());
    let path = beside(out, ".nodes");
    let (journal, records) = Journal::open(&path, &Header::new(settings, [shard.index(), shard.count()]))?;
    nodes.take(records);

    // Cost varies a thousandfold along the axes. Dealing nodes out in a scattered order balances the
    // shards, and makes the time left predictable.
    let mut order: Vec<usize> = (0..nodes.nodes.len()).collect();
    order.sort_by_key(|&index| (index as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let own: Vec<usize> = order.into_iter().skip(shard.index()).step_by(shard.count()).collect();
    let missing: Vec<usize> = own.iter().copied().filter(|&index| nodes.solved[index].is_none()).collect();
    let state = Mutex::new((journal, Vec::new()));
    missing.iter().par_bridge().try_for_each(|&index| {
        let node = nodes.nodes[index];
        let solved = node.solve(backend).map_err(|error| match error {
            Error::Accuracy(cause) => {
                Error::Accuracy(format!("at a = {}, gap = {}, e = {}: {cause}", node.a, node.gap, node.e))
            }
            other => other,
        })?;
        let (record, mut state) =
            (Record { index, node, solved }, state.lock().expect("no thread panics with the lock"));
        state.0.append(&record)?;
        state.1.push(record);
        match progress(own.len() - missing.len() + state.1.len(), own.len()) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Error::Interrupted),
        }
    })?;
    let (journal, records) = state.into_inner().expect("no thread panics with the lock");
    nodes.take(records);
    drop(journal);

    if shard.count() > 1 {
        let bytes = std::fs::read(&path).map_err(Error::io(&path))?;
        return write_atomically(out, |file| file.write_all(&bytes)).map(|()| None);
    }
    let table = nodes.fit().expect("one shard holds every node");
    file::save(&table, out).map(|()| Some(table))
}

/// Fits the table of a complete set of shards and writes it to `out`.
pub fn merge_tables(shards: &[PathBuf], out: &Path) -> Result<Table> {
    require!(!shards.is_empty(), "there are no shards to merge");
    let first = journal::read(&shards[0])?.0;
    let (mut nodes, count) = (Nodes::new(first.settings)?, first.shard[1]);
    let mut seen = std::collections::BTreeMap::new();
    for path in shards {
        let (header, records) = journal::read(path)?;
        let (name, index) = (path.display(), header.shard[0]);
        require!(
            header == Header::new(first.settings, [index, count]),
            "{name} and {} are shards of different builds",
            shards[0].display()
        );
        if let Some(other) = seen.insert(index, path) {
            return Err(Error::Input(format!(
                "{name} and {} are both shard {index}/{count}",
                other.display()
            )));
        }
        nodes.take(records);
    }
    if let Some(missing) = (0..count).find(|index| !seen.contains_key(index)) {
        return Err(Error::Input(format!("shard {missing}/{count} is missing: all {count} are needed")));
    }
    let table = nodes.fit().ok_or_else(|| {
        let missing = nodes.solved.iter().filter(|solved| solved.is_none()).count();
        Error::Input(format!(
            "the shards are damaged or unfinished: {missing} nodes are missing; run their builds again"
        ))
    })?;
    file::save(&table, out).map(|()| table)
}
