//! Finding the column of each cell between blanks, where an empty cell leaves no mark.

use std::ops::Range;

use super::cells::Cells;

/// The characters of a line that each column takes.
#[derive(Clone, Debug)]
pub(in crate::batch) struct Ruler {
    fields: Vec<Range<usize>>,
    /// Whether the file draws the fields' borders. Then two words in one field are one cell.
    is_drawn: bool,
}

impl Ruler {
    /// The ruler of a line whose cells take these bytes.
    pub fn along(line: &[u8], places: &[Range<usize>]) -> Self {
        Self { fields: in_characters(line, places), is_drawn: false }
    }

    /// The same for a line that draws the borders, such as a row of dashes.
    pub fn drawn(line: &[u8], places: &[Range<usize>]) -> Self {
        Self { is_drawn: true, ..Self::along(line, places) }
    }

    /// The column of each cell of `line`, if each one stands under exactly one.
    pub fn columns(&self, line: &[u8], places: &[Range<usize>]) -> Option<Vec<usize>> {
        let mut columns: Vec<usize> = Vec::new();
        for cell in in_characters(line, places) {
            let column = self.fields.partition_point(|field| field.end <= cell.start);
            let field = self.fields.get(column)?;
            let reaches_next = self.fields.get(column + 1).is_some_and(|next| next.start < cell.end);
            let fits = match self.is_drawn {
                true => field.start <= cell.start && cell.end <= field.end,
                false => field.start < cell.end && !reaches_next && columns.last() != Some(&column),
            };
            if !fits {
                return None;
            }
            columns.push(column);
        }
        Some(columns)
    }
}

/// Counts rising `places` in characters, as they are seen, and not in bytes.
fn in_characters(line: &[u8], places: &[Range<usize>]) -> Vec<Range<usize>> {
    let mut bytes = 0;
    let mut characters = 0;
    let mut advance = |end: usize| {
        // The later bytes of a character in UTF-8 begin with the bits 10.
        characters += line[bytes..end].iter().filter(|&&byte| byte >> 6 != 0b10).count();
        bytes = end;
        characters
    };
    places.iter().map(|place| advance(place.start)..advance(place.end)).collect()
}

/// What became of the cells of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Placed {
    /// They are in the first columns, one in each.
    InOrder,
    Moved,
    /// Some are missing, and nothing shows which.
    Unclear,
}

/// All that shows where the cells of a file's rows belong.
#[derive(Clone, Debug, Default)]
pub(super) struct Alignment {
    pub columns: usize,
    /// The bytes of each column, if the file lists them.
    pub fixed: Option<Vec<Range<usize>>>,
    pub drawn: Option<Ruler>,
    /// Those of the header and of a full row.
    pub rulers: Vec<Ruler>,
    /// Whether one space stands between names, so that a second one in a row marks an empty cell.
    pub is_single_spaced: bool,
}

impl Alignment {
    /// Moves the `cells` of a `line` that was split at blanks into their columns.
    pub fn place(&self, line: &[u8], cells: &mut Cells) -> Placed {
        if let Some(fields) = &self.fixed {
            cells.cut(line, fields);
            return Placed::InOrder;
        }
        let places = cells.places();
        let mut columns = self.drawn.as_ref().and_then(|ruler| ruler.columns(line, places));
        if columns.is_none() {
            if places.len() >= self.columns {
                return Placed::InOrder;
            }
            columns = self.by_single_spaces(line, places);
        }
        if columns.is_none() && has_equal_gaps(places) {
            return Placed::InOrder;
        }
        let Some(columns) =
            columns.or_else(|| self.rulers.iter().find_map(|ruler| ruler.columns(line, places)))
        else {
            return Placed::Unclear;
        };
        cells.rearrange(&columns, self.columns);
        if columns.iter().copied().eq(0..columns.len()) { Placed::InOrder } else { Placed::Moved }
    }

    /// The column of each cell if every space is a separator, as pandas writes them, and the count then fits.
    fn by_single_spaces(&self, line: &[u8], places: &[Range<usize>]) -> Option<Vec<usize>> {
        let fits = self.is_single_spaced && single_spaced_count(line, places) == self.columns;
        let mut taken = 0;
        let columns = places.iter().map(|place| {
            let column = place.start - taken;
            taken += place.len();
            column
        });
        fits.then(|| columns.collect())
    }
}

/// How many cells a line has if every blank outside its cells is a separator.
pub(super) fn single_spaced_count(line: &[u8], places: &[Range<usize>]) -> usize {
    line.len() - places.iter().map(Range::len).sum::<usize>() + 1
}

/// The widths of the gaps between cells.
pub(super) fn gaps(places: &[Range<usize>]) -> impl Iterator<Item = usize> {
    places.windows(2).map(|pair| pair[1].start - pair[0].end)
}

/// Whether no gap is wider than another, so that none can hide a cell.
fn has_equal_gaps(places: &[Range<usize>]) -> bool {
    gaps(places).min() == gaps(places).max()
}
