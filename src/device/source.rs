//! Source integrals on the device.

use std::collections::HashMap;

use bytemuck::{Pod, Zeroable};
use kerrspiral_kernels::number::{Complex, Dual};
use kerrspiral_kernels::teukolsky::{Group, Integral, Node, RadialValues, Solution};

use super::Gpu;
use super::shaders::Shader;
use crate::error::Result;
use crate::inspiral::Precision;

/// A value and its derivative.
type Pair = [f64; 2];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Mode {
    omega: Pair,
    eigenvalue: Pair,
    harmonic: Pair,
    harmonic_slope: Pair,
    a: f64,
    m: f64,
    first_node: u32,
    nodes: u32,
    first_radial: u32,
    radial_stride: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Sums {
    infinity: [Pair; 2],
    horizon: [Pair; 2],
    tally: [f64; 4],
}

/// A node holds ten numbers and the weights.
const NODE_PAIRS: usize = 10 + 24;

/// The inputs of one dispatch.
#[derive(Default)]
pub(crate) struct SourceWork {
    modes: Vec<Mode>,
    nodes: Vec<Pair>,
    radial: Vec<Pair>,
    /// Where the grid of each size begins. An orbit has one grid of a size.
    grids: HashMap<usize, u32>,
}

impl SourceWork {
    /// The most modes of one dispatch, each of which is a workgroup.
    pub const MAX_MODES: usize = 65_535;

    pub fn push<T: Copy>(
        &mut self,
        group: &Group<T>,
        solutions: &[Solution<T>],
        radial: &[RadialValues<T>],
        round: fn(T) -> Dual<f64>,
    ) {
        let pair = |number: T| [round(number).value, round(number).delta];
        let first_node = *self.grids.entry(group.nodes.len()).or_insert_with(|| {
            let first = self.nodes.len() / NODE_PAIRS;
            for &Node { x, r, r2_a2, inverse_r, delta, inverse_delta, t, phi, tortoise, twist, weights } in
                group.nodes
            {
                self.nodes.extend(
                    [x, r, r2_a2, inverse_r, delta, inverse_delta, t, phi, tortoise, twist].map(pair),
                );
                self.nodes.extend(
                    weights
                        .iter()
                        .flat_map(|one| [one.w, one.of_k, one.of_b, one.of_slope])
                        .flatten()
                        .map(pair),
                );
            }
            first as u32
        });
        for (lane, (mode, solution)) in group.modes.iter().zip(solutions).enumerate() {
            self.modes.push(Mode {
                omega: pair(mode.omega),
                eigenvalue: pair(solution.eigenvalue),
                harmonic: pair(solution.harmonic),
                harmonic_slope: pair(solution.harmonic_slope),
                a: round(group.hole.a).value,
                m: mode.m.into(),
                first_node,
                nodes: group.nodes.len() as u32,
                first_radial: (self.radial.len() / 8 + lane) as u32,
                radial_stride: group.modes.len() as u32,
            });
        }
        self.radial.extend(radial.iter().flatten().flat_map(|z| [pair(z.re), pair(z.im)]));
    }
}

impl Gpu {
    /// The two integrals of each mode, in order.
    pub fn integrate_sources(&self, work: &SourceWork) -> Result<Vec<[Integral<Dual<f64>>; 2]>> {
        self.require(Precision::Double)?;
        let results = self.zeros(work.modes.len() * size_of::<Sums>());
        let inputs = [self.upload(&work.modes), self.upload(&work.nodes), self.upload(&work.radial)];
        self.dispatch(
            Shader::Source,
            &self.bind(Shader::Source, &[&inputs[0], &inputs[1], &inputs[2], &results]),
            work.modes.len(),
        );
        let integrals = |(sums, mode): (Sums, &Mode)| {
            if sums.tally[2] != f64::from(mode.nodes) {
                return Err(
                    self.failure(&format!("it summed {} of a mode's {} nodes", sums.tally[2], mode.nodes))
                );
            }
            let integral = |[re, im]: [Pair; 2], bulk| Integral {
                sum: Complex::new(Dual::new(re[0], re[1]), Dual::new(im[0], im[1])),
                bulk,
            };
            Ok([integral(sums.infinity, sums.tally[0]), integral(sums.horizon, sums.tally[1])])
        };
        self.download(&results)?.into_iter().zip(&work.modes).map(integrals).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::shaders::tests::assert_layout;

    #[test]
    fn layouts_match_the_shader() {
        assert_layout!(
            Shader::Source,
            "Mode",
            Mode,
            omega,
            eigenvalue,
            harmonic,
            harmonic_slope,
            a,
            m,
            first_node,
            nodes,
            first_radial,
            radial_stride
        );
        assert_layout!(Shader::Source, "Sums", Sums, infinity, horizon, tally);
        assert_layout!(
            Shader::Source,
            "Node",
            Node<Dual<f64>>,
            x,
            r,
            r2_a2,
            inverse_r,
            delta,
            inverse_delta,
            t,
            phi,
            tortoise,
            twist,
            weights
        );
        assert_eq!(size_of::<Node<Dual<f64>>>(), NODE_PAIRS * size_of::<Pair>());
    }
}
