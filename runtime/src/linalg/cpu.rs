//! Run-time choice of instruction set, so that default builds are fast.

use crate::scalar::Scalar;

/// Whether the target has vector registers to tile for. Without them tiles only cost flash.
pub const VECTORS: bool = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));

/// What the surrounding code was compiled for. It is a constant once inlined.
#[derive(Clone, Copy)]
pub struct Cpu {
    fma: bool,
    /// Whether rows are cut into packs. Code that seldom runs is shorter without.
    packs: bool,
    /// Whether registers hold 64 bytes.
    #[cfg_attr(not(all(feature = "std", target_arch = "x86_64")), allow(dead_code))]
    avx512: bool,
}

impl Cpu {
    /// That of code outside [`dispatch`].
    pub const BASELINE: Self = Self {
        fma: cfg!(all(feature = "std", any(target_feature = "fma", target_arch = "aarch64"))),
        packs: true,
        avx512: false,
    };
    /// That of code that is to be short, and not fast.
    const PLAIN: Self = Self { packs: false, ..Self::BASELINE };

    #[inline(always)]
    pub(crate) fn has_packs(self) -> bool {
        self.packs
    }

    /// Whether inlined code has fused multiplication and the registers that come with it.
    #[inline(always)]
    pub(super) fn is_wide(self) -> bool {
        self.fma
    }

    /// a·b + c.
    #[inline(always)]
    pub fn mul_add<T: Scalar>(self, a: T, b: T, c: T) -> T {
        if self.fma { a.fused(b, c) } else { a * b + c }
    }

    /// sum += weight·row.
    #[inline(always)]
    pub fn add_scaled<T: Scalar>(self, sum: &mut [T], weight: T, row: &[T]) {
        if const { T::EXTENDED } {
            return add_scaled_wide(sum, weight, row);
        }
        self.add_entries(sum, weight, row);
    }

    #[inline(always)]
    fn add_entries<T: Scalar>(self, sum: &mut [T], weight: T, row: &[T]) {
        for (sum, &entry) in sum.iter_mut().zip(row) {
            *sum = self.mul_add(weight, entry, *sum);
        }
    }

    /// sum += weight·row, for a row that may fill one vector register.
    ///
    /// Given hundreds of such updates entry by entry, the compiler is slow, and often pairs the wrong entries.
    #[inline]
    #[allow(unsafe_code)]
    pub fn add_row<T: Scalar, const W: usize>(self, sum: &mut [T; W], weight: T, row: &[T; W]) {
        #[cfg(all(feature = "std", target_arch = "x86_64"))]
        if const { !T::COMPLEX && !T::EXTENDED && size_of::<[T; W]>() == 32 } && self.fma {
            // SAFETY: `fma` is set only where the processor has FMA, and with it AVX. `T` is sealed,
            // and so the row is four `f64` or eight `f32`.
            return unsafe { add_register(sum, weight, row) };
        }
        #[cfg(all(feature = "std", target_arch = "x86_64"))]
        if const { !T::COMPLEX && !T::EXTENDED && size_of::<[T; W]>() == 64 && W == 8 } && self.avx512 {
            // SAFETY: `avx512` is set only where the processor has it, and the row is eight `f64`.
            return unsafe { add_widest_register(sum, weight, row) };
        }
        self.add_scaled(sum, weight, row);
    }
}

/// # Safety
///
/// The processor must have AVX-512, and the row must be `[f64; 8]`.
#[cfg(all(feature = "std", target_arch = "x86_64"))]
#[inline]
#[target_feature(enable = "avx512f")]
#[allow(unsafe_code)]
unsafe fn add_widest_register<T: Scalar, const W: usize>(sum: &mut [T; W], weight: T, row: &[T; W]) {
    use core::arch::x86_64::{_mm512_fmadd_pd, _mm512_set1_pd};
    use core::mem::transmute_copy as cast;

    // SAFETY: each cast is between a type and itself, or between 64 bytes of floats and a register of them.
    *sum = unsafe { cast(&_mm512_fmadd_pd(_mm512_set1_pd(cast(&weight)), cast(row), cast(sum))) };
}

