//! What a user says about the columns of a catalogue.

use super::heading::Heading;
use super::vocabulary::{bare, meaning};
use crate::batch::column::Column;
use crate::batch::input::messages::{listed, quoted};
use crate::batch::input::spelling::normalise;
use crate::error::{Error, Result, require};

/// In place of one of our names, these leave a column unread.
const SKIPS: [&str; 5] = ["", "_", "-", "skip", "ignore"];

/// How to read the columns of a catalogue. By default their own names decide.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ColumnOptions {
    /// Either pairs such as `Mbh=m1` and `dL=distance[Mpc]`, or a name for every column in order. The
    /// second form serves a file with no header and an array with no fields. `_` skips a column.
    pub columns: Vec<String>,
    /// The columns to leave unread, even if they would change the physics.
    pub ignore: Vec<String>,
    /// The columns to copy into the summary. `all` stands for every column that is not read.
    pub keep: Vec<String>,
    /// Pairs of a column's name and its unit, for a format that cannot hold units itself.
    pub units: Vec<(String, String)>,
    /// The lines of comment that go with an array. They are searched for units like those of a text file.
    pub comments: Vec<String>,
    /// What the task needs besides a system, so that one message can list all that is missing.
    pub needs: Vec<Column>,
}

impl ColumnOptions {
    /// The name for every column, if the user gave such a list.
    pub(in crate::batch) fn list(&self) -> Result<Option<&[String]>> {
        let pairs = self.columns.iter().filter(|entry| entry.contains('=')).count();
        require!(
            pairs == 0 || pairs == self.columns.len(),
            "--columns mixes two forms: give pairs such as Mbh=m1,dL=distance[Mpc], or a name for every column"
        );
        Ok((pairs < self.columns.len()).then_some(&self.columns))
    }

    /// Whether `name` stands on either side of a pair.
    pub(in crate::batch) fn mentions(&self, name: &str) -> bool {
        let name = bare(name);
        !name.is_empty()
            && self.columns.iter().flat_map(|pair| pair.split('=')).any(|side| bare(side) == name)
    }

    pub(in crate::batch) fn require_none(&self) -> Result<()> {
        require!(
            self.columns.is_empty() && self.ignore.is_empty() && self.keep.is_empty(),
            "--columns, --ignore and --keep are for catalogues, and this is a population"
        );
        Ok(())
    }

    /// The headings of columns with these `names`, with all that the user says about them.
    pub(in crate::batch) fn headings(&self, names: &[impl AsRef<str>]) -> Result<Vec<Heading>> {
        let mut headings: Vec<_> = names.iter().map(|name| Heading::new(name.as_ref())).collect();
        for (name, unit) in &self.units {
            let position = find(&headings, name, "a unit")?;
            headings[position].state_unit(unit);
        }
        match self.list()? {
            Some(list) => name_all(&mut headings, list)?,
            None => self.columns.iter().try_for_each(|pair| rename(&mut headings, pair))?,
        }
        for name in &self.ignore {
            let position = find(&headings, name, "--ignore")?;
            headings[position].is_ignored = true;
        }
        for name in self.keep.iter().filter(|name| !is_all(name)) {
            let position = find(&headings, name, "--keep")?;
            headings[position].is_kept = true;
        }
        Ok(headings)
    }

    pub(super) fn keeps_all(&self) -> bool {
        self.keep.iter().any(|name| is_all(name))
    }
}

fn is_all(name: &str) -> bool {
    matches!(name.trim(), "all" | "*")
}

fn name_all(headings: &mut [Heading], list: &[String]) -> Result<()> {
    require!(
        list.len() == headings.len(),
        "--columns has {} names, and the catalogue has {} columns: name each one, with _ for those to skip",
        list.len(),
        headings.len()
    );
    for (heading, name) in headings.iter_mut().zip(list) {
        give_name(heading, name.trim());
    }
    Ok(())
}

fn give_name(heading: &mut Heading, name: &str) {
    if SKIPS.contains(&name) {
        heading.is_ignored = true;
    } else {
        heading.renamed = Some(name.to_owned());
    }
}

/// Applies a pair such as `Mbh=m1`. It may also be written the other way round, if only that makes sense.
fn rename(headings: &mut [Heading], pair: &str) -> Result<()> {
    let (left, right) = pair.rsplit_once('=').unwrap_or_default();
    let fits = |theirs: &str, ours: &str| position(headings, theirs).is_some() && is_ours(ours.trim());
    let (theirs, ours) = if !fits(left, right) && fits(right, left) { (right, left) } else { (left, right) };
    let position = find(headings, theirs, "--columns")?;
    require!(
        is_ours(ours.trim()),
        "--columns: {} is none of our names, which are id, {}",
        quoted(ours),
        Column::ALL.iter().map(|column| column.name()).collect::<Vec<_>>().join(", ")
    );
    let heading = &mut headings[position];
    require!(heading.renamed.is_none(), "--columns names {} twice", quoted(theirs));
    give_name(heading, ours.trim());
    // In `dL[Mpc]=distance`, the brackets state a unit that the file does not.
    if let Some(start) = theirs.find('[').filter(|_| normalise(theirs) != normalise(&heading.name)) {
        heading.state_unit(&theirs[start..]);
    }
    Ok(())
}

fn is_ours(name: &str) -> bool {
    SKIPS.contains(&name) || bare(name) == "id" || meaning(name).is_some()
}

/// The column that the user calls `name`. An exact match wins, so that `M` and `m` can be told apart.
fn position(headings: &[Heading], name: &str) -> Option<usize> {
    let name = name.trim();
    let names = || headings.iter().map(|heading| heading.name.as_str());
    let exact = names().position(|other| other == name);
    let renamed = headings.iter().position(|heading| heading.renamed.as_deref() == Some(name));
    let alike = names().position(|other| normalise(other) == normalise(name));
    let without_unit = headings.iter().position(|heading| bare(heading.effective_name()) == bare(name));
    exact.or(renamed).or(alike).or(without_unit).filter(|_| !name.is_empty())
}

fn find(headings: &[Heading], name: &str, option: &str) -> Result<usize> {
    position(headings, name).ok_or_else(|| {
        let names = listed(headings.iter().map(Heading::shown));
        Error::Input(format!(
            "{option} names the column {}, but the catalogue has only {names}",
            quoted(name)
        ))
    })
}
