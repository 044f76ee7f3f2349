//! Seeded trackers with sinusoidal references, against the closed form that holds far from the end of the horizon.

use anadromic::ErrorKind;
use anadromic::prelude::*;
use anadromic::riccati::Lqr;
use fastrand::Rng;

/// ẍ = −stiffness·x − damping·ẋ + push·u, which is to follow x = size·sin(frequency·t + phase).
#[derive(Clone, Copy, Debug)]
struct Case {
    stiffness: f64,
    damping: f64,
    push: f64,
    /// The weights of the position, the speed and the input.
    weights: [f64; 3],
    size: f64,
    frequency: f64,
    phase: f64,
    rtol: f64,
}

impl Case {
    fn seeded(rng: &mut Rng, single: bool) -> Self {
        let mut power = |low: f64, high: f64| f64::from(10_f64.powf(low + (high - low) * rng.f64()) as f32);
        let mut or_zero = |low, high| power(low, high) * f64::from(power(-1.0, 1.0) > 1.0);
        let (stiffness, damping, speed) = (or_zero(-1.0, 0.5), or_zero(-1.0, 0.0), or_zero(-3.0, 0.0));
        let (push, position) = (power(-2.0, 2.0), power(-3.0, 3.0));
        let cheapness = if power(-1.0, 3.0) < 1.0 {
            power(0.0, if single { 12.0 } else { 28.0 })
        } else {
            power(0.0, 4.0)
        };
        Self {
            stiffness,
            damping,
            push,
            weights: [position, speed * position, position * push * push / cheapness]
                .map(|weight| f64::from(weight as f32)),
            size: power(-3.0, 4.0),
            frequency: power(-0.7, 0.3),
            phase: power(-1.0, 0.8),
            rtol: if single { power(-5.0, -2.0) } else { power(-10.0, -3.0) },
        }
    }

    fn reference(&self, t: f64) -> Vector2<f64> {
        let (sine, cosine) = (self.frequency * t + self.phase).sin_cos();
        self.size * vector![sine, self.frequency * cosine]
    }

    /// The steady gain times `push`, from the closed loop s² + a₁·s + a₀ that the return difference gives.
    fn gain(&self) -> Vector2<f64> {
        let (Self { stiffness: k, damping: c, .. }, [position, speed]) = (*self, self.authority());
        let first = position / ((k * k + position).sqrt() + k);
        vector![first, (2.0 * first + speed) / ((c * c + 2.0 * first + speed).sqrt() + c)]
    }

    fn authority(&self) -> [f64; 2] {
        [0, 1].map(|i| self.weights[i] * self.push * self.push / self.weights[2])
    }

    /// The input on the reference: that of the best periodic motion, and the feedback of the distance from it.
    fn input(&self, t: f64) -> f64 {
        let (w, [position, speed]) = (self.frequency, self.authority());
        let plant = Complex::new(self.stiffness - w * w, self.damping * w);
        let lag = plant.norm_sqr() / (plant.norm_sqr() + position + speed * w * w);
        let motion = Complex::from_polar(self.size, w * t + self.phase);
        ((plant * motion).im * (1.0 - lag) - lag * self.gain().dot(&self.reference(t))) / self.push
    }

    /// A time in which the slowest mode of the closed loop forgets the end of the horizon.
    fn memory(&self) -> f64 {
        let (a0, a1) = (self.stiffness + self.gain().x, self.damping + self.gain().y);
        (-self.rtol.ln() + 6.0 + a0.max(1.0).ln()) / (0.5 * a1).min(a0 / a1)
    }
}

macro_rules! inputs {
    ($real:ident, $case:expr, $times:expr, $end:expr, $atol:expr) => {{
        let (case, [position, speed, input]) = ($case, $case.weights.map(|weight| weight as $real));
        let a = matrix![0.0, 1.0; -case.stiffness as $real, -case.damping as $real];
        let lqr = Lqr::new(a, vector![0.0, case.push as $real], matrix![position, 0.0; 0.0, speed], input);
        let reference = move |t: $real| case.reference(t.into()).map(|x| x as $real);
        let tolerance = Tolerance::new(case.rtol as $real, $atol as $real);
        let tracker = lqr.into_tracker(0.0, $end as $real, Matrix2::zeros(), reference, tolerance);
        $times.map(|t| Ok(f64::from(tracker.as_ref().map_err(|error| *error)?.input(t as $real, &reference(t as $real))?.x)))
    }};
}

/// Tries so many seeds, each at 200 times.
pub fn sweep(seeds: u64) {
    let (mut faults, mut refused) = (Vec::new(), 0);
    for seed in 0..seeds {
        let (mut rng, single) = (Rng::with_seed(seed), seed % 2 == 1);
        let case = Case::seeded(&mut rng, single);
        let times: [f64; 200] = std::array::from_fn(|_| f64::from(rng.f32() * 7.0 / case.frequency as f32));
        let (end, size) = (
            7.5 / case.frequency + case.memory(),
            times.map(|t| case.input(t).abs()).into_iter().fold(0.0, f64::max),
        );
        let atol = case.rtol * size * rng.f64();
        let found: [Result<f64, anadromic::Error>; 200] =
            if single { inputs!(f32, case, times, end, atol) } else { inputs!(f64, case, times, end, atol) };

        // Rounding the state, the frequency or the phase moves the error, and the input by the gain times that.
        let (rounding, angle) =
            (0.5 * if single { f32::EPSILON.into() } else { f64::EPSILON }, 7.0 + case.phase);
        let movement =
            rounding * (1.0 + angle) * case.size * case.gain().dot(&vector![1.0, case.frequency]) / case.push;
        let allowed = (30.0 * (atol + case.rtol * size)).max((100.0 * movement).min(0.1 * size));
        let is_ill_conditioned = movement > 0.1 * (atol + case.rtol * size);
        let fault = times.iter().zip(&found).find(|&(&t, found)| match found {
            Ok(input) => (input - case.input(t)).abs() > allowed,
            Err(error) => !(is_ill_conditioned && error.kind() == ErrorKind::ToleranceTooSmall),
        });
        refused += u64::from(found.iter().any(Result::is_err));
        faults.extend(fault.map(|(&t, found)| {
            format!("seed {seed}, {case:?}: {found:?} for {:e} ± {allowed:.1e}", case.input(t))
        }));
    }
    assert!(
        faults.is_empty() && 10 * refused <= seeds,
        "{refused} refused, {} faults:\n{}",
        faults.len(),
        faults.join("\n")
    );
}

#[test]
fn the_input_keeps_the_promise() {
    sweep(24);
}
