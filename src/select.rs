//! Opens a back end and tests it. The test evolves an inspiral and solves a mode, so this file stands
//! above both, and not in `device`.

use crate::device::{Backend, BackendChoice, Gpu, Precision};
use crate::error::{Error, Result};
use crate::inspiral::{Evolver, Options, Start, System};
use crate::orbit::{Matching, Orbit};
use crate::table::Table;
use crate::teukolsky::{ModeIndex, mode};

/// The relative difference from the CPU that the self-test allows. It is far above rounding, and only
/// catches a driver that computes wrongly or with fewer digits than it claims.
const DOUBLE_TOLERANCE: f64 = 1e-9;
/// The same in single precision.
const SINGLE_TOLERANCE: f64 = 1e-3;

impl Backend {
    /// Opens the back end for work in `precision`. The CPU always works in double precision.
    pub fn select(choice: BackendChoice, precision: Precision) -> Result<Self> {
        if choice == BackendChoice::Cpu {
            return Ok(Self::cpu());
        }
        let wanted = match precision {
            Precision::Double => "GPU with double precision",
            Precision::Single => "GPU",
        };
        let mut failure =
            Error::Device(format!("no {wanted} was found (see `kerrspiral devices`): use --backend cpu"));
        let allows_software = choice == BackendChoice::Gpu;
        for gpu in Gpu::candidates(precision, allows_software) {
            match gpu.and_then(|gpu| tested(gpu, precision)) {
                Ok(backend) => return Ok(backend),
                Err(error) => failure = error,
            }
        }
        if choice == BackendChoice::Auto { Ok(Self::cpu()) } else { Err(failure) }
    }
}

/// A hardware GPU must first agree with the CPU. Software is only ever used on request, and its slow
/// shader compiler would make every short command wait.
fn tested(gpu: Gpu, precision: Precision) -> Result<Backend> {
    let is_hardware = gpu.adapter.hardware;
    let backend = Backend::on_gpu(gpu);
    if is_hardware {
        self_test(&backend, precision)?;
    }
    Ok(backend)
}

fn self_test(backend: &Backend, precision: Precision) -> Result<()> {
    let tolerance = match precision {
        Precision::Double => DOUBLE_TOLERANCE,
        Precision::Single => SINGLE_TOLERANCE,
    };
    let found = probe(backend, precision)?;
    let expected = probe(&Backend::cpu(), precision)?;
    if found.iter().zip(expected).all(|(found, expected)| (found / expected - 1.0).abs() < tolerance) {
        Ok(())
    } else {
        Err(Error::Device(format!("the GPU {} fails its self-test: use --backend cpu", backend.name())))
    }
}

/// An inspiral's phase and its shift, and a mode's amplitude.
fn probe(backend: &Backend, precision: Precision) -> Result<[f64; 3]> {
    let evolver = Evolver::new(&Table::embedded(), Options { precision, ..Options::default() }, backend)?;
    let system = System::new(1e6, 10.0, 0.6, Start::TimeToPlunge { years: 1.0, e0: 0.4 });
    let end = evolver.evolve(&[system])?.inspirals[0].end;
    // The source integrals have no shader in single precision.
    let solver = if precision == Precision::Double { backend } else { &Backend::cpu() };
    let mode = mode(&Orbit::new(0.6, 8.0, 0.4)?, ModeIndex { l: 2, m: 2, n: 1 }, Matching::Orbit, solver)?;
    Ok([end.phase_phi, end.delta_phase_phi, mode.value.c_plus.re])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[cfg(feature = "gpu")]
    fn a_sound_device_passes_the_self_test() {
        for precision in [Precision::Double, Precision::Single] {
            if let Some(gpu) = Gpu::for_test(precision) {
                self_test(&Backend::on_gpu(gpu), precision).unwrap();
            }
        }
    }

    #[test]
    #[cfg(feature = "gpu")]
    fn a_lost_device_is_an_error_and_never_a_result() {
        let Some(gpu) = Gpu::for_test(Precision::Double) else { return };
        gpu.destroy();
        let result = crate::flux::flux(
            &Orbit::new(0.0, 10.0, 0.1).unwrap(),
            Matching::Orbit,
            1e-4,
            &Backend::on_gpu(gpu),
        );
        assert!(matches!(result, Err(Error::Device(_))), "{result:?}");
    }

    #[test]
    fn auto_never_takes_a_software_device() {
        let backend = Backend::select(BackendChoice::Auto, Precision::Double).unwrap();
        assert!(backend.gpu().is_none_or(|gpu| gpu.adapter.hardware));
    }
}
