//! The summary of a run, or a waveform, as a table of text.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;

use rayon::prelude::*;
use serde_json::{Value, json};

use super::fields::{Description, choose, describe};
use super::sheet::{Format, Heading};
use crate::atomic::{append, is_descriptor, remove_abandoned, write_atomically};
use crate::batch::array_file::{ArrayFile, Cell};
use crate::batch::job::Progress;
use crate::batch::output::{Contents, Results, StoredWaveform};
use crate::error::{Error, Result, require};
use crate::units::YEAR_SECONDS;

/// The name, the unit and the meaning of each column of a waveform, in either domain.
const STRAIN_COLUMNS: [(&str, &str, &str); 3] = [
    ("t", "s", "time since the start"),
    ("h_plus", "", "strain in the plus polarisation"),
    ("h_cross", "", "strain in the cross polarisation"),
];
const TRANSFORM_COLUMNS: [(&str, &str, &str); 5] = [
    ("f", "Hz", "frequency"),
    ("h_plus_real", "s", "real part of the transform of the plus polarisation"),
    ("h_plus_imag", "s", "its imaginary part"),
    ("h_cross_real", "s", "real part of the transform of the cross polarisation"),
    ("h_cross_imag", "s", "its imaginary part"),
];

/// How many rows a thread turns into text at a time.
const ROWS_PER_SHARE: usize = 256;

/// Writes the summary of the run in the folder `source` to the file `out`, and returns the number of rows.
///
/// The ending of `out` chooses the format: `.csv`, or `.ecsv`, which has units. Only the named `fields`
/// are written, or all if there are none. Numbers read back exactly. Rows are streamed, so a run of any
/// size needs little memory. A `Break` from `progress` ends the call, and leaves no file.
///
/// If `source` is the file of a waveform, the columns are `t`, `h_plus` and `h_cross`.
pub fn export(
    source: &Path,
    fields: &[impl AsRef<str>],
    out: &Path,
    mut progress: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<u64> {
    let format = Format::of(out)?;
    let mut writer = Export { format, out, progress: &mut progress };
    match Contents::of(source)? {
        Contents::Waveform => {
            require!(fields.is_empty(), "a waveform has no fields to choose: it gives t, h_plus and h_cross");
            writer.waveform(&StoredWaveform::open(source)?)
        }
        Contents::Folder { has_run: true, .. } => {
            let names: Vec<_> = fields.iter().map(AsRef::as_ref).collect();
            writer.summary(&Results::open_unverified(source)?, &names)
        }
        Contents::Folder { .. } => Err(Error::Input(format!(
            "{} holds only waveforms: name one of its files, to export that waveform",
            source.display()
        ))),
    }
}

struct Export<'a> {
    format: Format,
    out: &'a Path,
    progress: &'a mut dyn FnMut(Progress) -> ControlFlow<()>,
}

/// Appends to a text the row with this position and this record.
type PushRow<'a> = &'a (dyn Fn(u64, &[u8], &mut Vec<u8>) + Sync);

impl Export<'_> {
    fn summary(&mut self, results: &Results, names: &[&str]) -> Result<u64> {
        let plan = &results.manifest().plan;
        require!(
            !(self.out.exists() && self.out.ends_with(&plan.input.name)),
            "{} has the name of the run's input, which it would replace: choose another name",
            self.out.display()
        );
        let fields = choose(results.summary(), names)?;
        results.verify_summary()?;
        let mut headings = Vec::new();
        for field in &fields {
            let description = describe(&field.name);
            headings.push(Heading { name: field.name.clone(), datatype: field.type_name(), description });
        }
        let meta = json!({
            "program": format!("kerrspiral {}", plan.program_version),
            "input": plan.input.name,
            "first_row": results.manifest().first_row(),
            "options": plan.options,
            "settings": plan.settings,
            "noise": plan.noise,
            "table_checksum": plan.table_checksum,
            "seconds_in_a_year": YEAR_SECONDS,
        });
        let format = self.format;
        let push_row = |_, record: &[u8], text: &mut Vec<u8>| {
            format.push_row(fields.iter().map(|field| field.cell(record)), text);
        };
        self.write(results.summary(), &headings, &meta, &push_row)
    }

    fn waveform(&mut self, waveform: &StoredWaveform) -> Result<u64> {
        let columns = if waveform.is_transform() { &TRANSFORM_COLUMNS[..] } else { &STRAIN_COLUMNS };
        let heading = |&(name, unit, meaning): &(&str, &'static str, &str)| Heading {
            name: name.to_owned(),
            datatype: "float64".to_owned(),
            description: Description { unit, meaning: meaning.to_owned() },
        };
        let headings: Vec<Heading> = columns.iter().map(heading).collect();
        let format = self.format;
        let push_row = |sample: u64, record: &[u8], text: &mut Vec<u8>| {
            if waveform.is_transform() {
                let (numbers, _) = record.as_chunks();
                return format
                    .push_row(numbers.iter().map(|&bytes| Cell::Number(f64::from_le_bytes(bytes))), text);
            }
            let [plus, cross] = StoredWaveform::polarisations(record);
            format.push_row([sample as f64 * waveform.dt(), plus, cross].map(Cell::Number), text);
        };
        self.write(waveform.array(), &headings, &json!(waveform.description()), &push_row)
    }

    fn write(
        &mut self,
        array: &ArrayFile,
        headings: &[Heading],
        meta: &Value,
        push_row: PushRow,
    ) -> Result<u64> {
        remove_abandoned(self.out);
        let out = self.out;
        let write = |file: &mut dyn Write| {
            self.format.write_header(file, headings, meta)?;
            self.write_rows(array, push_row, file).map_err(io::Error::other)
        };
        if is_descriptor(out) { append(out, write) } else { write_atomically(out, write) }?;
        Ok(array.len())
    }

    fn write_rows(&mut self, array: &ArrayFile, push_row: PushRow, file: &mut dyn Write) -> Result<()> {
        let total = array.len();
        let mut done = 0;
        array.blocks(0..total, |block| {
            if (self.progress)(Progress { done, total }).is_break() {
                return Err(Error::Interrupted);
            }
            for text in texts(block, array.record_bytes, done, push_row) {
                file.write_all(&text).map_err(Error::io(self.out))?;
            }
            done += (block.len() / array.record_bytes) as u64;
            Ok(())
        })
    }
}

/// The rows of a `block` of records as text, in pieces. `first` is the position of its first record.
fn texts(block: &[u8], record_bytes: usize, first: u64, push_row: PushRow) -> Vec<Vec<u8>> {
    let text_of_share = |(share, records): (usize, &[u8])| {
        let mut text = Vec::new();
        let positions = first + (share * ROWS_PER_SHARE) as u64..;
        for (position, record) in positions.zip(records.chunks_exact(record_bytes)) {
            push_row(position, record, &mut text);
        }
        text
    };
    block.par_chunks(ROWS_PER_SHARE * record_bytes).enumerate().map(text_of_share).collect()
}
