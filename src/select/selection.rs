//! From what a user asks for to an opened back end.

use super::candidates;
use super::check::Scale;
use super::jobs::CHECKS;
use crate::device::{Adapter, Backend, BackendChoice, Gpu, Offer, Precision, Workload};
use crate::error::{Error, Result, require};

/// The variable of the environment that names the adapter of this process, should it use one.
const DEVICE_VARIABLE: &str = "KERRSPIRAL_DEVICE";

/// Where to compute.
///
/// ```
/// use kerrspiral::{BackendChoice, Precision, Selection, Workload};
///
/// let selection = Selection::new(BackendChoice::Auto, Precision::Double);
/// let backend = selection.open(Workload::Inspirals(1000))?;
/// assert_ne!(backend.kind(), "gpu", "so few inspirals do not repay a GPU");
/// # Ok::<(), kerrspiral::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Selection {
    /// The CPU, a GPU, or whichever should be quicker.
    pub backend: BackendChoice,
    /// The precision of the work. The CPU always works in double precision.
    pub precision: Precision,
    /// The adapter to use, whatever the work: its [`Adapter::index`], a part of its name, or its
    /// [`Adapter::bus`].
    pub device: Option<String>,
    /// Processes with the turns 0, 1, 2 and so on take different cards, as long as there are enough.
    pub turn: usize,
    /// The value of [`DEVICE_VARIABLE`].
    own_device: Option<String>,
}

impl Selection {
    /// A selection of any adapter. If the variable `KERRSPIRAL_DEVICE` is set, it names the only adapter
    /// that may be used, as [`Self::device`] does. But it does not ask for a GPU by itself.
    pub fn new(backend: BackendChoice, precision: Precision) -> Self {
        let own_device = std::env::var(DEVICE_VARIABLE).ok().filter(|name| !name.is_empty());
        Self { backend, precision, device: None, turn: 0, own_device }
    }

    /// Fails if the fields contradict each other.
    pub fn check(&self) -> Result<()> {
        if let Some(device) = &self.device {
            require!(
                self.backend != BackendChoice::Cpu,
                "device = {device:?} names a GPU, but the backend is cpu"
            );
        }
        Ok(())
    }

    /// Whether the CPU will not do, so that a GPU's failure is an error.
    pub fn demands_gpu(&self) -> bool {
        self.backend == BackendChoice::Gpu || self.device.is_some()
    }

    /// Whether [`Self::open`] would load the graphics drivers. If not, it gives the CPU at once.
    pub fn looks_for_gpu(&self, work: Workload) -> bool {
        self.demands_gpu() || (self.backend == BackendChoice::Auto && work.repays_a_gpu())
    }

    /// Opens the back end for `work`. If `auto` had to pass over a card, [`Backend::warning`] says why.
    pub fn open(&self, work: Workload) -> Result<Backend> {
        self.check()?;
        if !self.looks_for_gpu(work) {
            return Ok(Backend::cpu());
        }
        let offers = Offer::all();
        if self.demands_gpu() {
            return self.open_first(&offers);
        }
        let expects_card = self.own_device.is_some() || offers.iter().any(|offer| offer.adapter.discrete);
        if !expects_card {
            return Ok(Backend::cpu());
        }
        Ok(match self.open_first(&offers) {
            Ok(backend) => backend.sparing_modes(),
            Err(error) => Backend::cpu().with_warning(format!("the CPU is used, because {error}")),
        })
    }

    /// The first candidate that opens and passes its test.
    fn open_first(&self, offers: &[Offer]) -> Result<Backend> {
        let adapters: Vec<Adapter> = offers.iter().map(|offer| offer.adapter.clone()).collect();
        let mut reasons = Vec::new();
        for adapter in self.candidates(&adapters)? {
            match tested(&offers[adapter.index]) {
                Ok(backend) if reasons.is_empty() => return Ok(backend),
                Ok(backend) => {
                    let warning =
                        format!("adapter {} is used, because {}", adapter.index, reasons.join("; "));
                    return Ok(backend.with_warning(warning));
                }
                Err(error) => reasons.push(error.to_string()),
            }
        }
        Err(Error::Device(reasons.join("; ")))
    }

