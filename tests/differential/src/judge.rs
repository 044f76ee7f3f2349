//! Compares a model with its function: values, Jacobians, second derivatives, and the solver's own check.

use anadromic::prelude::Complex;

use crate::subject::{Entries, Field, Subject};

/// Times and states, in numbers that `f32` holds exactly. The last is on the real axis, where the cuts are.
const POINTS: [(f64, [(f64, f64); 4]); 3] = [
    (0.21875, [(0.40625, 0.25), (0.90625, -0.5), (-0.3125, 0.125), (0.59375, 0.75)]),
    (0.8125, [(-0.53125, -0.375), (0.09375, 0.625), (0.21875, 0.0625), (-1.09375, 0.5)]),
    (0.65625, [(-0.71875, 0.0), (0.34375, 0.0), (-0.15625, 0.0), (0.46875, 0.0)]),
];

#[derive(Debug, Default)]
pub struct Tally {
    pub bodies: usize,
    /// The bodies whose solver just calls the function.
    pub run: usize,
    pub read_values: usize,
    pub jacobians: usize,
    pub second_derivatives: usize,
    pub findings: Vec<String>,
}

impl Tally {
    pub fn judge(&mut self, seed: u64, subject: &Subject) {
        self.bodies += 1;
        let (Some(function), Some(model)) = (&subject.function, &subject.model) else {
            self.run += 1;
            return;
        };
        for (t, x) in POINTS {
            let x = x.map(|(re, im)| Complex::new(re, if subject.is_complex { im } else { 0.0 }));
            let (computed, read) = (function(t, &x), model(t, &x));
            if !size(&computed).is_finite() {
                continue;
            }
            let mut report = |what: &str| self.findings.push(format!("seed {seed} at t = {t}: {what}"));
            // Terms may cancel, so the function's size at a larger state counts too.
            let scale = 1.0
                + size(&computed)
                + Some(size(&function(t, &x.map(|entry| entry * 2.0))))
                    .filter(|size| size.is_finite())
                    .unwrap_or(0.0);
            let slack = if subject.epsilon > 1e-10 { 1e-3 } else { 1e-11 };
            if size(&read).is_nan() || distance(&read, &computed) > slack * scale {
                report(&format!("f is {read:?} for {computed:?}"));
            } else if subject.is_trusted.as_ref().is_some_and(|is_trusted| !is_trusted(t, &x)) {
                report("a false alarm");
            }
            self.read_values += 1;

            let near = |found: &Entries, expected: &Entries| {
                distance(found, expected) <= slack.sqrt() * (scale + size(expected))
            };
            for (j, column) in
                subject.jacobian.iter().flat_map(|jacobian| jacobian(t, &x).into_iter().enumerate())
            {
                let unit = [0, 1, 2, 3].map(|i| Complex::from(f64::from(i == j)));
                let Some(expected) = slope(subject, function, (t, &x), (0.0, &unit)) else { continue };
                self.jacobians += usize::from(j == 0);
                // The solvers take differences for an entry that is not finite, as that of √x at 0.
                if size(&column).is_finite() && !near(&column, &expected) {
                    report(&format!("column {j} of the Jacobian is {column:?} for {expected:?}"));
                }
            }
            if let Some((second, expected)) =
                subject.second.as_ref().zip(slope(subject, function, (t, &x), (1.0, &computed)))
            {
                self.second_derivatives += 1;
                if size(&second(t, &x)).is_finite() && !near(&second(t, &x), &expected) {
                    report(&format!("y″ is {:?} for {expected:?}", second(t, &x)));
                }
            }
        }
    }
}

/// The function's derivative in a direction by central differences, if two lengths of step agree on it.
fn slope(
    subject: &Subject,
    function: &Field<Entries>,
    (t, x): (f64, &Entries),
    (dt, dx): (f64, &Entries),
) -> Option<Entries> {
    let (step, agreement) = if subject.epsilon > 1e-10 { (2e-3, 1e-2) } else { (1e-5, 1e-6) };
    let difference = |h: f64| {
        let [ahead, behind] = [h, -h].map(|h| function(t + h * dt, &[0, 1, 2, 3].map(|i| x[i] + dx[i] * h)));
        [0, 1, 2, 3].map(|i| (ahead[i] - behind[i]) / (2.0 * h))
    };
    let [short, long] = [1.0, 3.0].map(|multiple| difference(multiple * step / (1.0 + size(dx))));
    let noise = subject.epsilon * size(&function(t, x)) * (1.0 + size(dx)) / step;
    (distance(&short, &long) + noise <= agreement * (1.0 + size(&short))).then_some(short)
}

fn size(entries: &Entries) -> f64 {
    entries.iter().map(|entry| entry.norm()).sum()
}

fn distance(a: &Entries, b: &Entries) -> f64 {
    size(&[0, 1, 2, 3].map(|i| a[i] - b[i]))
}
