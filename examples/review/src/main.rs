//! Uses a solver that build.rs wrote out.

include!(concat!(env!("OUT_DIR"), "/solvers.rs"));

fn variance_at(t: f64) -> Result<f64, anadromic::Error> {
    Ok(Variance::new(4.0).solve(0.0, t, 0.0, Tolerance::new(1e-10, 1e-12))?.x)
}

fn main() -> Result<(), anadromic::Error> {
    println!("p(1) = {}, by the solver in {}/solvers.rs", variance_at(1.0)?, env!("OUT_DIR"));
    Ok(())
}

#[test]
fn the_written_solver_follows_the_closed_form() {
    assert!((variance_at(1.0).unwrap() - 2.0 * 2.0_f64.tanh()).abs() < 1e-9);
}
