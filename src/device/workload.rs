//! Which work is worth a GPU. This is the first half of the rule of `auto`; the second is a discrete card.

// Opening a card, compiling the shaders and testing them takes seconds. So `auto` takes a card only for
// work that costs a core of the CPU some ten seconds or more. The numbers come from the CPU's times in
// docs/performance.md, rounded to be easy to remember. No GPU was timed.
const MIN_INSPIRALS: u64 = 1_000_000;
const MIN_SNRS: u64 = 100_000;
const MIN_FISHER_MATRICES: u64 = 30_000;
const MIN_WAVEFORMS: u64 = 100;

/// The kind and the size of a task. A size counts the rows of the whole input, and not those of one shard
/// or those that are left, so that all parts of a run make the same choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Workload {
    /// Teukolsky modes: one mode, the fluxes, or a table. Most of that work stays on the CPU in any case.
    Modes,
    /// So many inspirals.
    Inspirals(u64),
    /// So many inspirals with SNRs.
    Snrs(u64),
    /// So many inspirals with Fisher matrices.
    FisherMatrices(u64),
    /// So many waveforms.
    Waveforms(u64),
}

impl Workload {
    /// Whether a discrete card should finish this sooner than the CPU. It depends on nothing that is
    /// measured, so a rerun always chooses as the first run did.
    pub fn repays_a_gpu(self) -> bool {
        match self {
            Self::Modes => false,
            Self::Inspirals(rows) => rows >= MIN_INSPIRALS,
            Self::Snrs(rows) => rows >= MIN_SNRS,
            Self::FisherMatrices(rows) => rows >= MIN_FISHER_MATRICES,
            Self::Waveforms(rows) => rows >= MIN_WAVEFORMS,
        }
    }

    /// The sizes from which `auto` takes a card, in words.
    #[cfg(feature = "cli")]
    pub(crate) fn rule() -> String {
        format!(
            "{MIN_INSPIRALS} inspirals, {MIN_SNRS} SNRs, {MIN_FISHER_MATRICES} Fisher matrices or {MIN_WAVEFORMS} waveforms"
        )
    }
}
