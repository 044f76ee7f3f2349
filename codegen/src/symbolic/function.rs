//! The elementary functions and their derivatives.

use super::{Graph, Id};

macro_rules! functions {
    ($($variant:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Function { $($variant,)* }

        impl Function {
            #[cfg(test)]
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The function with this name in Rust.
            pub fn named(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$variant),)* _ => None }
            }

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }
        }
    };
}

functions! {
    Sqrt "sqrt", Cbrt "cbrt", Exp "exp", ExpM1 "exp_m1", Ln "ln", Ln1p "ln_1p",
    Sin "sin", Cos "cos", Tan "tan", Asin "asin", Acos "acos", Atan "atan",
    Sinh "sinh", Cosh "cosh", Tanh "tanh", Asinh "asinh", Acosh "acosh", Atanh "atanh",
    Conj "conj",
}

impl Function {
    /// Whether `Complex` has it, with the real function's values on the real axis.
    pub fn extends_to_complex(self) -> bool {
        !matches!(self, Self::Cbrt | Self::ExpM1 | Self::Ln1p)
    }

    /// Whether it jumps across a part of the real axis, where the sign of a zero picks the side.
    pub fn has_real_cut(self) -> bool {
        use Function::*;
        matches!(self, Sqrt | Cbrt | Ln | Ln1p | Asin | Acos | Acosh | Atanh)
    }

    /// Whether it does so across a part of the imaginary axis.
    pub fn has_imaginary_cut(self) -> bool {
        matches!(self, Self::Atan | Self::Asinh)
    }

    /// f′(u). Conjugation has none.
    pub(super) fn slope(self, graph: &mut Graph, u: Id) -> Option<Id> {
        let value = graph.call(self, u);
        let (two, three) = (graph.integer(2), graph.integer(3));
        let (above, below) = (graph.add(Id::ONE, u), graph.sub(Id::ONE, u));
        let reciprocal = match self {
            Self::Conj => return None,
            Self::Exp | Self::ExpM1 => return Some(graph.call(Self::Exp, u)),
            Self::Sin => return Some(graph.call(Self::Cos, u)),
            Self::Sinh => return Some(graph.call(Self::Cosh, u)),
            Self::Cosh => return Some(graph.call(Self::Sinh, u)),
            Self::Cos => {
                let sine = graph.call(Self::Sin, u);
                return Some(graph.neg(sine));
            }
            Self::Tan | Self::Tanh => {
                let square = graph.mul(value, value);
                return Some(if self == Self::Tan {
                    graph.add(Id::ONE, square)
                } else {
                    graph.sub(Id::ONE, square)
                });
            }
            Self::Sqrt => graph.mul(two, value),
            Self::Cbrt => {
                let square = graph.mul(value, value);
                graph.mul(three, square)
            }
            Self::Ln => u,
            Self::Ln1p => above,
            Self::Atan => graph.dot([(Id::ONE, Id::ONE), (u, u)]),
            Self::Atanh => graph.mul(above, below),
            // 1/g′(f(u)), with g the inverse of f, is right on every branch of a complex f.
            Self::Asin => graph.call(Self::Cos, value),
            Self::Asinh => graph.call(Self::Cosh, value),
            Self::Acosh => graph.call(Self::Sinh, value),
            Self::Acos => {
                let sine = graph.call(Self::Sin, value);
                graph.neg(sine)
            }
        };
        Some(graph.div(Id::ONE, reciprocal))
    }
}
