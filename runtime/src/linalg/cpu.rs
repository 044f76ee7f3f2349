//! Run-time choice of instruction set, so that default builds are fast.

use crate::scalar::Scalar;

/// Whether the target has vector registers to tile for. Without them tiles only cost flash.
pub const VECTORS: bool = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));

/// What the surrounding code was compiled for. It is a constant once inlined.
#[derive(Clone, Copy)]
pub struct Cpu {
    fma: bool,
}

impl Cpu {
    const BASELINE: Self =
        Self { fma: cfg!(all(feature = "std", any(target_feature = "fma", target_arch = "aarch64"))) };

    /// a·b + c.
    #[inline(always)]
    pub fn mul_add<T: Scalar>(self, a: T, b: T, c: T) -> T {
        if self.fma { a.fused(b, c) } else { a * b + c }
    }

    /// sum += weight·row.
    #[inline(always)]
    pub fn add_scaled<T: Scalar>(self, sum: &mut [T], weight: T, row: &[T]) {
        for (sum, &entry) in sum.iter_mut().zip(row) {
            *sum = self.mul_add(weight, entry, *sum);
        }
    }
}

/// Runs `work` compiled for AVX2 and FMA where the processor has them.
///
/// Only inlined code is compiled that way: mark the closure, and what it calls, `#[inline(always)]`.
#[inline(always)]
#[allow(unsafe_code)]
pub fn dispatch<Out>(work: impl FnOnce(Cpu) -> Out) -> Out {
    #[cfg(all(feature = "std", target_arch = "x86_64", not(target_feature = "fma")))]
    {
        #[target_feature(enable = "avx2,fma")]
        fn wide<Out>(work: impl FnOnce(Cpu) -> Out) -> Out {
            work(Cpu { fma: true })
        }

        #[cold]
        #[inline(never)]
        fn narrow<Out>(work: impl FnOnce(Cpu) -> Out) -> Out {
            work(Cpu::BASELINE)
        }

        if std::is_x86_feature_detected!("avx2") && std::is_x86_feature_detected!("fma") {
            // SAFETY: the processor has just reported both features that `wide` is compiled for.
            unsafe { wide(work) }
        } else {
            narrow(work)
        }
    }
    #[cfg(not(all(feature = "std", target_arch = "x86_64", not(target_feature = "fma"))))]
    work(Cpu::BASELINE)
}
