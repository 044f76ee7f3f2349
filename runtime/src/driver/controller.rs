//! From error estimates to step sizes.

use crate::scalar::{Real, larger, smaller};

/// Gustafsson's predictive controller: it also reads the trend of the last two errors, and so
/// shortens steps ahead of a hard stretch instead of failing every other one.
pub(super) struct Controller<R> {
    /// The length of the last accepted step, and the ratio that its error alone asked for.
    accepted: Option<(R, R)>,
    just_rejected: bool,
}

impl<R: Real> Controller<R> {
    pub fn new() -> Self {
        Self { accepted: None, just_rejected: false }
    }

    /// The ratio of the next step to an accepted one.
    pub fn accept(&mut self, length: R, error: R, power: u32) -> R {
        let plain = Self::ratio(error, power);
        let mut ratio = plain;
        if let Some((last_length, last_plain)) = self.accepted {
            ratio *= smaller(R::one(), length / last_length * plain / last_plain);
        }
        // An error far below the tolerance says little about the trend.
        self.accepted = Some((length, smaller(plain, Self::ratio(R::of(0.01), power))));
        let most = if self.just_rejected { R::one() } else { R::of(8.0) };
        self.just_rejected = false;
        smaller(larger(ratio, R::of(0.2)), most)
    }

    /// The ratio of the next try to a step that was too inaccurate.
    pub fn reject(&mut self, error: R, power: u32) -> R {
        self.fail();
        let least = R::of(0.1);
        if error.is_finite() { larger(Self::ratio(error, power), least) } else { least }
    }

    /// Notes a step that could not be computed.
    pub fn fail(&mut self) {
        self.just_rejected = true;
    }

    #[cfg_attr(target_os = "none", inline(never))]
    fn ratio(error: R, power: u32) -> R {
        R::of(0.9) / larger(error, R::of(1e-30)).rough_root(power)
    }
}
