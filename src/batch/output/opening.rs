//! Deciding what to do with a folder: start a run in it, resume one, leave it as it is, or refuse.

use std::fs;
use std::path::Path;

use super::files::{Kind, LISTING, Picture, SUMMARY, TRAJECTORIES, array_file, is_waveform_file};
use super::folder::Folder;
use super::integrity::{GoOn, verify_run};
use super::journal::Journal;
use super::manifest::Manifest;
use super::plan::{FIRST_TABLE_FILE, Plan};
use super::results::count_findings;
use super::writer::Writer;
use crate::atomic::{PARTIAL, intended_name};
use crate::batch::array::ArrayType;
use crate::error::{Error, Result, require};

/// The run that a folder holds after [`open`].
pub enum Opened {
    Finished(Box<Manifest>),
    Unfinished {
        writer: Box<Writer>,
        /// If the run had been finished, the damage because of which it is done again.
        damage: Option<String>,
    },
}

/// Finds the run of `plan` in the folder, finished or not, or starts it. A finished run is read in full,
/// and is started again if it is damaged.
///
/// Another run is replaced only with `force`, or if none of its rows ran. The files in `sources` are read
/// by the run, and are never replaced. Nothing in the folder changes before all the checks have passed.
pub fn open(
    folder: Folder,
    plan: Plan,
    arrays: &[ArrayType],
    sources: &[&Path],
    force: bool,
    go_on: GoOn,
) -> Result<Opened> {
    let stored = stored_plan(&folder);
    let mut files = files_of_run(&folder, &plan, stored.as_ref())?;
    require_apart(&folder, &files, sources)?;
    let is_finished = folder.is_finished();
    let is_void = is_void(folder.path(), folder.kind());
    if let Some(stored) = &stored
        && stored.lacks_only_first_table(&plan)
    {
        // A command with --force resumes an unfinished run, so repeating it must not remove that run.
        require!(is_void || (is_finished && force), "{}", first_table_advice(&folder, is_finished));
    }

    let obstacle = obstacle(&folder, &plan, &files);
    let mut damage = None;
    if !force && !is_void {
        if let Some(obstacle) = obstacle {
            let cause = format!("{obstacle}; choose another folder, or replace it with --force");
            return Err(Error::Input(cause));
        }
        if is_finished {
            let manifest = Manifest::load_kind(folder.path(), folder.kind())?;
            match verify_run(folder.path(), &manifest, go_on) {
                Ok(()) => return keep_finished(&folder, manifest),
                Err(Error::Input(cause)) => damage = Some(cause),
                Err(error) => return Err(error),
            }
            // The waveforms and their list stay, so that only the damaged ones are computed again.
            files.retain(|name| name != LISTING && !is_waveform_file(name));
        }
    }

    require_room(&folder, &plan, arrays, &files)?;
    remove_leftovers(&folder, &plan)?;
    // Even `force` goes on with the same run, so that repeating a command always resumes it.
    let plan = match stored {
        Some(stored) if !is_finished && obstacle.is_none() => stored,
        _ => {
            clear(&folder, &files)?;
            Journal::create(&folder.journal(), &plan)?;
            plan
        }
    };
    Ok(Opened::Unfinished { writer: Box::new(Writer::resume(folder, plan, arrays)?), damage })
}

fn keep_finished(folder: &Folder, mut manifest: Manifest) -> Result<Opened> {
    folder.remove(folder.kind().journal())?;
    if manifest.findings.is_none() {
        manifest.findings = count_findings(folder.path(), &manifest)?;
    }
    Ok(Opened::Finished(Box::new(manifest)))
}

/// Whether the folder holds a run, finished or not, in which no row ran. Nothing is lost with such a run.
fn is_void(folder: &Path, kind: Kind) -> bool {
    if folder.join(kind.manifest()).exists() {
        return Manifest::load_kind(folder, kind).is_ok_and(|manifest| manifest.counts.ran() == 0);
    }
    let journal = folder.join(kind.journal());
    // A run that is being mended keeps waveforms that its journal does not list yet.
    let is_mending = kind == Kind::Waveforms && folder.join(LISTING).exists();
    !is_mending && Journal::plan(&journal).is_ok() && matches!(Journal::has_results(&journal), Ok(false))
}

/// Fails unless `out` can be the folder of a run. Otherwise it says whether it holds a finished run of
/// inspirals in which some row ran.
///
/// It is for a program that computes shards elsewhere, and should learn of a mistake before it does so.
pub fn check_destination(out: &Path) -> Result<bool> {
    Folder::check_name(out)?;
    Ok(out.join(Kind::Inspirals.manifest()).exists() && !is_void(out, Kind::Inspirals))
}

/// The plan of the run that the folder holds, finished or not, if it can be read.
pub fn stored_plan(folder: &Folder) -> Option<Plan> {
    if folder.is_finished() {
        return Manifest::load_kind(folder.path(), folder.kind()).ok().map(|manifest| manifest.plan);
    }
    Journal::plan(&folder.journal()).ok()
}

