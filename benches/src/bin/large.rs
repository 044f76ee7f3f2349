//! Our versions of Benner and Lang, Tables 3 to 5, the growth of the default method with n, and public models.
//!
//! Arguments choose among `targets`, `3`, `4`, `5`, `growth` and `public`; with none, all run. Table 3 needs the
//! steel profile with n = 371, as A.mtx, B.mtx, C.mtx and E.mtx in the folder `$ANADROMIC_DATA/rail371`.

use std::error::Error;
use std::f64::consts::PI;
use std::path::PathBuf;
use std::time::Instant;

use anadromic::dre::{
    Equation, LowRank, MatFile, MatrixMarket, Method, Plan, Solution, Sparse, convection_diffusion,
};
use anadromic::prelude::{DMatrix, Tolerance};
use anadromic_benches::{print_head, relative_error};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// The paper's seconds in Tables 3, 4 and 5, in the order of `Method::all`.
const PAPER: [[u32; 21]; 3] = [
    [
        1628, 1348, 1228, 1179, 806, 1028, 1001, 1240, 1203, 1551, 1635, 2816, 3269, 606, 702, 892, 1088,
        610, 699, 883, 1089,
    ],
    [25, 23, 23, 23, 13, 49, 62, 29, 29, 27, 52, 85, 109, 11, 22, 33, 45, 13, 26, 37, 52],
    [
        1260, 1038, 871, 813, 1108, 5779, 10572, 793, 796, 1240, 1322, 2069, 2653, 583, 561, 741, 913, 584,
        543, 647, 887,
    ],
];

/// The folders under `$ANADROMIC_DATA/public`, and the horizons of their reference gains.
const PUBLIC: [(&str, &[f64]); 6] = [
    ("LF10", &[0.01, 1.0]),
    ("building", &[1.0, 20.0]),
    ("CDplayer", &[0.01, 1.0, 20.0]),
    ("iss", &[1.0, 20.0, 500.0]),
    ("beam", &[1.0, 20.0, 500.0]),
    ("rail_1357", &[4500.0]),
];

struct Problem {
    name: &'static str,
    equation: Equation<'static, Sparse>,
    x0: LowRank,
    t1: f64,
    /// The paper's number of steps.
    steps: usize,
    /// A plan whose error is far below those of the table.
    reference: Plan<'static>,
}

fn within(rtol: f64) -> Plan<'static> {
    Plan::tolerance(Tolerance::new(rtol, 0.0))
}

fn data(name: &str) -> Outcome<PathBuf> {
    Ok(PathBuf::from(std::env::var_os("ANADROMIC_DATA").ok_or("ANADROMIC_DATA is not set")?).join(name))
}

impl Problem {
    fn steel_profile() -> Outcome<Self> {
        let folder = data("rail371")?;
        let read = |name| MatrixMarket::read(folder.join(name));
        let (c, e) = (read("C.mtx")?.dense()?, read("E.mtx")?);
        let l = e.dense()?.transpose().lu().solve(&c.transpose()).ok_or("E is singular")?;
        let x0 = LowRank { l, d: DMatrix::identity(c.nrows(), c.nrows()) / 100.0 };
        let equation =
            Equation::riccati(read("A.mtx")?.sparse()?, read("B.mtx")?.dense()?, c).mass(e.sparse()?);
        Ok(Self {
            name: "steel profile, n = 371",
            equation,
            x0,
            t1: 4500.0,
            steps: 400,
            reference: within(1e-11),
        })
    }

    fn time_varying() -> Outcome<Self> {
        let (a, b, c) = convection_diffusion(9, [20.0, 5.0])?;
        let equation = Equation::riccati(a, b, c).scale(|t| 1.0 + 0.75 * (8.0 * PI * t).sin());
        let (name, reference) =
            ("time-varying convection, n = 81", Plan::steps(3200).method(Method::Peer(4)));
        Ok(Self { name, equation, x0: LowRank::zeros(81), t1: 0.5, steps: 800, reference })
    }

    fn convection(points: usize) -> Outcome<Self> {
        let (a, b, c) = convection_diffusion(points, [50.0, 10.0])?;
        let (equation, x0) = (Equation::riccati(a, b, c), LowRank::zeros(points * points));
        Ok(Self { name: "convection, n = 2025", equation, x0, t1: 0.3, steps: 480, reference: within(1e-10) })
    }

    /// The solution, with the gain at a tenth of the interval if `early`, and the seconds that it took.
    fn solve(&self, plan: Plan, early: bool) -> Outcome<(Solution<LowRank>, f64)> {
        let (start, times) = (Instant::now(), [self.t1 / 10.0]);
        let plan = plan.gains_at(if early { &times } else { &[] });
        Ok((self.equation.solve(0.0, self.t1, self.x0.clone(), plan)?, start.elapsed().as_secs_f64()))
    }

