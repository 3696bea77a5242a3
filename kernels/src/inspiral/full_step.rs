//! A step with everything that is reported: the time, the phases and the shifts.

use fearless_simd::Simd;

use super::collocation::{END, Integral, Nodes, RULE};
use super::cursor::Cursor;
use super::dense::StepRecord;
use super::progress::Stride;
use super::shifts::{CarriedShifts, EqualTimeShifts};
use super::step::{Company, Step};
use super::table::{DECAY, GAP_RATE, OMEGA};
use crate::number::Lanes;

/// One step of one inspiral.
#[derive(Clone, Copy, Default)]
pub(super) struct FullStep {
    pub record: StepRecord,
    /// δ ln Ω_r at equal times.
    pub log_omega_r: Nodes,
    pub end: Cursor,
}

impl FullStep {
    /// Integrates the time, the phases and the shifts along the paths of a company: theory (6.9) to (6.12).
    #[inline(always)]
    pub fn of_company<S: Simd, const N: usize>(
        company: Company<N>,
        strides: &[Stride; N],
        step: &Step<S, N>,
    ) -> [Self; N] {
        step.e.0[0].outlined(
            #[inline(always)]
            || {
                let carried = CarriedShifts::new(&RULE, company, step);
                let shifts = EqualTimeShifts::new(company, step, &carried);
                let mut steps = [Self::default(); N];
                for (row, full) in steps.iter_mut().enumerate() {
                    *full = Self::new(&company[row].cursor, strides[row].end, step, &carried, &shifts, row);
                }
                steps
            },
        )
    }

    #[inline(always)]
    fn new<S: Simd, const N: usize>(
        start: &Cursor,
        end_x: f64,
        step: &Step<S, N>,
        carried: &CarriedShifts<S, N>,
        shifts: &EqualTimeShifts<S, N>,
        row: usize,
    ) -> Self {
        let rule = &*RULE;
        let mut phase = [Integral::default(); 2];
        let mut delta_phase = [Integral::default(); 2];
        for which in 0..2 {
            let rate = step.functions[OMEGA + which].0[row] * step.time_slope.0[row];
            phase[which] = Integral::new(rule, start.phase[which], rate);
            let shift_rate = rate * shifts.log_omega[which].0[row];
            delta_phase[which] = Integral::new(rule, start.delta_phase[which], shift_rate);
        }
        let record = StepRecord {
            x: [start.x, end_x],
            t: Integral::new(rule, start.t, step.time_slope.0[row]),
            time_slope: step.time_slope.nodes(row),
            gap: step.gap.nodes(row),
            e: step.e.nodes(row),
            phase,
            omega: [step.functions[OMEGA].nodes(row), step.functions[OMEGA + 1].nodes(row)],
            delta_p: shifts.p.nodes(row),
            delta_e: shifts.e.nodes(row),
            delta_phase,
        };
        let log_omega_r = shifts.log_omega[0].nodes(row);
        let end = Cursor {
            cell: start.cell,
            x: end_x,
            e: record.e[END],
            t: record.t.end(),
            decay: step.functions[DECAY].at_end(row),
            gap_rate: step.functions[GAP_RATE].at_end(row),
            delta_e: carried.e.at_end(row),
            delta_t: carried.t.at_end(row),
            phase: [phase[0].end(), phase[1].end()],
            omega: [record.omega[0][END], record.omega[1][END]],
            delta_phase: [delta_phase[0].end(), delta_phase[1].end()],
            delta_p: record.delta_p[END],
            log_omega_r: log_omega_r[END],
        };
        Self { record, log_omega_r, end }
    }

    /// Moves the end to where a leap has landed. The path and the phases take up the small difference
    /// evenly along the step, so that the dense output has no jump.
    pub fn end_on(&mut self, end: Cursor) {
        let record = &mut self.record;
        for (e, tau) in record.e.iter_mut().zip(RULE.nodes) {
            *e += tau * (end.e - self.end.e);
        }
        record.t.end_on(end.t);
        for which in 0..2 {
            record.phase[which].end_on(end.phase[which]);
            record.delta_phase[which].end_on(end.delta_phase[which]);
        }
        self.end = end;
    }
}