    /// The adapters to try, in order. There is at least one.
    pub(crate) fn candidates<'a>(&self, adapters: &'a [Adapter]) -> Result<Vec<&'a Adapter>> {
        let mut allowed = match self.device.as_ref().or(self.own_device.as_ref()) {
            _ if adapters.is_empty() => return Err(candidates::no_adapter()),
            Some(device) => candidates::named(adapters, device)?,
            None => adapters.iter().collect(),
        };
        if !self.demands_gpu() {
            if let Some(reason) = candidates::reason_against(allowed[0]) {
                return Err(Error::Device(format!("auto does not take {}: {reason}", allowed[0].name)));
            }
            allowed.retain(|adapter| adapter.discrete);
        }
        candidates::in_order(allowed, self.precision, self.turn)
    }
}

impl Backend {
    /// Opens the back end for work in `precision`. The CPU always works in double precision.
    ///
    /// `Auto` assumes a large batch. To have it weigh the size, or to name a device, use a [`Selection`].
    pub fn select(choice: BackendChoice, precision: Precision) -> Result<Self> {
        Selection::new(choice, precision).open(Workload::Inspirals(u64::MAX))
    }
}

/// Opens an adapter. Hardware must then agree with the CPU. Software is only ever used on request, and its
/// slow shader compiler would make every short command wait.
pub(crate) fn tested(offer: &Offer) -> Result<Backend> {
    let backend = Backend::on_gpu(offer.open()?);
    if let Some(gpu) = backend.gpu().filter(|gpu| gpu.adapter.hardware) {
        self_test(&backend, gpu)?;
    }
    Ok(backend)
}

/// Runs every shader that the adapter has the precision for, and compares its results with the CPU's.
fn self_test(backend: &Backend, gpu: &Gpu) -> Result<()> {
    for check in CHECKS.iter().filter(|check| gpu.adapter.has(check.precision)) {
        let found = check.job(backend, Scale::SelfTest)?()?;
        let difference = found.difference(&check.expected(Scale::SelfTest)?);
        if difference > check.tolerance {
            return Err(gpu.adapter.failure(&format!(
                "in the self-test its {} differ from the CPU's by {difference:.0e}, where {:.0e} is allowed",
                check.name, check.tolerance
            )));
        }
    }
    Ok(())
}

#[cfg(all(test, feature = "gpu"))]
mod tests {
    use super::*;
    use crate::device::Shader;

    /// The steps share one device, because compiling its shaders takes most of the time.
    #[test]
    fn the_self_test_runs_every_shader_even_in_little_memory_and_fails_on_a_lost_device() {
        let Some(gpu) = Gpu::for_test(Precision::Double) else { return };
        let backend = Backend::on_gpu(gpu);
        let gpu = backend.gpu().unwrap();
        self_test(&backend, gpu).unwrap();
        assert_eq!(gpu.take_used_shaders(), Shader::ALL, "every shader needs a job in CHECKS");

        // The modes and the strain need larger buffers than this, unless they are cut into parts.
        gpu.limit_buffers(100_000);
        for check in CHECKS.iter().filter(|check| ["modes", "waveform_samples"].contains(&check.name)) {
            let found = check.job(&backend, Scale::SelfTest).unwrap()().unwrap();
            assert!(found.difference(&check.expected(Scale::SelfTest).unwrap()) < check.tolerance);
        }
        assert!(!backend.has_failed());

        gpu.destroy();
        for check in CHECKS {
            let result = check.job(&backend, Scale::SelfTest).unwrap()().map(|output| output.items);
            assert!(matches!(result, Err(Error::Device(_) | Error::DeviceMemory(_))), "{result:?}");
        }
        assert!(backend.has_failed());
    }

    #[test]
    fn auto_never_takes_a_software_device() {
        let backend = Backend::select(BackendChoice::Auto, Precision::Double).unwrap();
        assert!(backend.gpu().is_none_or(|gpu| gpu.adapter.discrete));
    }
}
