//! Random orbits of a table's domain, the same number in each region.

use chacha20::ChaCha8Rng;
use chacha20::rand_core::{Rng, SeedableRng};

use super::axes::spin_variable;
use super::loaded::Table;
use super::region::Region;
use crate::error::{Result, require};

const MAX_POINTS: usize = 1_000_000;

/// Below this eccentricity, the ė of a direct solve starts to feel rounding.
const LOWEST_ECCENTRICITY: f64 = 1e-3;

/// A region is sampled if it holds at least one in so many of [`SCOUTS`] draws.
const RAREST: usize = 2000;
const SCOUTS: usize = 20_000;

/// A place in a table.
#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    pub a: f64,
    pub gap: f64,
    pub e: f64,
}

impl Site {
    pub fn region(self) -> Region {
        Region::of(self.a, self.gap, self.e)
    }
}

/// The regions take turns. Within one, the sites are uniform in (1 − a)^(1/3), ln(gap) and e, which
/// favours the hard corners.
pub(super) fn sites(table: &Table, points: usize, seed: u64) -> Result<Vec<Site>> {
    require!(
        (1..=MAX_POINTS).contains(&points),
        "points = {points} is out of range: it must be from 1 to {MAX_POINTS}"
    );
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut draws = std::iter::repeat_with(|| draw(table, &mut random));
    let scouted: Vec<Region> = draws.by_ref().take(SCOUTS).map(Site::region).collect();
    let count = |region: Region| scouted.iter().filter(|&&found| found == region).count();
    let regions = Region::ALL.iter().filter(|&&region| count(region) * RAREST >= SCOUTS);

    let mut sites = Vec::with_capacity(points);
    for &region in regions.cycle().take(points) {
        sites.extend(draws.find(|site| site.region() == region));
    }
    Ok(sites)
}

fn draw(table: &Table, random: &mut ChaCha8Rng) -> Site {
    let mut between =
        |[low, high]: [f64; 2]| low + (high - low) * f64::from(random.next_u32()) / f64::from(u32::MAX);
    let spins = table.spins();
    let a = 1.0 - between(spins.map(spin_variable)).powi(3);
    Site {
        // The cube may round to just outside the table.
        a: a.clamp(spins[0], spins[1]),
        gap: between(table.gaps().map(f64::ln)).exp(),
        e: between([LOWEST_ECCENTRICITY, table.max_eccentricity()]),
    }
}
