//! Solving a table's nodes, on one machine or many.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use rayon::prelude::*;

use super::contents::{Contents, Provenance};
use super::fit;
use super::journal::{self, Header, Journal, Record};
use super::loaded::Table;
use super::node::Solved;
use super::plan::{Node, Plan};
use super::settings::TableSettings;
use crate::atomic::{beside, write_atomically};
use crate::device::Backend;
use crate::error::{Error, Result, require};
use crate::shard::Shard;

/// 2⁶⁴ divided by the golden ratio, whose multiples spread evenly.
const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// The nodes of a build, and those that are solved so far.
struct Nodes {
    settings: TableSettings,
    plan: Plan,
    nodes: Vec<Node>,
    solved: Vec<Option<Solved>>,
}

impl Nodes {
    fn new(header: &Header) -> Self {
        let plan = header.plan();
        let nodes = plan.nodes();
        Self { settings: header.settings, plan, solved: vec![None; nodes.len()], nodes }
    }

    /// Takes the records that lie on this plan's nodes.
    fn take(&mut self, records: Vec<Record>) {
        let orbit = |node: &Node| [node.a, node.gap, node.e];
        for record in records {
            if self.nodes.get(record.index).map(orbit) == Some(orbit(&record.node)) {
                self.solved[record.index] = Some(record.solved);
            }
        }
    }

    /// The indices of one shard's nodes. Their cost varies a thousandfold along the axes, so they are
    /// dealt out in a scattered order. That balances the shards, and makes the time left predictable.
    fn of_shard(&self, shard: Shard) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.nodes.len()).collect();
        order.sort_by_key(|&index| (index as u64).wrapping_mul(GOLDEN));
        order.into_iter().skip(shard.index()).step_by(shard.count()).collect()
    }

    /// Fits the table and writes it to `out`.
    fn fit(&self, out: &Path) -> Result<Table> {
        let solved: Vec<Solved> = self.solved.iter().flatten().copied().collect();
        let missing = self.nodes.len() - solved.len();
        require!(
            missing == 0,
            "the shards are damaged or unfinished: {missing} nodes are missing; run their builds again"
        );
        let reused_nodes = solved.iter().filter(|solved| solved.modes == 0).count();
        let made = Provenance {
            program_version: env!("CARGO_PKG_VERSION").into(),
            settings: self.settings,
            nodes: solved.len() - reused_nodes,
            modes: solved.iter().map(|solved| solved.modes).sum(),
            reused_nodes,
        };
        let mut bands = Vec::new();
        let mut rest = &solved[..];
        for band in &self.plan.bands {
            bands.push(fit::band(band, rest.split_off(..band.node_count()).expect("every node is solved")));
        }
        Table::save(&Contents { made, max_eccentricity: self.plan.max_eccentricity, bands }, out)
    }
}

/// Builds a table and writes it to `out`; or, for one shard of several, writes only that shard's
/// nodes there for [`merge_tables`] and returns `None`.
///
/// Solved nodes are kept in `out` + `.nodes`, from which the same call resumes. A build that an
/// earlier release began is finished on that release's domain. `progress` gets the nodes done and
/// their total.
pub fn build_table(
    settings: TableSettings,
    shard: Shard,
    out: &Path,
    backend: &Backend,
    progress: impl Fn(usize, usize) -> ControlFlow<()> + Sync,
) -> Result<Option<Table>> {
    build(settings, shard, out, &|node| node.solve(backend), &progress)
}

/// Like [`build_table`], but nodes that lie inside `known` are read from it, and only the others are
/// solved. The new table inherits the errors of `known` there.
pub fn extend_table(
    known: &Table,
    settings: TableSettings,
    shard: Shard,
    out: &Path,
    backend: &Backend,
    progress: impl Fn(usize, usize) -> ControlFlow<()> + Sync,
) -> Result<Option<Table>> {
    settings.check()?;
    let known_tolerance = known.info().made.settings.tolerance;
    require!(
        known_tolerance <= settings.tolerance,
        "tolerance = {:e} is tighter than that of the table to reuse: it must be {known_tolerance:e} or more",
        settings.tolerance
    );
    let solve = |node: &Node| node.read_from(known).map_or_else(|| node.solve(backend), Ok);
    build(settings, shard, out, &solve, &progress)
}

fn build(
    settings: TableSettings,
    shard: Shard,
    out: &Path,
    solve: &(dyn Fn(&Node) -> Result<Solved> + Sync),
    progress: &(dyn Fn(usize, usize) -> ControlFlow<()> + Sync),
) -> Result<Option<Table>> {
    settings.check()?;
    require!(!out.is_dir(), "{} is a folder, but a table is a file", out.display());
    let path = beside(out, ".nodes");
    let (journal, header, records) = Journal::open(&path, Header::new(settings, shard))?;
    let mut nodes = Nodes::new(&header);
    nodes.take(records);

    let own = nodes.of_shard(shard);
    let missing: Vec<usize> = own.iter().copied().filter(|&index| nodes.solved[index].is_none()).collect();
    let state = Mutex::new((journal, Vec::new()));
    missing.iter().par_bridge().try_for_each(|&index| {
        let node = nodes.nodes[index];
        let record = Record { index, node, solved: solve(&node)? };
        let (journal, records) = &mut *state.lock().expect("no thread panics with the lock");
        journal.append(&record)?;
        records.push(record);
        match progress(own.len() - missing.len() + records.len(), own.len()) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Error::Interrupted),
        }
    })?;
    let (journal, records) = state.into_inner().expect("no thread panics with the lock");
    nodes.take(records);
    journal.close()?;

    if shard.count() > 1 {
        let bytes = std::fs::read(&path).map_err(Error::io(&path))?;
        return write_atomically(out, |file| file.write_all(&bytes)).map(|()| None);
    }
    nodes.fit(out).map(Some)
}

/// Fits the table of a complete set of shards, or of one build's `.nodes` file, and writes it to `out`.
pub fn merge_tables(shards: &[PathBuf], out: &Path) -> Result<Table> {
    require!(!shards.is_empty(), "there are no shards to merge");
    let (first, _) = journal::read(&shards[0])?;
    let count = first.shard[1];
    let mut nodes = Nodes::new(&first);
    let mut seen = BTreeMap::new();
    for path in shards {
        let (header, records) = journal::read(path)?;
        let names = |other: &Path| format!("{} and {}", path.display(), other.display());
        require!(
            header.settings == first.settings && header.shard[1] == count,
            "{} are shards of different builds",
            names(&shards[0])
        );
        require!(
            header.plan() == nodes.plan,
            "{} come from releases that place their nodes differently: build all shards with one release",
            names(&shards[0])
        );
        let index = header.shard[0];
        if let Some(other) = seen.insert(index, path) {
            return Err(Error::Input(format!("{} are both shard {index}/{count}", names(other))));
        }
        nodes.take(records);
    }
    if let Some(missing) = (0..count).find(|index| !seen.contains_key(index)) {
        return Err(Error::Input(format!("shard {missing}/{count} is missing: all {count} are needed")));
    }
    nodes.fit(out)
}
