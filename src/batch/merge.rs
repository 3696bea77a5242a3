//! Joining the folders of a run's shards into the folder of the whole run.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::array::ArrayType;
use super::array_file::ArrayFile;
use super::job::Progress;
use super::output::{
    self, Entry, Folder, Kind, Manifest, Opened, Plan, Writer, Written, advise_rerun, open_arrays,
    read_entries, require_checksum,
};
use super::report::Report;
use crate::error::{Error, Result, require};
use crate::shard::Shard;

/// A message names at most this many of the shards that are missing.
const MAX_LISTED: usize = 10;

/// Joins finished shards, given in any order, into the files that one run would have written.
///
/// Missing, repeated, mismatched and damaged shards are refused. `force` and `progress` work as in
/// [`run`](super::run()), and an interrupted merge resumes in the same way. If the folders hold both
/// inspirals and waveforms, both are joined, and the report is that of the inspirals.
pub fn merge(
    folders: &[impl AsRef<Path>],
    out: &Path,
    force: bool,
    mut progress: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Report> {
    let folders: Vec<&Path> = folders.iter().map(AsRef::as_ref).collect();
    require!(!folders.is_empty(), "there is nothing to merge: name the folders of the shards");
    let mut kinds = Kind::ALL.to_vec();
    kinds.retain(|&kind| any_holds(&folders, kind));
    // If the folders hold no run at all, the attempt to open the first kind says so.
    let first_kind = kinds.first().copied().unwrap_or_default();
    let report = merge_kind(&folders, first_kind, out, force, &mut progress)?;
    for &kind in kinds.iter().skip(1) {
        merge_kind(&folders, kind, out, force, &mut progress)?;
    }
    Ok(report)
}

/// Whether one of the folders holds a run of this kind, finished or not.
fn any_holds(folders: &[&Path], kind: Kind) -> bool {
    folders.iter().any(|folder| folder.join(kind.manifest()).exists() || folder.join(kind.journal()).exists())
}

fn merge_kind(
    folders: &[&Path],
    kind: Kind,
    out: &Path,
    force: bool,
    progress: &mut dyn FnMut(Progress) -> ControlFlow<()>,
) -> Result<Report> {
    let mut parts = folders.iter().map(|folder| Part::open(folder, kind)).collect::<Result<Vec<_>>>()?;
    parts.sort_by_key(|part| part.shard().index());
    require_one_run(&parts)?;
    require_all_shards(&parts)?;
    let plan = parts[0].whole_plan();
    let total = plan.input.rows;

    let manifests: Vec<_> = parts.iter().map(|part| part.folder.join(kind.manifest())).collect();
    let sources: Vec<_> = manifests.iter().map(PathBuf::as_path).collect();
    let folder = Folder::lock(out, kind)?;
    let mut go_on = || progress(Progress { done: 0, total });
    let opened = output::open(folder, plan, &parts[0].array_types(), &sources, force, &mut go_on)?;
    let (mut writer, mended) = match opened {
        Opened::Finished(manifest) => return Ok(Report::unchanged(out, *manifest)),
        Opened::Unfinished { writer, damage } => (writer, damage),
    };
    let rows_kept = writer.written().rows;
    let mut written = Written::default();
    for part in &parts {
        if progress(Progress { done: written.rows.max(rows_kept), total }).is_break() {
            return Err(Error::Interrupted);
        }
        let already_there = rows_kept.saturating_sub(written.rows);
        written.extend(part.manifest.written());
        if written.rows > rows_kept {
            let entries = part.append_to(&mut writer, already_there);
            let entries = entries.map_err(advise_rerun).map_err(Writer::advise)?;
            writer.commit(&written, entries).map_err(Writer::advise)?;
        }
    }
    // Nothing is left to interrupt, so the answer does not matter.
    let _ = progress(Progress { done: total, total });
    Ok(Report { mended, ..Report::new(out, writer.finish()?, rows_kept) })
}

/// The folder of one finished shard.
struct Part {
    folder: PathBuf,
    manifest: Manifest,
    /// In the order of the plan.
    arrays: Vec<ArrayFile>,
}

impl Part {
    fn open(folder: &Path, kind: Kind) -> Result<Self> {
        let manifest = Manifest::load_kind(folder, kind)?;
        let arrays = open_arrays(folder, &manifest).map_err(advise_rerun)?;
        Ok(Self { folder: folder.to_owned(), manifest, arrays })
    }

    fn shard(&self) -> Shard {
        self.manifest.plan.shard
    }

    /// The plan of the run that this is a part of.
    fn whole_plan(&self) -> Plan {
        Plan { shard: Shard::default(), ..self.manifest.plan.clone() }
    }

    fn array_types(&self) -> Vec<ArrayType> {
        let arrays = self.manifest.plan.arrays().into_iter().zip(&self.arrays);
        arrays
            .map(|(shape, file)| ArrayType { shape, descr: file.descr(), element_bytes: file.record_bytes })
            .collect()
    }

    /// Appends all rows but the first `skip`, and returns their waveforms' entries, if they have any.
    fn append_to(&self, writer: &mut Writer, skip: u64) -> Result<Vec<Entry>> {
        for (position, array) in self.arrays.iter().enumerate() {
            let checksum = copy_array(array, skip, writer, position)?;
            require_checksum(array, &self.manifest, checksum)?;
        }
        if self.manifest.plan.kind != Kind::Waveforms {
            return Ok(Vec::new());
        }
        let mut entries = read_entries(&self.folder)?;
        require!(
            entries.iter().map(|entry| entry.row).eq(self.manifest.plan.block()),
            "the list of waveforms in {} is not that of its shard",
            self.folder.display()
        );
        entries.drain(..skip as usize);
        for entry in &entries {
            writer.copy_file(entry, &self.folder)?;
        }
        Ok(entries)
    }
}

/// Appends all rows of `array` but the first `skip` to the writer's array at `position`. Returns the
/// checksum of all its rows.
fn copy_array(array: &ArrayFile, skip: u64, writer: &mut Writer, position: usize) -> Result<u32> {
    let first_record = skip * array.records_per_row();
    let mut hasher = crc32fast::Hasher::new();
    array.blocks(0..first_record, |block| {
        hasher.update(block);
        Ok(())
    })?;
    array.blocks(first_record..array.len(), |block| {
        hasher.update(block);
        writer.append(position, block)
    })?;
    Ok(hasher.finalize())
}

/// Fails unless the sorted `parts` are different shards of one split of one run.
fn require_one_run(parts: &[Part]) -> Result<()> {
    for (first, second) in parts.iter().zip(&parts[1..]) {
        let one = first.folder.display();
        let other = second.folder.display();
        if let Some(difference) = first.whole_plan().difference(&second.whole_plan()) {
            return Err(Error::Input(format!(
                "{one} and {other} are shards of different runs: {difference}"
            )));
        }
        require!(
            first.shard().count() == second.shard().count(),
            "{one} is shard {} and {other} is shard {}: they are of different splits",
            first.shard(),
            second.shard()
        );
        require!(
            first.shard() != second.shard(),
            "shard {} is given twice: {one} and {other}",
            first.shard()
        );
        require!(
            first.array_types() == second.array_types(),
            "the arrays of {one} and {other} have different fields, as when one version of kerrspiral reads \
             more columns than another; run the older shard again with --force"
        );
    }
    Ok(())
}

/// Fails unless every shard of the split is among the sorted `parts`.
fn require_all_shards(parts: &[Part]) -> Result<()> {
    let count = parts[0].shard().count();
    let missing = count - parts.len();
    let given: Vec<_> = parts.iter().map(|part| part.shard().index()).collect();
    let absent = (0..count).filter(|index| given.binary_search(index).is_err());
    let listed: Vec<_> = absent.take(MAX_LISTED).map(|index| format!("{index}/{count}")).collect();
    let more = if missing > listed.len() { ", ..." } else { "" };
    require!(missing == 0, "{missing} of {count} shards missing: {}{more}", listed.join(", "));
    Ok(())
}