    /// Prints a row for each plan, which ends with the paper's time.
    fn table<'a>(&self, plans: impl IntoIterator<Item = (Plan<'a>, Option<u32>)>) -> Outcome {
        let (exact, _) = self.solve(self.reference, true)?;
        print_head(&[self.name, "Steps", "Gain error at T/10", "at T", "Rank", "Time (s)", "Paper (s)"]);
        for (plan, paper) in plans {
            let (end, seconds) = self.solve(plan, true)?;
            let early = relative_error(end.gains[0].as_slice(), exact.gains[0].as_slice());
            let last = relative_error(end.gain.as_slice(), exact.gain.as_slice());
            let (method, rank) = (end.method, end.x.rank());
            let steps = if method == Method::Projection { "–".into() } else { end.stats.steps.to_string() };
            let paper = paper.map_or("–".into(), |seconds| seconds.to_string());
            println!("| {method} | {steps} | {early:.1e} | {last:.1e} | {rank} | {seconds:.2} | {paper} |");
        }
        Ok(())
    }

    /// The paper's methods that are `wanted`, then the default one.
    fn compare(&self, paper: [u32; 21], wanted: impl Fn(Method) -> bool) -> Outcome {
        let rows = Method::all().zip(paper).filter(|(method, _)| wanted(*method));
        let rows = rows.map(|(method, seconds)| (Plan::steps(self.steps).method(method), Some(seconds)));
        self.table(rows.chain([(within(1e-8), None)]))
    }
}

/// The most memory that the process has held since the last call, where Linux tells it.
fn peak_megabytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    std::fs::write("/proc/self/clear_refs", "5").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some(kilobytes.parse::<u64>().ok()? * 1024 / 1_000_000)
}

fn growth() -> Outcome {
    print_head(&["n", "Method", "Error estimate", "Rank", "Factorisations", "Time (s)", "Memory (MB)"]);
    for points in [45, 100, 316] {
        peak_megabytes();
        let (end, seconds) = Problem::convection(points)?.solve(within(1e-8), false)?;
        let memory = peak_megabytes().map_or("–".into(), |megabytes| megabytes.to_string());
        let Solution { method, error_estimate, x, stats, .. } = end;
        let (n, rank, factorisations) = (points * points, x.rank(), stats.factorisations);
        println!(
            "| {n} | {method} | {error_estimate:.1e} | {rank} | {factorisations} | {seconds:.2} | {memory} |"
        );
    }
    Ok(())
}

/// Solves a public model to each horizon, and compares with the gain in its folder.
fn public_model(name: &str, horizons: &[f64]) -> Outcome {
    let folder = data("public")?.join(name);
    let read = |name: &str| -> Outcome<MatrixMarket> {
        let path = folder.join(format!("{name}.mtx"));
        Ok(if path.exists() {
            MatrixMarket::read(path)?
        } else {
            MatFile::read(folder.join("model.mat"))?.matrix(name)?
        })
    };
    let (a, b) = (read("A")?.sparse()?, read("B")?.dense()?);
    let (n, mut equation) = (b.nrows(), Equation::riccati(a, b, read("C")?.dense()?));
    if let Ok(e) = read("E") {
        equation = equation.mass(e.sparse()?);
    }
    for &horizon in horizons {
        let (exact, start) = (read(&format!("K_t{horizon}"))?.dense()?, Instant::now());
        let end = equation.solve(0.0, horizon, LowRank::zeros(n), within(1e-8))?;
        let (seconds, error) =
            (start.elapsed().as_secs_f64(), relative_error(end.gain.as_slice(), exact.as_slice()));
        println!("| {name} | {n} | {horizon} | {seconds:.2} | {error:.0e} |");
    }
    Ok(())
}

fn public_models() {
    print_head(&["Model", "States", "Horizon", "Time (s)", "Gain error"]);
    for (name, horizons) in PUBLIC {
        if let Err(why) = public_model(name, horizons) {
            println!("{name} has no result: {why}");
        }
    }
}

fn main() -> Outcome {
    let mut parts: Vec<String> = std::env::args().skip(1).collect();
    if parts.is_empty() {
        parts = ["growth", "3", "4", "5", "public"].map(String::from).into();
    }
    let with_steel_profile = |wanted: fn(Method) -> bool| match Problem::steel_profile() {
        Ok(problem) => problem.compare(PAPER[0], wanted),
        Err(why) => {
            println!("\nThe steel profile is skipped: {why}");
            Ok(())
        }
    };
    for part in parts {
        match part.as_str() {
            "3" => with_steel_profile(|_| true)?,
            "4" => Problem::time_varying()?.compare(PAPER[1], |_| true)?,
            "5" => Problem::convection(45)?.compare(PAPER[2], |_| true)?,
            "growth" => growth()?,
            "public" => public_models(),
            "targets" => {
                growth()?;
                with_steel_profile(|method| method == Method::RosPeer(3))?;
                Problem::convection(45)?.compare(PAPER[2], |method| method == Method::RosPeer(3))?;
            }
            _ => return Err(format!("`{part}` is not one of targets, 3, 4, 5, growth and public").into()),
        }
    }
    Ok(())
}
