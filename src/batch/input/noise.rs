//! A detector's noise curve from a text file.

use std::path::Path;

use super::cells::{Cells, Separator, comment, is_blank};
use super::lines::{Line, Lines};
use super::messages::{in_file, quoted, require_file};
use super::number::{Cell, DecimalMark};
use crate::error::{Error, Result, require};
use crate::signal::NoiseCurve;

/// A longer curve is refused, so that a wrong file cannot fill the memory.
const MAX_POINTS: usize = 10_000_000;

/// Reads two columns, the frequency in Hz and the sky-averaged one-sided PSD in 1/Hz.
///
/// The file may be saved in any of the ways that a catalogue may, with or without a header.
pub fn read_noise_curve(path: &Path) -> Result<NoiseCurve> {
    require_file(path)?;
    read_points(path).and_then(NoiseCurve::from_points).map_err(in_file(path))
}

fn read_points(path: &Path) -> Result<Vec<(f64, f64)>> {
    let mut splitters = Separator::ALL.map(Cells::new);
    let mut lines = Lines::open(path)?;
    let mut line = Line::default();
    let mut points = Vec::new();
    let mut mark = DecimalMark::default();
    while lines.next(&mut line)? {
        if is_blank(&line.bytes) || comment(&line.bytes).is_some() {
            continue;
        }
        match read_line(&line.bytes, &mut splitters, &mut mark) {
            Content::Point(frequency, density) => points.push((frequency, density)),
            // Text above the first point is a title or a header.
            Content::Text if points.is_empty() => {}
            Content::Text | Content::OtherNumbers => {
                return Err(Error::Input(format!(
                    "line {}: {} is not two numbers, a frequency in Hz and a PSD in 1/Hz",
                    line.number,
                    quoted(&String::from_utf8_lossy(&line.bytes))
                )));
            }
        }
        require!(points.len() <= MAX_POINTS, "the curve has more than the limit of {MAX_POINTS} points");
    }
    require!(!points.is_empty(), "no line has two numbers, a frequency in Hz and a PSD in 1/Hz");
    Ok(points)
}

/// What a line holds.
enum Content {
    Point(f64, f64),
    /// One number, or more than two.
    OtherNumbers,
    Text,
}

/// Tries each separator on `line`. A point also counts as evidence of the file's decimal mark.
fn read_line(line: &[u8], splitters: &mut [Cells], mark: &mut DecimalMark) -> Content {
    let mut content = Content::Text;
    for cells in splitters {
        cells.split(line);
        let Cell::Number(frequency) = mark.parse(cells.get(0)) else { continue };
        match mark.parse(cells.get(1)) {
            Cell::Number(density) if cells.filled(2) == 2 => {
                mark.note(cells.get(0));
                mark.note(cells.get(1));
                return Content::Point(frequency, density);
            }
            Cell::Number(_) | Cell::Blank => content = Content::OtherNumbers,
            Cell::Bad(_) => {}
        }
    }
    content
}
