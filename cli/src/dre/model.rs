//! The model and the initial value, from files or built in.

use std::fmt::Display;
use std::io;
use std::path::PathBuf;

use anadromic::dre::{Equation, LowRank, MatFile, MatrixMarket, Sparse, convection_diffusion};
use anadromic::nalgebra::DMatrix;
use clap::Args;

use crate::text::{Failure, finite, remark};

/// The solver has dense matrices of the square of the number of inputs, outputs or initial columns.
const WIDEST: usize = 10_000;

#[derive(Args)]
#[group(id = "model")]
pub struct Arguments {
    /// A .mat file of version 5 to 7 with A and C, and B and E if the model has them
    #[arg(long = "model", value_name = "FILE.mat", conflicts_with_all = ["a", "grid", "convection"])]
    file: Option<PathBuf>,
    /// A, n by n, as a Matrix Market file, which may be packed by gzip
    #[arg(long, value_name = "A.mtx", required_unless_present_any = ["file", "grid"], requires = "c")]
    a: Option<PathBuf>,
    /// B, n by m; without it the equation is a Lyapunov equation
    #[arg(long, value_name = "B.mtx")]
    b: Option<PathBuf>,
    /// C, q by n
    #[arg(long, value_name = "C.mtx")]
    c: Option<PathBuf>,
    /// The mass matrix E, n by n [default: the identity]
    #[arg(long, value_name = "E.mtx")]
    e: Option<PathBuf>,
    /// Solve the built-in convection-diffusion model on N by N points, in place of files
    #[arg(long, value_name = "N", conflicts_with_all = ["a", "b", "c", "e"])]
    grid: Option<usize>,
    /// The built-in model's velocity
    #[arg(long, value_name = "F1,F2", default_value = "50,10", conflicts_with = "a")]
    #[arg(value_parser = velocity, allow_hyphen_values = true)]
    convection: [f64; 2],
    /// L of the initial value LDL', n by r [default: X is zero]
    #[arg(long, value_name = "L.mtx")]
    l0: Option<PathBuf>,
    /// D of the initial value, r by r [default: the identity]
    #[arg(long, value_name = "D.mtx", requires = "l0")]
    d0: Option<PathBuf>,
}

fn velocity(text: &str) -> Result<[f64; 2], &'static str> {
    let (f1, f2) = text.split_once(',').ok_or("expected two numbers with a comma between")?;
    Ok([finite(f1)?, finite(f2)?])
}

impl Arguments {
    pub fn load<'a>(&self) -> Result<(Equation<'a, Sparse>, LowRank), Failure> {
        let file = self.file.as_ref().map(MatFile::read).transpose()?;
        // A matrix with a file of its own takes the place of the model's.
        let matrix = |name, path: &Option<PathBuf>, is_needed| match &file {
            Some(file) if path.is_none() && (is_needed || file.contains(name)) => file.matrix(name).map(Some),
            _ => read(path),
        };
        let (a, c) = (matrix("A", &self.a, true)?, matrix("C", &self.c, true)?);
        let (b, e) = (matrix("B", &self.b, false)?, matrix("E", &self.e, false)?);
        if let (Some(path), None) = (&self.file, &b) {
            remark(format_args!("note: {} has no B, so this is a Lyapunov equation", path.display()));
        }
        let (n, equation) = match (a, c) {
            (Some(a), Some(c)) => (a.shape().0, equation(&a, b, &c, e)?),
            _ => {
                let (a, b, c) = convection_diffusion(self.grid.unwrap_or_default(), self.convection)?;
                (b.nrows(), Equation::riccati(a, b, c))
            }
        };
        Ok((equation, self.initial_value(n)?))
    }

    fn initial_value(&self, n: usize) -> Result<LowRank, Failure> {
        let Some(l) = read(&self.l0)? else { return Ok(LowRank::zeros(n)) };
        let l = tall("L", &l, n)?;
        let rank = l.ncols();
        let Some(d) = read(&self.d0)? else { return Ok(LowRank { l, d: DMatrix::identity(rank, rank) }) };
        expect(&d, d.shape() == (rank, rank), format_args!("D must be {rank} by {rank} to fit L"))?;
        Ok(LowRank { l, d: d.dense()? })
    }
}

fn equation<'a>(
    a: &MatrixMarket,
    b: Option<MatrixMarket>,
    c: &MatrixMarket,
    e: Option<MatrixMarket>,
) -> Result<Equation<'a, Sparse>, Failure> {
    let (n, columns) = a.shape();
    expect(a, columns == n && n > 0, "A must be square and not empty")?;
    let a = a.sparse()?;
    expect(c, c.shape().1 == n, format_args!("C must have {n} columns, as A has"))?;
    expect(c, c.shape().0 <= WIDEST, format_args!("C may have at most {WIDEST} rows"))?;
    let equation = match b {
        Some(b) => Equation::riccati(a, tall("B", &b, n)?, c.dense()?),
        None => Equation::lyapunov(a, c.dense()?),
    };
    // MATLAB's models have an empty E where it is the identity.
    let Some(e) = e.filter(|e| e.shape() != (0, 0)) else { return Ok(equation) };
    expect(&e, e.shape() == (n, n), format_args!("E must be {n} by {n}, as A is"))?;
    Ok(equation.mass(e.sparse()?))
}

fn read(path: &Option<PathBuf>) -> io::Result<Option<MatrixMarket>> {
    path.as_ref().map(MatrixMarket::read).transpose()
}

fn tall(name: &str, file: &MatrixMarket, n: usize) -> Result<DMatrix<f64>, Failure> {
    expect(file, file.shape().0 == n, format_args!("{name} must have {n} rows, as A has"))?;
    expect(file, file.shape().1 <= WIDEST, format_args!("{name} may have at most {WIDEST} columns"))?;
    Ok(file.dense()?)
}

fn expect(file: &MatrixMarket, fits: bool, rule: impl Display) -> Result<(), Failure> {
    if fits { Ok(()) } else { Err(format!("{file} does not fit: {rule}").into()) }
}