/// What the folder holds that is no part of the run of `plan`, in words.
fn obstacle(folder: &Folder, plan: &Plan, files: &[String]) -> Option<String> {
    let name = folder.path().display();
    let stored = if folder.is_finished() {
        Manifest::load_kind(folder.path(), folder.kind()).map(|manifest| manifest.plan)
    } else if folder.journal().exists() {
        Journal::plan(&folder.journal())
    } else {
        let stray = files.iter().find(|file| !file.ends_with(PARTIAL))?;
        return Some(format!("{name} already holds a {stray}"));
    };
    match stored {
        Ok(stored) => stored.difference(plan).map(|what| format!("{name} holds another run: {what}")),
        Err(error) => Some(error.to_string()),
    }
}

fn first_table_advice(folder: &Folder, is_finished: bool) -> String {
    let name = folder.path().display();
    if is_finished {
        return format!(
            "{name} holds this run, finished with the table of kerrspiral 0.1 ({FIRST_TABLE_FILE} in the \
             repository); to run it with another table, choose another folder, or replace it with --force"
        );
    }
    format!(
        "{name} holds an unfinished run that uses the table of kerrspiral 0.1; to finish it, repeat the \
         command with --table {FIRST_TABLE_FILE} (the file is in the repository); to start again, choose \
         another folder or remove this one"
    )
}

/// The files in the folder that belong to the stored run, or that the run of `plan` would replace.
///
/// They are in the order in which to remove them, so that the folder first stops looking finished.
fn files_of_run(folder: &Folder, plan: &Plan, stored: Option<&Plan>) -> Result<Vec<String>> {
    let kind = folder.kind();
    let mut files = vec![kind.manifest().to_owned(), kind.journal().to_owned()];
    let mut arrays = plan.array_names();
    arrays.extend(stored.map(Plan::array_names).unwrap_or_default());
    match kind {
        Kind::Inspirals => arrays.extend([SUMMARY, TRAJECTORIES].map(String::from)),
        Kind::Waveforms => {
            files.push(LISTING.to_owned());
            files.extend(folder.file_names()?.into_iter().filter(|name| is_waveform_file(name)));
        }
    }
    arrays.sort_unstable();
    arrays.dedup();
    for array in arrays {
        files.push(array_file(&array));
        files.push(array_file(&array) + PARTIAL);
    }
    files.retain(|name| folder.file(name).exists());
    Ok(files)
}

/// Fails if one of the run's `files` is one of the `sources`.
fn require_apart(folder: &Folder, files: &[String], sources: &[&Path]) -> Result<()> {
    let real_files: Vec<_> = files.iter().flat_map(|name| fs::canonicalize(folder.file(name))).collect();
    for source in sources {
        let real_source = fs::canonicalize(source).map_err(Error::io(source))?;
        require!(
            !real_files.contains(&real_source),
            "the output would replace the input {}: choose another folder",
            source.display()
        );
    }
    Ok(())
}

/// Fails if the arrays cannot fit on the disk, even in the place of the run's `files`.
fn require_room(folder: &Folder, plan: &Plan, arrays: &[ArrayType], files: &[String]) -> Result<()> {
    // If the file system cannot tell, the run starts. A disk that fills up loses no rows.
    let Ok(free) = fs4::available_space(folder.path()) else { return Ok(()) };
    let reused: u64 =
        files.iter().flat_map(|name| fs::metadata(folder.file(name))).map(|file| file.len()).sum();
    let room = u128::from(free) + u128::from(reused);
    let needed: u128 = arrays.iter().map(|array| array.file_bytes(plan.rows())).sum();
    require!(
        needed <= room,
        "the results need {} and the disk of {} has room for {}: use fewer rows or samples, or shards",
        size_in_words(needed),
        folder.path().display(),
        size_in_words(room)
    );
    Ok(())
}

/// A number of bytes with a decimal prefix, such as `1.50 GB`.
fn size_in_words(bytes: u128) -> String {
    let mut size = bytes as f64;
    for unit in ["B", "kB", "MB", "GB", "TB", "PB"] {
        if size < 1000.0 {
            return format!("{size:.2} {unit}");
        }
        size /= 1000.0;
    }
    format!("{size:.2} EB")
}

/// Removes the half-written files of an attempt that was killed.
fn remove_leftovers(folder: &Folder, plan: &Plan) -> Result<()> {
    for name in folder.file_names()? {
        let Some(intended) = intended_name(&name) else { continue };
        let is_record = intended == plan.kind.manifest() || intended == plan.kind.journal();
        let is_waveform = plan.kind == Kind::Waveforms && (intended == LISTING || is_waveform_file(intended));
        if is_record || is_waveform {
            folder.remove(&name)?;
        }
    }
    Ok(())
}

/// Removes the run's `files`, and the pictures that were drawn of it.
fn clear(folder: &Folder, files: &[String]) -> Result<()> {
    if folder.kind() == Kind::Inspirals && Manifest::load(folder.path()).is_ok() {
        for picture in Picture::ALL {
            folder.remove(picture.file_name())?;
        }
    }
    for name in files {
        folder.remove(name)?;
        if is_waveform_file(name) {
            folder.remove(&name.replace(".npy", ".svg"))?;
        }
    }
    Ok(())
}
