//! Going on with less when the device runs out of memory.

use std::ops::Range;

use super::gpu::Gpu;
use crate::error::{Error, Result};

impl Gpu {
    /// Calls `work` with `size`, and with half as much each time that the device runs out of memory.
    /// Returns the result and the size that served. `work` must be safe to repeat after it failed.
    pub fn retry_smaller<T>(
        &self,
        mut size: usize,
        mut work: impl FnMut(usize) -> Result<T>,
    ) -> Result<(T, usize)> {
        loop {
            match work(size) {
                Err(Error::DeviceMemory(_)) if size > 1 => size = size.div_ceil(2),
                result => return Ok((result?, size)),
            }
            self.release_memory()?;
        }
    }

    /// Calls `work` with consecutive parts of `0..count`, each at most `largest` long. A part for which
    /// memory runs out is tried again at half the length, and the later parts stay as short.
    pub fn in_parts(
        &self,
        count: usize,
        mut largest: usize,
        mut work: impl FnMut(Range<usize>) -> Result<()>,
    ) -> Result<()> {
        let mut done = 0;
        while done < count {
            let length = largest.clamp(1, count - done);
            ((), largest) = self.retry_smaller(length, |length| work(done..done + length))?;
            done += largest;
        }
        Ok(())
    }
}

#[cfg(all(test, feature = "gpu"))]
mod tests {
    use super::*;
    use crate::device::Precision;

    #[test]
    fn parts_shrink_until_they_fit_and_the_device_stays_usable() {
        let Some(gpu) = Gpu::for_test(Precision::Single) else { return };
        gpu.limit_buffers(1000);
        let mut parts = Vec::new();
        let work = |part: Range<usize>| {
            gpu.zeros(100 * part.len())?;
            parts.push(part);
            Ok(())
        };
        gpu.in_parts(20, 64, work).unwrap();
        assert_eq!(parts, [0..10, 10..20]);

        let hopeless = gpu.retry_smaller(8, |size| gpu.zeros(2000 * size));
        assert!(matches!(hopeless, Err(Error::DeviceMemory(_))));
        assert_eq!(gpu.download::<u32>(&gpu.zeros(8).unwrap()).unwrap(), [0, 0]);
    }
}
