//! One random function, with its attribute and the code that hands it to the judge.

use fastrand::Rng;

use crate::forms::*;

#[derive(Clone, Copy, PartialEq)]
enum Attribute {
    Anadromic,
    RungeKutta,
    Peer,
    Quadrature,
}

pub struct Writer {
    rng: Rng,
    attribute: Attribute,
    real: &'static str,
    complex: bool,
    /// The chance of a form that makes a leaf, in 100.
    leaves: u8,
}

impl Writer {
    pub fn new(seed: u64) -> Self {
        use Attribute::*;
        let mut rng = Rng::with_seed(seed);
        let attribute = [Anadromic, RungeKutta, Peer, Quadrature][seed as usize % 4];
        let (real, complex, leaves) =
            (if rng.u8(..5) == 0 { "f32" } else { "f64" }, rng.u8(..4) == 0, [0, 8, 25][rng.usize(..3)]);
        Self { rng, attribute, real, complex, leaves }
    }

    pub fn module(&mut self) -> String {
        let riccati =
            self.attribute == Attribute::Anadromic || (self.attribute == Attribute::Peer && self.rng.bool());
        let aliased = self.rng.u8(..6) == 0;
        let hidden = self.rng.u8(..12) == 0;
        let (attribute, judge) = match self.attribute {
            Attribute::Anadromic => ("anadromic(order = 2, looped)", "riccati!"),
            Attribute::RungeKutta => ("runge_kutta(method = \"backward_euler\")", "general!"),
            Attribute::Peer => ("peer(stages = 1)", "peer_problem!"),
            Attribute::Quadrature if self.leaves == 0 && !hidden && !self.complex => {
                ("quadrature(method = \"QH2\")", "with_derivatives!")
            }
            Attribute::Quadrature => ("quadrature(method = \"QL1\")", "general!"),
        };

        // What is not a parameter is a variable of the body.
        let entry = if self.complex { "Complex::new(0.4, -0.6)" } else { "0.4" };
        let all = [
            ("p", "§R", "-0.7"),
            ("u", "§R", "0.3"),
            ("v", "§R", "1.2"),
            ("w", "§R", "0.9"),
            ("z", "§E", entry),
        ];
        let (passed, local) = all.split_at(self.rng.usize(..=all.len()));
        let parameters: String = passed.iter().map(|(name, ty, _)| format!("{name}: {ty}, ")).collect();
        let arguments: String = passed.iter().map(|(_, _, value)| format!("{value}, ")).collect();
        let locals: String =
            local.iter().map(|(name, ty, value)| format!("let {name}: {ty} = {value};\n")).collect();

        let (body, state) = (self.body(riccati), if hidden { "State" } else { "Matrix2<§E>" });
        let mut function = format!(
            "#[{attribute}]\nfn body(t: §R, x: {state}, {parameters}q: Matrix2<§E>, table: &Table, \
             law: impl Fn(§R) -> §R) -> {state} {{\n{locals}{body}}}\n"
        );
        if self.rng.u8(..5) == 0 {
            // The fragment needs its invisible parentheses, and `$a` is not the body's `a`.
            let inside = function
                .replace("HALF", "($half * 1.0 * $a.abs())")
                .replace("let (mut a,", "let $a: §R = -1.0; let (mut a,");
            function = format!(
                "macro_rules! make {{ ($half:expr, $a:ident) => {{\n{inside}}} }}\nmake!(HALF - 0.25 + 0.25, a);\n"
            );
        }
        let (real, scalar) = (self.real, if self.complex { "Complex<§R>" } else { "§R" });
        let world = format!("{}_{real}", if self.complex { "complex" } else { "real" });
        let text = format!(
            "use crate::world::{world}::*;\ntype State = Matrix2<§E>;\n{function}\
             pub fn subject() -> Subject {{\n{judge}({scalar}, Body::new({arguments}Q, &TABLE, law), |t, x| body(t, x, {arguments}Q, &TABLE, law))\n}}\n"
        );
        let text = text.replace("§T::", "Matrix2::<§E>::").replace("§T", "Matrix2<§E>");
        let text =
            text.replace("§E::", if self.complex { "Complex::<§R>::" } else { "§R::" }).replace("§E", scalar);
        text.replace("§R", if aliased { "Real" } else { real })
    }

    fn body(&mut self, riccati: bool) -> String {
        let mut lines =
            vec!["let (mut a, mut b, mut m, mut k, mut f) = (t, p, q, q.transpose(), x);".to_owned()];
        for _ in 0..self.rng.usize(1..3) {
            let terms = match self.rng.u8(..3) {
                1 if !riccati => OTHER_TERMS,
                2 if !riccati && !self.complex => REAL_TERMS,
                _ => RICCATI_TERMS,
            };
            lines.extend([self.statement(2), self.pick(terms, 2)]);
        }
        if self.leaves > 0 && self.rng.u8(..25) == 0 {
            let count = if self.attribute == Attribute::Anadromic { 2 } else { OBSTACLES.len() };
            lines.insert(1, self.pick(&OBSTACLES[..count], 0));
        }
        lines.join("\n") + "\nf\n"
    }

    fn statement(&mut self, depth: usize) -> String {
        self.either(STATEMENTS, depth)
    }

    fn either(&mut self, forms: [&[&str]; 2], depth: usize) -> String {
        let makes_leaf = self.rng.u8(..100) < self.leaves;
        self.pick(forms[usize::from(makes_leaf)], depth)
    }

    /// One of the patterns, with its placeholders filled in to this depth.
    fn pick(&mut self, patterns: &[&str], depth: usize) -> String {
        let mut pieces = patterns[self.rng.usize(..patterns.len())].split('§');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let ((kind, rest), deeper) = (piece.split_at(1), depth > 0 && self.rng.u8(..3) > 0);
            text += &match kind {
                "Z" if self.complex && deeper => self.either(COMPLEX_FORMS, depth - 1),
                "Z" if self.complex => self.pick(COMPLEX_ENTRIES, 0),
                "S" | "Z" if deeper && !self.complex && self.rng.u8(..10) == 0 => {
                    self.pick(&SCALAR_FORMS[1][REAL_CUTS], depth - 1)
                }
                "S" | "Z" if deeper => self.either(SCALAR_FORMS, depth - 1),
                "S" | "Z" => self.either(SCALARS, 0),
                "M" if deeper => self.either(MATRIX_FORMS, depth - 1),
                "M" => self.either(MATRICES, 0),
                "B" if depth > 0 => [(); 2].map(|()| self.statement(depth - 1)).join(" "),
                "B" => String::new(),
                _ => format!("§{kind}"),
            };
            text += rest;
        }
        text
    }
}
