//! A detector's noise curve from a text file.

use std::path::Path;

use super::cells::{Cells, Separator, comment, is_blank};
use super::lines::{Line, Lines};
use super::number::{Cell, DecimalMark};
use super::{in_file, quoted, require_file};
use crate::error::{Result, require};
use crate::signal::NoiseCurve;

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
    let (mut lines, mut line, mut points) = (Lines::open(path)?, Line::default(), Vec::new());
    let mut mark = DecimalMark::default();
    while lines.next(&mut line)? {
        if is_blank(&line.bytes) || comment(&line.bytes).is_some() {
            continue;
        }
        let mut is_numeric = false;
        let point = splitters.iter_mut().find_map(|cells| {
            cells.split(&line.bytes);
            let (Cell::Number(frequency), second) = (mark.parse(cells.get(0)), mark.parse(cells.get(1)))
            else {
                return None;
            };
            is_numeric |= !matches!(second, Cell::Bad(_));
            let Cell::Number(density) = second else { return None };
            (cells.filled(2) == 2).then(|| {
                cells.iter().take(2).for_each(|cell| mark.note(cell));
                (frequency, density)
            })
        });
        let is_heading = points.is_empty() && !is_numeric;
        require!(
            point.is_some() || is_heading,
            "line {}: {} is not two numbers, a frequency in Hz and a PSD in 1/Hz",
            line.number,
            quoted(&String::from_utf8_lossy(&line.bytes))
        );
        points.extend(point);
        require!(points.len() <= MAX_POINTS, "the curve has more than the limit of {MAX_POINTS} points");
    }
    require!(!points.is_empty(), "no line has two numbers, a frequency in Hz and a PSD in 1/Hz");
    Ok(points)
}
