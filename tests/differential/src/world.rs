//! The helpers, constants and types that the bodies use, for each type of entry.

#[allow(unused_macros, reason = "some seeds use it")]
macro_rules! twice {
    ($value:expr) => {
        $value * 2.0
    };
}

#[allow(unused_macros, reason = "some seeds use it")]
macro_rules! leave {
    ($when:expr, $value:expr) => {
        if $when { return $value } else { 0 }
    };
}

macro_rules! world {
    ($name:ident, $real:ty, $entry:ty, $number:expr) => {
        #[allow(unused)]
        pub mod $name {
            use anadromic::prelude::*;

            pub type Real = $real;

            pub const HALF: Real = 0.5;
            pub const G: Real = 3.7;
            pub const Q: Matrix2<$entry> = matrix![number(0.3, 0.2), number(-0.8, 0.0); number(0.5, -0.4), number(0.1, 0.0)];
            pub const ROTATE: Matrix2<$entry> = matrix![number(0.0, 0.0), number(1.0, 0.0); number(-1.0, 0.0), number(0.0, 0.0)];
            pub const TABLE: Table = Table { gain: 0.9, rows: [0.4, -1.1], a: Q, b: vector![number(0.6, 0.1), number(-0.2, 0.0)] };

            const fn number(re: Real, im: Real) -> $entry {
                $number(re, im)
            }

            pub mod moon {
                pub const G: super::Real = 1.62;
            }

            pub struct Table {
                pub gain: Real,
                pub rows: [Real; 2],
                pub a: Matrix2<$entry>,
                pub b: Vector2<$entry>,
            }

            impl Table {
                pub fn at(&self, t: Real) -> Real {
                    self.gain * t.atan()
                }

                pub fn matrix(&self, t: Real) -> Matrix2<$entry> {
                    matrix![self.at(t), 1.0; t.cos(), -self.gain].map(|entry| number(entry, 0.5 * entry))
                }
            }

            pub fn law(t: Real) -> Real {
                1.0 / (1.0 + t * t)
            }

            pub fn total(list: Vec<Real>) -> Real {
                list.into_iter().sum()
            }

            /// It changes by a method that has the name of one of nalgebra's that does not.
            pub struct Gain(pub Real);

            impl Gain {
                pub fn scale(&mut self, factor: Real) {
                    self.0 *= factor;
                }
            }

            /// It changes behind a shared reference.
            #[derive(Default)]
            pub struct Tally(std::cell::Cell<Real>);

            impl Tally {
                pub fn new() -> Self {
                    Self::default()
                }

                pub fn add(&self, term: Real) {
                    self.0.set(self.0.get() + term);
                }

                pub fn get(&self) -> Real {
                    self.0.get()
                }
            }

            /// Another library, with nalgebra's names and other meanings.
            pub mod own {
                use super::Real;

                pub struct Vector2 {
                    pub x: Real,
                    pub y: Real,
                }

                impl Vector2 {
                    pub fn new(x: Real, y: Real) -> Self {
                        Self { x, y }
                    }

                    pub fn norm(&self) -> Real {
                        self.x * self.x + self.y * self.y
                    }
                }

                /// Its entries are given column by column.
                pub struct Matrix2([Real; 4]);

                impl Matrix2 {
                    pub fn new(a: Real, c: Real, b: Real, d: Real) -> Self {
                        Self([a, b, c, d])
                    }
                }

                impl std::ops::Mul<Vector2> for Matrix2 {
                    type Output = Vector2;

                    fn mul(self, Vector2 { x, y }: Vector2) -> Vector2 {
                        let [a, b, c, d] = self.0;
                        Vector2::new(a * x + b * y, c * x + d * y)
                    }
                }
            }
        }
    };
}

const fn real_part<R: Copy>(re: R, _: R) -> R {
    re
}

world!(real_f64, f64, f64, super::real_part);
world!(real_f32, f32, f32, super::real_part);
world!(complex_f64, f64, Complex<f64>, Complex::new);
world!(complex_f32, f32, Complex<f32>, Complex::new);
