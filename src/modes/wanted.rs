//! Which modes a user asks for.

use std::collections::BTreeSet;

use crate::error::{Result, require};
use crate::teukolsky::ModeIndex;

/// A longer list is taken for a mistake. The tightest tolerance chooses fewer modes than this.
const MAX_LISTED: usize = 2_000_000;
/// A spherical harmonic takes its coefficient from the spheroidal ones up to this much above it in l.
pub(super) const MIXING_REACH: u32 = 8;

/// A mode, and the factor on its amplitude.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WeightedMode {
    /// The indices l, m and n.
    pub index: ModeIndex,
    /// From 0 to 1. A chosen mode has less than 1 while it fades in or out.
    pub weight: f64,
}

impl From<ModeIndex> for WeightedMode {
    /// The mode at its full amplitude.
    fn from(index: ModeIndex) -> Self {
        Self { index, weight: 1.0 }
    }
}

/// The modes of a waveform. By default, as many are chosen as the mode tolerance needs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Modes {
    /// These modes, in place of a choice.
    pub list: Option<Vec<WeightedMode>>,
    /// Whether each listed mode brings its mirror image (l, −m, −n). Chosen modes always do.
    pub mirrors: bool,
    /// The highest l that may be chosen.
    pub l_max: Option<u32>,
    /// The highest |n| that may be chosen.
    pub n_max: Option<u32>,
    /// Whether the l of `list` and `l_max` counts spherical harmonics, as in FastEMRIWaveforms: it is then
    /// the j of theory (7.9). Otherwise it counts spheroidal ones, as in [`mode`](crate::mode()).
    pub spherical: bool,
}

impl Default for Modes {
    fn default() -> Self {
        Self { list: None, mirrors: true, l_max: None, n_max: None, spherical: false }
    }
}

impl Modes {
    /// These modes, each together with its mirror image.
    pub fn listed(modes: impl IntoIterator<Item = impl Into<WeightedMode>>) -> Self {
        Self { list: Some(modes.into_iter().map(Into::into).collect()), ..Self::default() }
    }

    /// Whether every index and weight is within its range, and no mode comes twice.
    pub fn check(&self) -> Result<()> {
        if let Some(list) = &self.list {
            require!(
                self.l_max.is_none() && self.n_max.is_none(),
                "l_max and n_max limit the modes that are chosen: they cannot be used with a list of modes"
            );
            return check_list(list, self.mirrors);
        }
        require!(self.mirrors, "chosen modes always have their mirror images: only a list can be without");
        let l_max = self.l_max.unwrap_or(2);
        require!(l_max >= 2, "l_max = {l_max} is out of range: it must be 2 or more");
        Ok(())
    }

    /// Whether a spheroidal mode may be chosen.
    pub(super) fn allows(&self, index: ModeIndex) -> bool {
        let reach = if self.spherical { MIXING_REACH } else { 0 };
        self.l_max.is_none_or(|l_max| index.l <= l_max.saturating_add(reach))
            && self.n_max.is_none_or(|n_max| index.n.unsigned_abs() <= n_max)
    }
}

fn check_list(modes: &[WeightedMode], with_mirrors: bool) -> Result<()> {
    require!(modes.len() <= MAX_LISTED, "{} modes are listed, and the limit is {MAX_LISTED}", modes.len());
    let mut seen = BTreeSet::new();
    for &WeightedMode { index, weight } in modes {
        index.check()?;
        let ModeIndex { l, m, n } = index;
        require!(
            (0.0..=1.0).contains(&weight),
            "the weight {weight} of the mode ({l}, {m}, {n}) is out of range: it must be from 0 to 1"
        );
        require!(!seen.contains(&index), "the mode ({l}, {m}, {n}) is listed twice");
        require!(
            !(with_mirrors && seen.contains(&ModeIndex { l, m: -m, n: -n })),
            "the mode ({l}, {m}, {n}) is listed with its mirror image, which it already brings: list only one"
        );
        seen.insert(index);
    }
    require!(
        modes.iter().any(|mode| !mode.index.is_static()),
        "the list has no mode that radiates: give at least one with m or n other than 0"
    );
    Ok(())
}
