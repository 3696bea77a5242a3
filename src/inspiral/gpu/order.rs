//! The order in which inspirals go to the device.
//!
//! The inspirals of a workgroup take their turns together, so they should start in the same cell.

use kerrspiral_kernels::inspiral::{Task, guess_height, kind};

/// Starts count as equally far out if their gaps agree in the exponent and in this many leading bits.
const GAP_BITS: u32 = 2;
/// Spins count as equal within one of this many parts of their band.
const SPIN_PARTS: f64 = 2.0;

/// In this order, neighbours take about the same turns.
///
/// A start that must be searched for is a smooth function of the spin, the eccentricity and the search's
/// first guess. So neighbours that agree in those will really start together, even where the guess is poor.
pub(super) fn sort_key(band: usize, task: &Task, stop_gap: f64) -> u64 {
    let gap = if task.kind == kind::ORBIT { task.x.powi(4) } else { stop_gap + guess_height(task, stop_gap) };
    // The bits of a positive float rise with it, nearly as its logarithm does.
    let distance = u64::from((gap as f32).to_bits() >> (f32::MANTISSA_DIGITS - 1 - GAP_BITS));
    let spin = (0.5 * SPIN_PARTS * (task.spin + 1.0)) as u64;
    let eccentricity = (task.e * f64::from(u16::MAX)) as u64;
    ((band as u64) << 40) | ((task.kind as u64) << 36) | (distance << 20) | (spin << 16) | eccentricity
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inspiral::prepare::{Prepared, kernel_settings};
    use crate::{Options, Start, System, Table};

    /// Among the rows of one block, the four of a workgroup differ by less than one cell on average.
    #[test]
    fn neighbours_really_start_together_for_every_kind_of_start() {
        let table = Table::embedded();
        let options = Options::default();
        let settings = kernel_settings(&table, &options);
        let starts: [fn(f64, f64) -> Start; 3] = [
            |far, e| Start::Orbit { p0: 13.0 + 30.0 * far, e0: 0.75 * e },
            |far, e| Start::TimeToPlunge { years: 0.1 * 1e3_f64.powf(far), e0: 0.75 * e },
            |far, e| Start::FinalEccentricity { years: 0.1 * 1e3_f64.powf(far), e_final: 0.3 * e },
        ];
        for start in starts {
            let mut rows = Vec::new();
            for index in 0..32_768 {
                let [a, far, e] =
                    [0.819_172_5, 0.671_043_6, 0.549_700_5].map(|step| (f64::from(index) * step).fract());
                let system = System::new(1e6, 10.0, 0.99 * (2.0 * a - 1.0), start(far, e));
                let Prepared { band, task, .. } =
                    Prepared::new(&system, &table, table.gaps(), &options).ok().unwrap();
                rows.push((sort_key(band, &task, options.gap), band, task));
            }
            rows.sort_by_key(|row| row.0);
            let mut spreads = Vec::new();
            for company in rows.chunks(4).step_by(16).filter(|company| company[0].1 == company[3].1) {
                let course = table.course(company[0].1);
                let tasks: Vec<Task> = company.iter().map(|row| row.2).collect();
                let outcomes = kerrspiral_kernels::inspiral::evolve(course, &settings, &tasks, &mut []);
                let cells = outcomes.iter().map(|outcome| course.cell_of(outcome.start[0]));
                spreads.push(cells.clone().max().unwrap() - cells.min().unwrap());
            }
            let mean = spreads.iter().sum::<usize>() as f64 / spreads.len() as f64;
            println!("{:?}: the starts of a workgroup span {mean:.2} cells", start(0.0, 0.0));
            assert!(mean < 0.6, "{mean}");
        }
    }
}
