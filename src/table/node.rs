//! The tabulated functions at one orbit.

use kerrspiral_kernels::inspiral::table::*;
use kerrspiral_kernels::number::Dual;

use super::loaded::Table;
use super::plan::Node;
use crate::device::Backend;
use crate::error::{Error, Result};
use crate::flux::{Balance, Sum};
use crate::orbit::anomaly::frequencies;
use crate::orbit::matching::Gradient;
use crate::orbit::motion::Motion;
use crate::orbit::separatrix::Separatrix;

/// What the solver found at a node: all that is expensive about it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Solved {
    /// The total fluxes of angular momentum and of radial action, with their δ at a fixed own gap.
    pub fluxes: [Dual<f64>; 2],
    /// 0 if the fluxes were read from another table.
    pub modes: u64,
}

impl Node {
    /// The orbit, with the derivative in σ that keeps its distance from its own separatrix.
    fn motion(&self, separatrix: &Separatrix) -> Motion<Dual<f64>> {
        let p = Dual::new(separatrix.at(self.e) + self.gap, separatrix.spin_shift(self.e));
        Motion::new(Dual::fixed(self.a), p, Dual::fixed(self.e), Dual::variable(0.0))
    }

    pub fn solve(&self, backend: &Backend) -> Result<Solved> {
        let Self { a, gap, e, tolerance } = *self;
        match Sum::new(self.motion(&Separatrix::new(a)), tolerance, backend) {
            Ok(sum) => Ok(Solved { fluxes: sum.totals(), modes: sum.modes as u64 }),
            Err(Error::Accuracy(cause)) => {
                Err(Error::Accuracy(format!("at a = {a}, gap = {gap}, e = {e}: {cause}")))
            }
            Err(other) => Err(other),
        }
    }

    /// The fluxes that give the rates of `table`, if it covers this node.
    pub fn read_from(&self, table: &Table) -> Option<Solved> {
        let band = &table.bands()[table.band_of(self.a)?];
        let [inner, outer] = table.gaps();
        if !(inner <= self.gap && self.gap <= outer && self.e <= band.band.layer.top) {
            return None;
        }
        let separatrix = Separatrix::new(self.a);
        let rates = super::rates::interpolate(band, self.a, Dual::fixed(self.gap), self.e);
        Some(Solved { fluxes: Balance::new(&self.motion(&separatrix)).fluxes(rates), modes: 0 })
    }

    /// The functions, unscaled. The two that need derivatives of the fluxes are left at zero.
    pub fn functions(&self, solved: &Solved) -> [f64; FUNCTIONS] {
        let e = self.e;
        let separatrix = Separatrix::new(self.a);
        let motion = self.motion(&separatrix);
        let slope = separatrix.slope(e);
        let [p_rate, e_rate] = Balance::new(&motion).rates(solved.fluxes);
        let gap_rate = p_rate - slope * e_rate * e;
        let decay = e_rate / gap_rate;

        let mut functions = [0.0; FUNCTIONS];
        [functions[DECAY], functions[DECAY_BY_SPIN]] = [decay.value, decay.delta];
        [functions[GAP_RATE], functions[TIME_BY_SPIN]] = [gap_rate.value, -gap_rate.delta / gap_rate.value];
        functions[SEPARATRIX_BY_E] = (slope.value - separatrix.initial_slope()) / e;
        functions[SEPARATRIX_BY_SPIN] = motion.p.delta;
        let gradient = Gradient::new(&Motion::new(self.a, motion.p.value, e, 0.0));
        for (which, omega) in frequencies(&motion).into_iter().enumerate() {
            let by_p = gradient.by_p[2 + which] / omega.value;
            functions[OMEGA + which] = omega.value;
            functions[OMEGA_BY_GAP + which] = by_p;
            functions[OMEGA_BY_E + which] =
                gradient.by_e2[2 + which] / omega.value + functions[SEPARATRIX_BY_E] * by_p;
            functions[OMEGA_BY_SPIN + which] = omega.delta / omega.value;
        }
        functions
    }
}
