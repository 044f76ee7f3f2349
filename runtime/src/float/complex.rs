//! The functions of `Complex<f32>`, on num-complex's branches, from real functions that hold no `f64`.

use num_traits::{One, Zero};

use super::Float;

type Complex = nalgebra::Complex<f32>;

const I: Complex = Complex::new(0.0, 1.0);

fn polar(modulus: f32, angle: f32) -> Complex {
    let (sin, cos) = Float::sin_cos(angle);
    Complex::new(modulus * cos, modulus * sin)
}

/// Exchanges the parts: z → i·z̄. It turns a circular function into a hyperbolic one.
fn swapped(z: Complex) -> Complex {
    Complex::new(z.im, z.re)
}

/// eᶻ.
pub fn exp(z: Complex) -> Complex {
    polar(Float::exp(z.re), z.im)
}

/// The principal logarithm.
pub fn ln(z: Complex) -> Complex {
    Complex::new(Float::ln(Float::hypot(z.re, z.im)), Float::atan2(z.im, z.re))
}

/// The root with no negative real part.
pub fn sqrt(z: Complex) -> Complex {
    let major = Float::sqrt(0.5 * Float::hypot(z.re, z.im) + 0.5 * z.re.abs());
    let minor = if major == 0.0 { 0.0 } else { 0.5 * z.im.abs() / major };
    let (re, im) = if z.re < 0.0 { (minor, major) } else { (major, minor) };
    Complex::new(re, im.copysign(z.im))
}

/// The principal power with a real exponent.
pub fn powf(z: Complex, exponent: f32) -> Complex {
    polar(Float::powf(Float::hypot(z.re, z.im), exponent), exponent * Float::atan2(z.im, z.re))
}

/// The principal power.
pub fn powc(z: Complex, exponent: Complex) -> Complex {
    if exponent.is_zero() {
        Complex::one()
    } else if z.is_zero() && exponent.re > 0.0 {
        Complex::zero()
    } else {
        exp(exponent * ln(z))
    }
}

/// sinh z.
pub fn sinh(z: Complex) -> Complex {
    let (sin, cos) = Float::sin_cos(z.im);
    Complex::new(Float::sinh(z.re) * cos, Float::cosh(z.re) * sin)
}

/// cosh z.
pub fn cosh(z: Complex) -> Complex {
    let (sin, cos) = Float::sin_cos(z.im);
    Complex::new(Float::cosh(z.re) * cos, Float::sinh(z.re) * sin)
}

/// tanh z, by the addition formula, which does not overflow.
pub fn tanh(z: Complex) -> Complex {
    let (a, b) = (Float::tanh(z.re), Float::tan(z.im));
    Complex::new(a, b) / Complex::new(1.0, a * b)
}

/// sin z.
pub fn sin(z: Complex) -> Complex {
    swapped(sinh(swapped(z)))
}

/// cos z.
pub fn cos(z: Complex) -> Complex {
    cosh(swapped(z)).conj()
}

/// tan z.
pub fn tan(z: Complex) -> Complex {
    swapped(tanh(swapped(z)))
}

/// −i ln(√(1 − z²) + iz).
pub fn asin(z: Complex) -> Complex {
    -I * ln(sqrt(Complex::one() - z * z) + I * z)
}

/// −i ln(i√(1 − z²) + z).
pub fn acos(z: Complex) -> Complex {
    -I * ln(I * sqrt(Complex::one() - z * z) + z)
}

/// −i artanh iz.
pub fn atan(z: Complex) -> Complex {
    -I * atanh(I * z)
}

/// ln(z + √(1 + z²)).
pub fn asinh(z: Complex) -> Complex {
    ln(z + sqrt(Complex::one() + z * z))
}

/// 2 ln(√((z + 1)/2) + √((z − 1)/2)).
pub fn acosh(z: Complex) -> Complex {
    let root = |shift: Complex| sqrt((z + shift) / Complex::from(2.0));
    ln(root(Complex::one()) + root(-Complex::one())) * 2.0
}

/// (ln(1 + z) − ln(1 − z))/2.
pub fn atanh(z: Complex) -> Complex {
    (ln(Complex::one() + z) - ln(Complex::one() - z)) * 0.5
}
