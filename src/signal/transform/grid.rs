//! Adds pieces on a grid of frequencies.

use kerrspiral_kernels::number::LANES;
use kerrspiral_kernels::transform::{self, Group, Piece};
use num_complex::Complex64;
use rayon::prelude::*;

/// The frequencies that a thread takes at a time. It looks through all pieces once for them.
const CHUNK: usize = 1 << 14;
/// The frequencies whose sums stay in the fastest cache.
const BLOCK: usize = 1 << 9;

/// Adds the pieces to the transforms of h₊ and h× at ascending `frequencies`.
pub(super) fn add(
    pieces: &[Vec<Piece>],
    frequencies: &[f64],
    plus: &mut [Complex64],
    cross: &mut [Complex64],
) {
    let chunks =
        frequencies.par_chunks(CHUNK).zip(plus.par_chunks_mut(CHUNK)).zip(cross.par_chunks_mut(CHUNK));
    chunks.with_max_len(1).for_each(|((frequencies, plus), cross)| {
        let near = touching(pieces.iter().flatten(), frequencies);
        let blocks = frequencies.chunks(BLOCK).zip(plus.chunks_mut(BLOCK)).zip(cross.chunks_mut(BLOCK));
        for ((frequencies, plus), cross) in blocks {
            add_block(&touching(near.iter().copied(), frequencies), frequencies, plus, cross);
        }
    });
}

fn touching<'a>(pieces: impl Iterator<Item = &'a Piece>, frequencies: &[f64]) -> Vec<&'a Piece> {
    let lowest = frequencies[0];
    let highest = frequencies[frequencies.len() - 1];
    pieces.filter(|piece| piece.low <= highest && piece.high > lowest).collect()
}

fn add_block(pieces: &[&Piece], frequencies: &[f64], plus: &mut [Complex64], cross: &mut [Complex64]) {
    if pieces.is_empty() {
        return;
    }
    let padded = |group: &[f64]| std::array::from_fn(|lane| group[lane.min(group.len() - 1)]);
    let groups: Vec<Group> = frequencies.chunks(LANES).map(padded).collect();
    let mut sums = vec![[[0.0; LANES]; 4]; groups.len()];
    transform::add(pieces, &groups, &mut sums);
    for (index, (plus, cross)) in plus.iter_mut().zip(cross).enumerate() {
        let sums = &sums[index / LANES];
        let lane = index % LANES;
        *plus += Complex64::new(sums[0][lane], sums[1][lane]);
        *cross += Complex64::new(sums[2][lane], sums[3][lane]);
    }
}
