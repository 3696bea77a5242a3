//! The lists of modes and of frequencies that `kerrspiral waveform` reads and writes.

use std::fs;
use std::path::Path;

use crate::atomic::write_atomically;
use crate::endings::require_honest;
use crate::error::require;
use crate::{Error, ModeIndex, Result, WeightedMode};

/// A larger list is taken for a wrong file. This holds 80 million frequencies at full precision.
const MAX_BYTES: u64 = 2 << 30;
const MODE_COLUMNS: [&str; 4] = ["l", "m", "n", "weight"];

/// Reads one mode from each line: l, m, n, and optionally its weight.
pub(super) fn read_modes(path: &Path) -> Result<Vec<WeightedMode>> {
    let whole = |number: f64| (f64::from(number as i32) == number).then_some(number as i32);
    read_lines(path, &MODE_COLUMNS, "the whole numbers l, m and n, and optionally a weight", |numbers| {
        let (l, m, n, weight) = match *numbers {
            [l, m, n] => (l, m, n, 1.0),
            [l, m, n, weight] => (l, m, n, weight),
            _ => return None,
        };
        let index = ModeIndex { l: whole(l)?.try_into().ok()?, m: whole(m)?, n: whole(n)? };
        Some(WeightedMode { index, weight })
    })
}

/// Fails if `path` cannot be the name of a list of modes.
pub(super) fn check_list_name(path: &Path) -> Result<()> {
    require_honest(path, &["csv", "txt"], "a list of modes is CSV: end the name in .csv")
}

/// Writes what [`read_modes`] reads, with no digit lost.
pub(super) fn write_modes(path: &Path, modes: &[WeightedMode]) -> Result<()> {
    write_atomically(path, |file| {
        writeln!(file, "{}", MODE_COLUMNS.join(","))?;
        for WeightedMode { index: ModeIndex { l, m, n }, weight } in modes {
            writeln!(file, "{l},{m},{n},{weight:?}")?;
        }
        Ok(())
    })
}

/// Reads one frequency from each line.
pub(super) fn read_frequencies(path: &Path) -> Result<Vec<f64>> {
    read_lines(path, &["f"], "one finite frequency in Hz", |numbers| match *numbers {
        [frequency] if frequency.is_finite() => Some(frequency),
        _ => None,
    })
}

/// Reads numbers that commas or blanks separate. A `#` begins a comment. The only header that is allowed
/// names the `columns`, since any other could state an order or a unit that would be ignored.
fn read_lines<T>(
    path: &Path,
    columns: &[&str],
    meaning: &str,
    item: impl Fn(&[f64]) -> Option<T>,
) -> Result<Vec<T>> {
    let name = path.display();
    let metadata = fs::metadata(path).map_err(|error| Error::Input(format!("{name}: {error}")))?;
    require!(metadata.is_file(), "{name} is a folder or a pipe, and a list must be a file");
    require!(metadata.len() <= MAX_BYTES, "{name} is over the limit of {MAX_BYTES} bytes");
    let text = String::from_utf8(fs::read(path).map_err(Error::io(path))?)
        .map_err(|_| Error::Input(format!("{name} is not text in UTF-8: write it with numpy.savetxt")))?;
    let mut items = Vec::new();
    for (index, line) in text.trim_start_matches('\u{feff}').lines().enumerate() {
        let content = line.split('#').next().unwrap_or_default();
        let cells: Vec<&str> = content.split([',', ' ', '\t']).filter(|cell| !cell.is_empty()).collect();
        if cells.is_empty() || (items.is_empty() && columns.starts_with(&cells)) {
            continue;
        }
        let numbers: Option<Vec<f64>> = cells.iter().map(|cell| cell.parse().ok()).collect();
        let Some(found) = numbers.and_then(|numbers| item(&numbers)) else {
            let start: String = line.chars().take(40).collect();
            return Err(Error::Input(format!("{name}: line {}: {start:?} is not {meaning}", index + 1)));
        };
        items.push(found);
    }
    require!(!items.is_empty(), "{name}: no line has {meaning}");
    Ok(items)
}
