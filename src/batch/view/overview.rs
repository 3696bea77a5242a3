//! A first look at results: their counts, the range of each field, and the first rows.

use std::fmt;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use super::fields::{choose, describe};
use super::text_table::{TextColumn, brief, printable, side_by_side, wrapped};
use crate::batch::array_file::{Cell, Field};
use crate::batch::output::{
    Contents, Entry, Results, StoredWaveform, read_entries, verify_waveforms, waveform_file,
};
use crate::batch::report::Report;
use crate::error::{Result, require};

/// More rows than this are for an export.
const MOST_ROWS: u64 = 10_000;

/// What [`show`] should show.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ShowOptions {
    /// The fields of the summary. With none, all are shown.
    pub fields: Vec<String>,
    /// How many of the first rows to show, up to 10,000.
    pub rows: u64,
    /// Whether to check even large files against their checksums. The summary is always checked.
    pub verify: bool,
}

impl Default for ShowOptions {
    fn default() -> Self {
        Self { fields: Vec::new(), rows: 5, verify: false }
    }
}

/// An overview of results. It displays as text for a person.
#[derive(Clone, Debug, Default)]
pub struct Overview {
    paragraphs: Vec<String>,
    record: Map<String, Value>,
    unverified: Vec<PathBuf>,
}

impl fmt::Display for Overview {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let paragraphs: Vec<_> = self.paragraphs.iter().map(|paragraph| paragraph.trim_end()).collect();
        f.write_str(&paragraphs.join("\n\n"))
    }
}

/// An overview of the folder of a run or of waveforms, or of the file of one waveform.
///
/// It checks what it can afford against the checksums, and a damaged file is an error.
pub fn show(path: &Path, options: &ShowOptions) -> Result<Overview> {
    require!(
        options.rows <= MOST_ROWS,
        "rows = {} is out of range: it must be from 0 to {MOST_ROWS}; for more, use export",
        options.rows
    );
    let contents = Contents::of(path)?;
    require!(
        options.fields.is_empty() || matches!(contents, Contents::Folder { has_run: true, .. }),
        "{} holds no run of inspirals, so it has no fields to choose",
        path.display()
    );
    let most_bytes = if options.verify { u64::MAX } else { Results::MOST_BYTES_VERIFIED };
    let mut overview = Overview::default();
    let Contents::Folder { has_run, has_waveforms } = contents else {
        overview.add_waveform(&StoredWaveform::open(path)?);
        return Ok(overview);
    };
    if has_run {
        let results = Results::open_unverified(path)?;
        let fields = choose(results.summary(), &options.fields)?;
        results.verify_summary()?;
        results.verify(most_bytes, || ControlFlow::Continue(()))?;
        overview.add_counts(&results);
        overview.add_ranges(&results, &fields)?;
        overview.add_first_rows(&results, &fields, options.rows)?;
        overview.unverified.extend(results.unverified().into_iter().map(PathBuf::from));
    }
    if has_waveforms {
        let entries = read_entries(path)?;
        overview.unverified.extend(verify_waveforms(path, &entries, most_bytes)?);
        overview.add_waveforms(&entries, options.rows);
    }
    overview.record.insert(
        "unverified".into(),
        json!(Vec::from_iter(overview.unverified.iter().map(|path| path.display().to_string()))),
    );
    Ok(overview)
}

impl Overview {
    /// The same content as JSON, in which a number that is not finite is null.
    pub fn json(&self) -> Value {
        self.record.clone().into()
    }

    /// The files that were too large to check without [`ShowOptions::verify`].
    pub fn unverified(&self) -> &[PathBuf] {
        &self.unverified
    }

    fn add_counts(&mut self, results: &Results) {
        let manifest = results.manifest();
        let plan = &manifest.plan;
        let mut options = json!(plan.options).as_object().cloned().unwrap_or_default();
        options.extend(plan.settings.clone());
        options.extend(plan.noise.as_ref().map(|noise| ("noise".to_owned(), json!(noise))));
        let options: Vec<_> =
            options.iter().map(|(name, value)| format!("{name} = {}", plain(value))).collect();
        self.paragraphs.push(format!(
            "A run of {} by kerrspiral {}\n{}\n{}",
            printable(&plan.input.name),
            printable(&plan.program_version),
            options.join(", "),
            Report::new(results.folder(), manifest.clone(), 0)
        ));
        self.record.insert("run".into(), json!(manifest));
    }

    fn add_ranges(&mut self, results: &Results, fields: &[&Field]) -> Result<()> {
        let ranges = ranges(results, fields)?;
        let entries = ranges.iter().map(|range| (range.field.name.clone(), range.json()));
        self.record.insert("ranges".into(), Value::Object(entries.collect()));
        if ranges.is_empty() || results.manifest().counts().ran() == 0 {
            return Ok(());
        }
        let descriptions = ranges.iter().map(|range| describe(&range.field.name));
        let columns = [
            TextColumn::of_words("field", ranges.iter().map(|range| printable(&range.field.name))),
            TextColumn::of_values("lowest", ranges.iter().map(|range| brief(&range.lowest))),
            TextColumn::of_values("highest", ranges.iter().map(|range| brief(&range.highest))),
            TextColumn::of_words("unit", descriptions.clone().map(|known| known.unit.to_owned())),
            TextColumn::of_values("NaN", ranges.iter().map(|range| range.missing.to_string())),
            TextColumn::of_words("meaning", descriptions.map(|known| known.meaning)),
        ];
        self.paragraphs.push(format!("Over the rows that ran:\n{}", side_by_side(&columns.each_ref())));
        Ok(())
    }

