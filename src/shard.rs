//! One of several parts into which a long job is split.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, require};

/// Part `index` of `count`, written `I/N` with 0 ≤ I < N. The default, `0/1`, is the whole job.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    /// The most parts that a job can have.
    pub const MAX_COUNT: usize = 1_000_000;

    /// Part `index` of `count`.
    pub fn new(index: usize, count: usize) -> Result<Self> {
        require!(
            index < count && count <= Self::MAX_COUNT,
            "shard {index}/{count} does not exist: I/N needs 0 <= I < N <= {}",
            Self::MAX_COUNT
        );
        Ok(Self { index, count })
    }

    /// Which part this is, from 0.
    pub fn index(self) -> usize {
        self.index
    }

    /// How many parts there are.
    pub fn count(self) -> usize {
        self.count
    }

    /// This part's contiguous block of `total` items. The blocks differ in length by one at most.
    pub fn block(self, total: u64) -> Range<u64> {
        let border = |index: usize| (u128::from(total) * index as u128 / self.count as u128) as u64;
        border(self.index)..border(self.index + 1)
    }
}

impl Default for Shard {
    fn default() -> Self {
        Self { index: 0, count: 1 }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.split_once('/').map(|(index, count)| (index.trim().parse(), count.trim().parse())) {
            Some((Ok(index), Ok(count))) => Self::new(index, count),
            _ => Err(Error::Input(format!("shard {text:?} is not I/N with 0 <= I < N, such as 0/4"))),
        }
    }
}

impl TryFrom<String> for Shard {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}
