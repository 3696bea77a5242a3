//! A leap across a whole cell, from a table of the flow itself: theory (6.22) and (6.23).
//!
//! What a cell does to an inspiral depends only on the spin and on the eccentricity at its outer edge.
//! Here the lanes hold eight such functions.

use fearless_simd::Simd;

use super::abreast::{Abreast, each};
use super::cursor::Cursor;
use super::slice::Slice;
use super::staircase::{SpinBasis, Staircase};
use super::table::LayerAtGap;
use crate::number::{LANES, Lanes, Real, Vector};

/// A shift at the end of a cell, as a linear function of those at its start.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Response {
    /// The factor of U.
    pub by_t: f64,
    /// The factor of e δe.
    pub by_e: f64,
    /// What the spin adds within the cell.
    pub driven: f64,
}

impl Response {
    #[inline(always)]
    fn to(&self, start: &Cursor) -> f64 {
        self.by_t * start.delta_t + self.by_e * (start.e * start.delta_e) + self.driven
    }
}

/// The functions of a leap. A search needs only the first eight. Pairs hold r, then φ.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Flow {
    /// e at the end over e at the start.
    pub growth: f64,
    /// The time that the cell takes.
    pub t: f64,
    /// The phases that it adds.
    pub phase: [f64; 2],
    /// The factor of δe in δe at the end.
    pub e_by_e: f64,
    /// The factor of e δe in U at the end.
    pub t_by_e: f64,
    /// λ at the end.
    pub decay: f64,
    /// dg/dt at the end.
    pub gap_rate: f64,
    /// What the spin adds to δe, per e.
    pub driven_e: f64,
    /// What the spin adds to U.
    pub driven_t: f64,
    /// The frequencies at the end.
    pub omega: [f64; 2],
    /// What it adds to the shifts of the phases.
    pub delta_phase: [Response; 2],
    /// δp at the end, at equal times.
    pub delta_p: Response,
    /// δ ln Ω_r at the end, at equal times.
    pub log_omega_r: Response,
}

/// The numbers of a [`Flow`], as three vectors.
type FlowVectors = [[f64; LANES]; 3];

/// The flow across one cell.
#[derive(Clone, Debug)]
pub struct Leap {
    /// gap^(1/4) at the cell's inner edge.
    pub end: f64,
    /// The highest eccentricity from which it can start.
    pub top: f64,
    /// The coordinate of that eccentricity.
    pub layer: LayerAtGap<f64>,
    /// The first eight functions.
    pub path: Staircase<1>,
    /// The other sixteen.
    pub shifts: Staircase<2>,
}

impl Leap {
    /// Where inspirals land from these cursors and spins. Unless `with_spin`, the leap is that of a search.
    #[inline(always)]
    pub(super) fn land<S: Simd, const N: usize>(
        &self,
        zero: Vector<S>,
        starts: [(&Cursor, &SpinBasis); N],
        with_spin: bool,
    ) -> [Cursor; N] {
        zero.outlined(
            #[inline(always)]
            || {
                let flows = self.flows(Abreast::all(zero), starts, with_spin);
                std::array::from_fn(|row| self.end_of(starts[row].0, bytemuck::cast_ref(&flows[row])))
            },
        )
    }

    #[inline(always)]
    fn flows<S: Simd, const N: usize>(
        &self,
        zero: Abreast<S, N>,
        starts: [(&Cursor, &SpinBasis); N],
        with_spin: bool,
    ) -> [FlowVectors; N] {
        let coordinate = each!(zero, row => zero.0[row].constant(self.layer.coordinate(starts[row].0.e)));
        let slice = Slice { zero, spins: starts.map(|(_, spin)| spin), weights: [None; N] };
        let [path] = slice.evaluate(&self.path, coordinate);
        let [driven, responses] =
            if with_spin { slice.evaluate(&self.shifts, coordinate) } else { [zero; 2] };
        let mut flows = [FlowVectors::default(); N];
        for (row, flow) in flows.iter_mut().enumerate() {
            *flow = [path.nodes(row), driven.nodes(row), responses.nodes(row)];
        }
        flows
    }

    /// Theory (6.22) and (6.23).
    #[inline(always)]
    fn end_of(&self, start: &Cursor, flow: &Flow) -> Cursor {
        Cursor {
            cell: start.cell,
            x: self.end,
            e: start.e * flow.growth,
            t: start.t + flow.t,
            decay: flow.decay,
            gap_rate: flow.gap_rate,
            delta_e: flow.e_by_e * start.delta_e + flow.driven_e * start.e,
            delta_t: Response { by_t: 1.0, by_e: flow.t_by_e, driven: flow.driven_t }.to(start),
            phase: [0, 1].map(|which| start.phase[which] + flow.phase[which]),
            omega: flow.omega,
            delta_phase: [0, 1].map(|which| start.delta_phase[which] + flow.delta_phase[which].to(start)),
            delta_p: flow.delta_p.to(start),
            log_omega_r: flow.log_omega_r.to(start),
        }
    }

    /// The multiply-adds of one leap.
    pub(super) fn multiply_adds(&self, with_spin: bool) -> usize {
        self.path.multiply_adds() + if with_spin { self.shifts.multiply_adds() } else { 0 }
    }
}
