//! Picks the widest SIMD level of the CPU at run time.

use fearless_simd::Level;

/// Evaluates `$body` with `$zero` bound to a zero [`Vector`](crate::number::Vector) of the best level.
/// Levels between SSE2 and AVX2 gain little and would each cost another copy of every kernel.
macro_rules! dispatch {
    ($zero:ident => $body:expr) => {{
        macro_rules! at {
            ($simd:expr) => {{
                let $zero = $crate::number::Vector::zero($simd);
                $crate::number::Lanes::outlined(
                    $zero,
                    #[inline(always)]
                    || $body,
                )
            }};
        }
        let level = fearless_simd::Level::new();
        #[cfg(target_arch = "x86_64")]
        let result = match (level.as_avx512(), level.as_avx2()) {
            (Some(simd), _) => at!(simd),
            (_, Some(simd)) => at!(simd),
            _ => at!(level.as_sse2().expect("SSE2 is part of x86-64")),
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = fearless_simd::dispatch!(level, simd => at!(simd));
        result
    }};
}
pub(crate) use dispatch;

/// The instruction set that the kernels use on this CPU.
#[derive(Clone, Copy, Debug)]
pub struct InstructionSet {
    /// Its usual name.
    pub name: &'static str,
    /// The width of a register in bits.
    pub bits: usize,
    /// Whether multiply-adds are fused. Sets that agree in this give the same bits.
    pub fused: bool,
}

/// The instruction set that the kernels use on this CPU.
pub fn instruction_set() -> InstructionSet {
    let (name, bits, fused) = match Level::new() {
        #[cfg(target_arch = "x86_64")]
        Level::Avx512(_) => ("AVX-512", 512, true),
        #[cfg(target_arch = "x86_64")]
        Level::Avx2(_) => ("AVX2", 256, true),
        #[cfg(target_arch = "aarch64")]
        Level::Neon(_) => ("NEON", 128, true),
        _ if cfg!(target_arch = "x86_64") => ("SSE2", 128, false),
        _ => ("scalar", 64, false),
    };
    InstructionSet { name, bits, fused }
}
