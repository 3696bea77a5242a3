//! Drawing the redshifts of sources that fill the comoving volume evenly.

use crate::batch::cosmology::source_density;
use crate::quadrature::simpson_mean;

/// The range of redshifts is cut into this many cells. Stored populations depend on the number, so it
/// must not change.
const CELLS: usize = 4096;

/// The cumulative distribution of redshifts with the density (dV_c/dz)/(1 + z).
#[derive(Clone, Debug)]
pub(super) struct VolumeTable {
    /// The borders of the cells, at equal steps of ln(1 + z).
    redshifts: Vec<f64>,
    /// The integral of the density up to each border.
    integrals: Vec<f64>,
}

impl VolumeTable {
    pub fn new(low: f64, high: f64) -> Self {
        let first = libm::log1p(low);
        let step = (libm::log1p(high) - first) / CELLS as f64;
        let redshifts: Vec<_> = (0..=CELLS).map(|border| libm::expm1(first + border as f64 * step)).collect();
        let mut integrals = vec![0.0];
        for cell in 0..CELLS {
            let [from, to] = [redshifts[cell], redshifts[cell + 1]];
            integrals.push(integrals[cell] + simpson_mean(source_density, from, to, to - from));
        }
        Self { redshifts, integrals }
    }

    /// The redshift below which this `share` of the sources lie.
    pub fn quantile(&self, share: f64) -> f64 {
        let wanted = share * self.integrals[CELLS];
        let cell = self.integrals[1..CELLS].partition_point(|&integral| integral <= wanted);
        let content = self.integrals[cell + 1] - self.integrals[cell];
        // The cells are empty if the two bounds are equal.
        let part = if content > 0.0 { (wanted - self.integrals[cell]) / content } else { 0.0 };
        // Within a cell the density is taken to grow as z². Unlike a constant, that is right near z = 0.
        let start = cube(self.redshifts[cell]);
        let end = cube(self.redshifts[cell + 1]);
        libm::cbrt(start + part * (end - start))
    }
}

fn cube(x: f64) -> f64 {
    x * x * x
}
