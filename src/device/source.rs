//! The host's side of shaders/source.wgsl: the source integrals of theory (2.19).

use std::collections::HashMap;

use bytemuck::{Pod, Zeroable};
use kerrspiral_kernels::number::{Complex, Dual};
use kerrspiral_kernels::teukolsky::{Group, Integral, Node, RadialValues, Solution};

use super::gpu::Gpu;
use super::precision::Precision;
use super::shader::Shader;
use crate::error::Result;

/// A value and its derivative.
type Pair = [f64; 2];

/// The shader's `Mode`.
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

/// The shader's `Sums`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Sums {
    infinity: [Pair; 2],
    horizon: [Pair; 2],
    /// The sums of magnitudes at infinity and at the horizon, the count of nodes, and padding.
    tally: [f64; 4],
}

/// A node holds ten numbers and the weights.
const NODE_PAIRS: usize = 10 + 24;
/// The radial functions of one mode at one node are four complex numbers.
const RADIAL_PAIRS: usize = 8;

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

    /// Adds the modes of a group. `round` gives the value and the derivative of a number.
    pub fn push<T: Copy>(
        &mut self,
        group: &Group<T>,
        solutions: &[Solution<T>],
        radial: &[RadialValues<T>],
        round: fn(T) -> Dual<f64>,
    ) {
        let pair = |number: T| [round(number).value, round(number).delta];
        let first_node = self.add_grid(group.nodes, pair);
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
                first_radial: (self.radial.len() / RADIAL_PAIRS + lane) as u32,
                radial_stride: group.modes.len() as u32,
            });
        }
        self.radial.extend(radial.iter().flatten().flat_map(|z| [pair(z.re), pair(z.im)]));
    }

    /// Adds the nodes unless they are there already, and returns the index of the first.
    fn add_grid<T: Copy>(&mut self, nodes: &[Node<T>], pair: impl Fn(T) -> Pair) -> u32 {
        if let Some(&first) = self.grids.get(&nodes.len()) {
            return first;
        }
        let first = (self.nodes.len() / NODE_PAIRS) as u32;
        self.grids.insert(nodes.len(), first);
        for &Node { x, r, r2_a2, inverse_r, delta, inverse_delta, t, phi, tortoise, twist, weights } in nodes
        {
            let numbers = [x, r, r2_a2, inverse_r, delta, inverse_delta, t, phi, tortoise, twist];
            self.nodes.extend(numbers.map(&pair));
            for one in weights {
                self.nodes.extend([one.w, one.of_k, one.of_b, one.of_slope].into_iter().flatten().map(&pair));
            }
        }
        first
    }
}

impl Gpu {
    /// The integrals of each mode, at infinity and at the horizon.
    pub fn integrate_sources(&self, work: &SourceWork) -> Result<Vec<[Integral<Dual<f64>>; 2]>> {
        self.adapter.require(Precision::Double)?;
        let modes = self.upload(&work.modes)?;
        let nodes = self.upload(&work.nodes)?;
        let radial = self.upload(&work.radial)?;
        let results = self.zeros(work.modes.len() * size_of::<Sums>())?;
        self.dispatch(&self.bind(Shader::Source, &[&modes, &nodes, &radial, &results]), work.modes.len());

        let mut integrals = Vec::with_capacity(work.modes.len());
        for (sums, mode) in self.download::<Sums>(&results)?.into_iter().zip(&work.modes) {
            let [bulk_at_infinity, bulk_at_horizon, count, _] = sums.tally;
            if count != f64::from(mode.nodes) {
                return Err(self
                    .adapter
                    .failure(&format!("it summed {count} of a mode's {} nodes", mode.nodes)));
            }
            integrals
                .push([integral(sums.infinity, bulk_at_infinity), integral(sums.horizon, bulk_at_horizon)]);
        }
        Ok(integrals)
    }
}

fn integral([re, im]: [Pair; 2], bulk: f64) -> Integral<Dual<f64>> {
    Integral { sum: Complex::new(Dual::new(re[0], re[1]), Dual::new(im[0], im[1])), bulk }
}

#[cfg(all(test, feature = "gpu"))]
mod tests {
    use super::*;
    use crate::device::shader_text::tests::assert_layout;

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