    fn add_first_rows(&mut self, results: &Results, fields: &[&Field], count: u64) -> Result<()> {
        let count = count.min(results.manifest().rows());
        let mut cells = vec![Vec::new(); fields.len()];
        let mut records = Vec::new();
        results.summary().records(0..count, |_, record| {
            let mut entry = Map::new();
            for (field, column) in fields.iter().zip(&mut cells) {
                let cell = field.cell(record);
                column.push(brief(&cell));
                entry.insert(field.name.clone(), to_json(&cell));
            }
            records.push(entry);
            Ok(())
        })?;
        self.record.insert("first_rows".into(), json!(records));
        if count > 0 {
            let positions = (0..count).map(|row| (results.manifest().first_row() + row).to_string());
            let columns =
                fields.iter().zip(cells).map(|(field, cells)| TextColumn::of_values(&field.name, cells));
            let table = wrapped(&TextColumn::of_values("row", positions), &Vec::from_iter(columns));
            self.paragraphs.push(format!("The first rows:\n{table}"));
        }
        Ok(())
    }

    fn add_waveforms(&mut self, entries: &[Entry], count: u64) {
        let written = entries.iter().filter(|entry| entry.has_file()).count();
        let first = &entries[..entries.len().min(count as usize)];
        let mut columns = vec![
            TextColumn::of_values("row", first.iter().map(|entry| entry.row.to_string())),
            TextColumn::of_words(
                "id",
                first.iter().map(|entry| brief(&Cell::Text(entry.id.clone().unwrap_or_default()))),
            ),
        ];
        for key in ["samples", "dt", "p0", "e0", "status", "flags"] {
            columns.push(TextColumn::of_values(key, first.iter().map(|entry| brief_detail(entry, key))));
        }
        let file_or_cause =
            |entry: &Entry| entry.details.get("error").map_or_else(|| waveform_file(entry.row), plain);
        columns.push(TextColumn::of_words("file", first.iter().map(file_or_cause)));
        let table = if first.is_empty() { String::new() } else { side_by_side(&Vec::from_iter(&columns)) };
        self.paragraphs.push(format!("{written} of {} rows have a waveform\n{table}", entries.len()));
        let record = json!({ "rows": entries.len(), "written": written, "first_rows": first });
        self.record.insert("waveforms".into(), record);
    }

    fn add_waveform(&mut self, waveform: &StoredWaveform) {
        self.record = waveform.description().clone();
        let mut flat = Map::new();
        for (key, value) in self.record.clone() {
            match value {
                Value::Object(group) => flat.extend(group),
                value => flat.extend([(key, value)]),
            }
        }
        let names = TextColumn::of_words("key", flat.keys().map(|key| printable(key)));
        let values = TextColumn::of_words("value", flat.values().map(plain));
        self.paragraphs.push(side_by_side(&[&names, &values]));
    }
}

/// The extremes of a numeric field. They are NaN if it has no value.
struct Range<'a> {
    field: &'a Field,
    lowest: Cell,
    highest: Cell,
    /// How many values are NaN.
    missing: u64,
}

impl Range<'_> {
    fn include(&mut self, cell: Cell) {
        if cell.is_nan() {
            self.missing += 1;
            return;
        }
        if self.lowest.is_nan() || cell < self.lowest {
            self.lowest = cell.clone();
        }
        if self.highest.is_nan() || cell > self.highest {
            self.highest = cell;
        }
    }

    fn json(&self) -> Value {
        let unit = describe(&self.field.name).unit;
        json!({ "lowest": to_json(&self.lowest), "highest": to_json(&self.highest), "unit": unit, "nan": self.missing })
    }
}

/// The ranges of the numeric ones among `fields`, over the rows that ran.
fn ranges<'a>(results: &Results, fields: &[&'a Field]) -> Result<Vec<Range<'a>>> {
    let none = Cell::Number(f64::NAN);
    let mut ranges = Vec::new();
    for field in fields.iter().filter(|field| field.is_number()) {
        ranges.push(Range { field, lowest: none.clone(), highest: none.clone(), missing: 0 });
    }
    let summary = results.summary();
    let end_time = choose(summary, &["t"])?[0];
    summary.records(0..summary.len(), |_, record| {
        // Only a row that did not run has no end time.
        if !end_time.cell(record).is_nan() {
            for range in &mut ranges {
                range.include(range.field.cell(record));
            }
        }
        Ok(())
    })?;
    Ok(ranges)
}

fn to_json(cell: &Cell) -> Value {
    match cell {
        Cell::Number(number) => json!(number),
        Cell::Integer(integer) => json!(integer),
        Cell::Text(text) => json!(text),
    }
}

/// A value of JSON as text, with no quotes around a string.
fn plain(value: &Value) -> String {
    printable(&value.as_str().map_or_else(|| value.to_string(), String::from))
}

fn brief_detail(entry: &Entry, key: &str) -> String {
    match entry.details.get(key) {
        Some(Value::Number(number)) if number.is_f64() => {
            brief(&Cell::Number(number.as_f64().unwrap_or(f64::NAN)))
        }
        Some(other) => plain(other),
        None => String::new(),
    }
}
