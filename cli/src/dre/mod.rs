//! `anadromic dre`: a large Riccati or Lyapunov equation, from files to files.

mod formula;
mod model;
mod output;

use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anadromic::dre::{LowRank, Method, Plan, Progress, Solution};
use anadromic::{ErrorKind, Tolerance};
use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};

use crate::text::{Failure, finite, remark};
use formula::Formula;
use output::Output;

/// Above this error estimate, a result of equal steps comes with a warning.
const DOUBTFUL: f64 = 1e-2;

#[derive(Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "The equation is E'·dX/dt·E = C'C + A'XE + E'XA − E'XBB'XE, where ' transposes. At the final \
                  time, K.mtx holds the gain B'XE, and L.mtx and D.mtx the factors of X = LDL'.\n\n\
                  With no files: anadromic dre --grid 45 --t1 0.3 --out result"
)]
pub struct Arguments {
    #[command(flatten)]
    model: model::Arguments,
    /// Multiply A by a formula in t, such as "1 + 0.75*sin(8*pi*t)"
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    scale: Option<Formula>,
    /// Negate the left side, as in optimal control; then t0 is the later time
    #[arg(long)]
    backward: bool,
    /// The time at which X is given
    #[arg(long, value_name = "T", default_value_t = 0.0, value_parser = finite, allow_hyphen_values = true)]
    t0: f64,
    /// The final time
    #[arg(long, value_name = "T", value_parser = finite, allow_hyphen_values = true)]
    t1: f64,
    /// Take this many equal steps, with no error control
    #[arg(long, value_name = "N", conflicts_with = "tol")]
    steps: Option<usize>,
    /// The relative tolerance
    #[arg(long, default_value = "1e-8", value_parser = tolerance)]
    tol: f64,
    /// peer1-4, rospeer1-4, mrospeer1-4, bdf1-4, ros1, ros2, ros4, midpoint, trapezoid or projection
    ///
    /// With --steps the default is rospeer3. Otherwise it is projection, or rospeer4 where that fails.
    #[arg(long)]
    method: Option<Method>,
    /// Also write the gain at these times, as K_t<T>.mtx
    #[arg(long, value_name = "T,...", value_delimiter = ',', value_parser = finite, allow_hyphen_values = true)]
    gains_at: Vec<f64>,
    /// The folder for K.mtx, L.mtx and D.mtx
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    finite(text)
        .ok()
        .filter(|tol| (1e-12..1.0).contains(tol))
        .ok_or("expected at least 1e-12 and less than 1")
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let start = Instant::now();
    let (mut equation, x0) = arguments.model.load()?;
    if let Some(formula) = &arguments.scale {
        equation = equation.scale(|t| formula.at(t));
    }
    if arguments.backward {
        equation = equation.backward();
    }
    let output = Output::new(&arguments.out)?;
    let (t0, t1) = (arguments.t0, arguments.t1);
    if arguments.backward && t1 > t0 {
        remark(format_args!(
            "warning: with --backward, {t0} to {t1} is the unstable direction; \
             a regulator takes --t0 {t1} --t1 {t0}"
        ));
    } else if !arguments.backward && t1 < t0 {
        remark(format_args!("warning: without --backward, {t0} to {t1} is the unstable direction"));
    }

    const TICKS: u64 = 1000;
    let style = ProgressStyle::with_template("{bar:30} {percent:>3}%  {elapsed}  {msg}")?;
    let bar = ProgressBar::new(TICKS).with_style(style);
    bar.enable_steady_tick(Duration::from_millis(200));
    let show = |progress: Progress| {
        bar.set_message(format!("{} columns", progress.columns));
        bar.set_position((progress.fraction * TICKS as f64) as u64);
    };
    let plan = arguments.steps.map_or(Plan::tolerance(Tolerance::new(arguments.tol, 0.0)), Plan::steps);
    let plan = arguments.method.map_or(plan, |method| plan.method(method));
    let plan = plan.gains_at(&arguments.gains_at).on_progress(&show);
    let solution = equation.solve(t0, t1, x0, plan);
    bar.finish_and_clear();
    let solution = solution.map_err(|error| match (arguments.steps, error.kind()) {
        (Some(_), ErrorKind::NoConvergence | ErrorKind::NonFinite) if error.step() > 0 => {
            format!("{error}; take more steps, or use --tol in place of --steps")
        }
        _ => error.to_string(),
    })?;

    let files = [("K", &solution.gain), ("L", &solution.x.l), ("D", &solution.x.d)];
    let files = files.into_iter().map(|(name, matrix)| (format!("{name}.mtx"), matrix));
    let gains = arguments.gains_at.iter().map(|t| format!("K_t{t}.mtx")).zip(&solution.gains);
    output.replace(files.chain(gains).collect())?;
    if arguments.steps.is_some() && solution.error_estimate > DOUBTFUL {
        remark("warning: the steps may be too long; take more, or use --tol in place of --steps");
    }
    if arguments.steps.is_none() && arguments.method.is_none() && t0 != t1 {
        note_a_change_of_method(solution.method);
    }
    // The files are the result, so a closed pipe is no failure.
    let _ = writeln!(
        std::io::stdout(),
        "{}, time {:.2} s",
        summary(&solution, arguments.steps.is_some()),
        start.elapsed().as_secs_f64()
    );
    Ok(())
}

fn note_a_change_of_method(method: Method) {
    if method != Method::Projection {
        remark(format_args!(
            "note: {method} took the place of projection, since the solution could have a pole or \
             projection did not converge; --method projection tells which"
        ));
    }
}

fn summary(solution: &Solution<LowRank>, by_equal_steps: bool) -> String {
    let Solution { x, method, stats, error_estimate, .. } = solution;
    let steps =
        if *method == Method::Projection { String::new() } else { format!(", steps {}", stats.steps) };
    let caution =
        if by_equal_steps { " (of one step, not of the result; double --steps for that)" } else { "" };
    format!(
        "method {method}, n {}{steps}, factorisations {}\nrank {}, error estimate {error_estimate:.1e}{caution}",
        x.l.nrows(),
        stats.factorisations,
        x.rank()
    )
}
