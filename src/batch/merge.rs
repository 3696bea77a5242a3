//! Joining the folders of a run's shards into the folder of the whole run.

use std::ops::ControlFlow;
use std::path::Path;

use super::array_file::ArrayFile;
use super::output::{Folder, Opened, Plan, Results, Shapes, Writer, Written};
use super::report::Report;
use super::run::Progress;
use crate::error::{Error, Result, require};
use crate::shard::Shard;

/// Joins finished shards, given in any order, into the arrays that one run would have written.
///
/// Missing, repeated, mismatched and damaged shards are refused. `force` and `progress` work as in
/// [`run`](super::run()), and an interrupted merge carries on in the same way.
pub fn merge(
    folders: &[impl AsRef<Path>],
    out: &Path,
    force: bool,
    mut progress: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Report> {
    let mut shards =
        folders.iter().map(|folder| Results::open(folder.as_ref())).collect::<Result<Vec<_>>>()?;
    shards.sort_by_key(|shard| shard.manifest.plan.shard.index());
    let plan = whole_plan(&shards)?;
    let total = plan.input.rows;
    let summary = &shards[0].summary;
    let type_of = |dtype: &npyz::DType| dtype.descr().replace('\'', "");
    let fields: Vec<_> =
        summary.fields.iter().map(|field| (field.name.as_str(), type_of(&field.dtype))).collect();
    let shapes = Shapes::new(&plan, &fields, summary.record_bytes);

    let folder = Folder::lock(out)?;
    shards.iter().try_for_each(|shard| folder.require_apart_from(&shard.summary.path))?;
    let mut writer = match folder.open(plan, shapes, force)? {
        Opened::Finished(manifest) => return Ok(Report::unchanged(out, *manifest)),
        Opened::Unfinished(writer) => writer,
    };
    let kept = writer.state().rows;
    let mut state = Written::default();
    for shard in &shards {
        if progress(Progress { done: state.rows.max(kept), total }).is_break() {
            return Err(Error::Interrupted);
        }
        let already_there = kept.saturating_sub(state.rows);
        state.extend(&shard.manifest);
        if state.rows > kept {
            append(shard, already_there, &mut writer)
                .and_then(|()| writer.commit(&state))
                .map_err(Writer::advise)?;
        }
    }
    // There is nothing left to interrupt.
    let _ = progress(Progress { done: total, total });
    Ok(Report::new(out, writer.finish()?, kept))
}

/// The plan of the run that the sorted `shards` make up, if they are all of it and nothing else.
fn whole_plan(shards: &[Results]) -> Result<Plan> {
    require!(!shards.is_empty(), "there is nothing to merge: name the folders of the shards");
    let (first, count) = (&shards[0], shards[0].manifest.plan.shard.count());
    let whole = |shard: &Results| Plan { shard: Shard::default(), ..shard.manifest.plan.clone() };
    for pair in shards.windows(2) {
        let [(one, one_part), (other, other_part)] =
            [&pair[0], &pair[1]].map(|shard| (shard.folder.display(), shard.manifest.plan.shard));
        if let Some(difference) = whole(&pair[0]).difference(&whole(&pair[1])) {
            return Err(Error::Input(format!(
                "{one} and {other} are shards of different runs: {difference}"
            )));
        }
        require!(
            other_part.count() == count,
            "{one} is shard {one_part} and {other} is shard {other_part}: they are of different splits"
        );
        require!(one_part != other_part, "shard {one_part} is given twice: {one} and {other}");
    }
    let is_given =
        |index: &usize| shards.binary_search_by_key(index, |s| s.manifest.plan.shard.index()).is_ok();
    let missing: Vec<_> =
        (0..count).filter(|index| !is_given(index)).take(10).map(|i| format!("{i}/{count}")).collect();
    require!(
        missing.is_empty(),
        "{} of {count} shards missing: {}{}",
        count - shards.len(),
        missing.join(", "),
        if count - shards.len() > missing.len() { ", ..." } else { "" }
    );
    Ok(whole(first))
}

/// Appends the rows of `shard` after its first `skip`.
fn append(shard: &Results, skip: u64, writer: &mut Writer) -> Result<()> {
    let checksums = shard.manifest.checksums;
    copy(&shard.summary, checksums.summary, skip, |bytes| writer.append_summary(bytes))?;
    let Some(trajectories) = &shard.trajectories else { return Ok(()) };
    let skip = skip * shard.manifest.plan.options.samples as u64;
    copy(trajectories, checksums.trajectories, skip, |bytes| writer.append_trajectories(bytes))
}

fn copy(
    array: &ArrayFile,
    checksum: u32,
    skip: u64,
    mut write: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let mut hasher = crc32fast::Hasher::new();
    let mut hash = |block: &[u8]| hasher.update(block);
    array.blocks(0..skip, |block| {
        hash(block);
        Ok(())
    })?;
    array.blocks(skip..array.len(), |block| {
        hash(block);
        write(block)
    })?;
    require!(
        hasher.finalize() == checksum,
        "{} is damaged: it does not match the checksum in run.json; run that shard again with --force",
        array.path.display()
    );
    Ok(())
}
