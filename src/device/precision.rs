//! The two widths of floating-point numbers.

use serde::{Deserialize, Serialize};

/// The floating-point type in which inspirals are evolved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Precision {
    /// 64 bits.
    #[default]
    Double,
    /// 32 bits, on a GPU: enough for survey statistics, not for templates.
    Single,
}
