//! Picks the widest SIMD level of the CPU at run time.

use fearless_simd::Level;

/// Evaluates `$body` with `$zero` bound to a zero [`Vector`](crate::number::Vector) of the best level.
///
/// The body is compiled once for each level. The levels between SSE2 and AVX2 are left out, because
/// they gain little speed and would each add a copy of every kernel to the build.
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
    match Level::new() {
        #[cfg(target_arch = "x86_64")]
        Level::Avx512(_) => InstructionSet { name: "AVX-512", bits: 512, fused: true },
        #[cfg(target_arch = "x86_64")]
        Level::Avx2(_) => InstructionSet { name: "AVX2", bits: 256, fused: true },
        #[cfg(target_arch = "aarch64")]
        Level::Neon(_) => InstructionSet { name: "NEON", bits: 128, fused: true },
        _ if cfg!(target_arch = "x86_64") => InstructionSet { name: "SSE2", bits: 128, fused: false },
        _ => InstructionSet { name: "scalar", bits: 64, fused: false },
    }
}