/// # Safety
///
/// The processor must have AVX and FMA, and the row must be `[f64; 4]` or `[f32; 8]`.
#[cfg(all(feature = "std", target_arch = "x86_64"))]
#[inline]
#[target_feature(enable = "avx,fma")]
#[allow(unsafe_code)]
unsafe fn add_register<T: Scalar, const W: usize>(sum: &mut [T; W], weight: T, row: &[T; W]) {
    use core::arch::x86_64::{_mm256_fmadd_pd, _mm256_fmadd_ps, _mm256_set1_pd, _mm256_set1_ps};
    use core::mem::transmute_copy as cast;

    // SAFETY: each cast is between a type and itself, or between 32 bytes of floats and a register of them.
    *sum = unsafe {
        if const { W == 4 } {
            cast(&_mm256_fmadd_pd(_mm256_set1_pd(cast(&weight)), cast(row), cast(sum)))
        } else {
            cast(&_mm256_fmadd_ps(_mm256_set1_ps(cast(&weight)), cast(row), cast(sum)))
        }
    };
}

#[cfg(feature = "std")]
std::thread_local! {
    static HELD_BACK: core::cell::Cell<bool> = const { core::cell::Cell::new(false) };
}

/// Runs `work` as on a processor without AVX2, for a test. Only a runtime with debug assertions can.
#[cfg(feature = "std")]
pub fn on_baseline<Out>(work: impl FnOnce() -> Out) -> Option<Out> {
    let before = HELD_BACK.replace(true);
    let out = cfg!(debug_assertions).then(work);
    HELD_BACK.set(before);
    out
}

#[cfg(all(feature = "std", target_arch = "x86_64"))]
#[inline(always)]
fn is_held_back() -> bool {
    cfg!(debug_assertions) && HELD_BACK.get()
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
            work(Cpu { fma: true, packs: true, avx512: false })
        }

        #[cold]
        #[inline(never)]
        fn narrow<Out>(work: impl FnOnce(Cpu) -> Out) -> Out {
            work(Cpu::PLAIN)
        }

        if !is_held_back() && std::is_x86_feature_detected!("avx2") && std::is_x86_feature_detected!("fma") {
            // SAFETY: the processor has just reported both features that `wide` is compiled for.
            unsafe { wide(work) }
        } else {
            narrow(work)
        }
    }
    #[cfg(not(all(feature = "std", target_arch = "x86_64", not(target_feature = "fma"))))]
    work(Cpu::BASELINE)
}

/// [`dispatch`] for work on entries `T`. Work in twice the precision is rare, and has one short copy.
#[inline(always)]
pub fn dispatch_for<T: Scalar, Out>(work: impl FnOnce(Cpu) -> Out) -> Out {
    if const { T::EXTENDED } { work(Cpu::PLAIN) } else { dispatch(work) }
}

/// Runs `work` in line where a few instructions on vectors of `T` do it. Else all its callers share one copy.
#[inline(always)]
pub fn shared_for<T: Scalar, Out>(work: impl FnOnce() -> Out) -> Out {
    #[inline(never)]
    fn shared<Out>(work: impl FnOnce() -> Out) -> Out {
        work()
    }
    if const { T::EXTENDED || !VECTORS } { shared(work) } else { work() }
}

/// sum += weight·row. It takes slices as arguments, which tells the compiler that they do not overlap.
#[inline(never)]
pub fn add_scaled_wide<T: Scalar>(sum: &mut [T], weight: T, row: &[T]) {
    dispatch(
        #[inline(always)]
        |cpu| cpu.add_entries(sum, weight, row),
    );
}

/// Runs `work` compiled for AVX-512, if the processor has it.
#[inline(always)]
#[allow(unsafe_code, unused_variables)]
pub fn on_avx512<Out>(work: impl FnOnce(Cpu) -> Out) -> Option<Out> {
    #[cfg(all(feature = "std", target_arch = "x86_64"))]
    {
        #[target_feature(enable = "avx512f")]
        fn widest<Out>(work: impl FnOnce(Cpu) -> Out) -> Out {
            work(Cpu { fma: true, packs: true, avx512: true })
        }

        if !is_held_back() && std::is_x86_feature_detected!("avx512f") {
            // SAFETY: the processor has just reported the feature, which implies AVX2 and FMA.
            return Some(unsafe { widest(work) });
        }
    }
    None
}
