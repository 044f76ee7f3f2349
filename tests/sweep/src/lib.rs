//! The promise of `Ok`, tried on seeded Riccati problems and on collections with reference values.
//!
//! If rounding the data moves the answer by much less than the tolerance, `solve` must give it
//! within 30 tolerances. Otherwise it must give it within 100 times that movement and within 10%,
//! or give an error. Errors are measured against the largest entry.

mod algebraic;
mod big;
pub mod collections;
mod generate;
#[cfg(feature = "generated")]
pub mod generated;
mod judge;
mod problem;
mod series;
mod verdict;

pub use generate::HARSH;
pub use judge::judge;
pub use problem::{Call, Kind, Mould, Problem};
pub use verdict::Verdict;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slice_of_the_sweep_keeps_the_promise() {
        for seed in 0..60 {
            let problem = Problem::seeded(seed);
            let (verdict, distances) = judge(&problem, &problem.solve());
            assert!(!verdict.is_fault(), "seed {seed}: {verdict:?}, {distances:?}");
        }
    }

    /// Defective modes on the imaginary axis, and unstable solutions that only exact zeros keep.
    #[test]
    #[ignore = "long"]
    fn long_exact_flows_are_right_or_refused() {
        for seed in [12585, 27620, 29530, 36455, 42286, 70052] {
            let problem = Problem::seeded(seed);
            assert_ne!(judge(&problem, &problem.solve()).0, Verdict::Wrong, "seed {seed}");
        }
    }

    /// The solution is unstable, and any rounding tips it toward another. Both solutions of the second pass
    /// then end there, and agree.
    #[test]
    #[ignore = "long"]
    fn solution_that_rounding_tips_over_is_refused() {
        for motion in 0..8 {
            let problem = Problem::seeded(72152).with_motion(motion);
            let found = problem.solve();
            assert_eq!(judge(&problem, &found).0, Verdict::Refused, "motion {motion}");
            assert_eq!(found.unwrap_err().kind(), anadromic::ErrorKind::ToleranceTooSmall);
        }
    }

    /// Precise sensors that turn. One small correction of Newton's method is followed by a large one.
    #[test]
    #[ignore = "long"]
    fn stages_are_solved_until_the_slow_modes_have_settled() {
        for seed in [36031, 69036, 83758] {
            let problem = Problem::seeded(seed);
            assert_eq!(judge(&problem, &problem.solve()).0, Verdict::Right, "seed {seed}");
        }
    }

    /// The filter's quadratic term is huge only by its errors, which must not pass for a pole nearby.
    #[test]
    #[ignore = "long"]
    fn cancelling_terms_do_not_excuse_an_error() {
        let problem = Problem::seeded(3695);
        match problem.solve() {
            Err(error) => assert_eq!(error.kind(), anadromic::ErrorKind::ToleranceTooSmall),
            found => assert_eq!(judge(&problem, &found).0, Verdict::Right),
        }
    }
}
