//! Right-hand sides of stage equations, kept as sums of terms until a form evaluates them.
//!
//! Like terms are merged, and that alone gives the factors of Benner and Lang, section 3: each stage
//! value enters once, with the columns [EᵀL, ǍᵀL]. If A is constant, the products with A in
//! R(X) − J(X) cancel, and with them half of those columns, as in (22) and (27).

use alloc::rc::Rc;
use alloc::vec::Vec;

use super::Dense;
use super::system::{Frozen, Operator, System};

/// Weights, each of which belongs to a system.
pub type Weights<M> = Vec<(Rc<System<M>>, f64)>;

/// A symmetric n×n matrix, as a sum of terms.
pub struct Sum<M, X> {
    pub blocks: Vec<Terms<M, X>>,
    /// Of CᵀC.
    sources: Weights<M>,
    squares: Vec<(f64, Dense)>,
}

/// The terms in one matrix X.
pub struct Terms<M, X> {
    pub x: Rc<X>,
    /// Of EᵀXE.
    pub mass: f64,
    /// Of AᵀXE + EᵀXA.
    pub drifts: Weights<M>,
    /// Of EᵀXBBᵀXE.
    quadratics: Weights<M>,
    /// Of EᵀXB·kᵀ + k·BᵀXE, where k is the operator's feedback.
    coupling: f64,
}

/// The terms that have few columns whatever the form: Σ w·UUᵀ, and kVᵀ + Vkᵀ for the operator's k.
pub struct NarrowTerms {
    pub squares: Vec<(f64, Dense)>,
    pub partner: Option<Dense>,
}

fn add<M>(weights: &mut Weights<M>, system: &Rc<System<M>>, weight: f64) {
    match weights.iter_mut().find(|(known, _)| Rc::ptr_eq(known, system)) {
        Some((_, sum)) => *sum += weight,
        None => weights.push((system.clone(), weight)),
    }
    weights.retain(|(_, sum)| *sum != 0.0);
}

impl<M, X> Sum<M, X> {
    pub fn new() -> Self {
        Self { blocks: Vec::new(), sources: Vec::new(), squares: Vec::new() }
    }

    /// Adds weight·EᵀXE.
    pub fn mass(&mut self, weight: f64, x: &Rc<X>) {
        self.block(x).mass += weight;
    }

    /// Adds weight·R(t, X).
    pub fn riccati(&mut self, weight: f64, at: &Frozen<M>, x: &Rc<X>) {
        self.source(weight, at);
        let block = self.block(x);
        add(&mut block.drifts, &at.system, weight * at.scale);
        add(&mut block.quadratics, &at.system, -weight);
    }

    /// Adds weight·J(X), for the operator that the sum will be solved with.
    pub fn jacobian(&mut self, weight: f64, operator: &Operator<M>, x: &Rc<X>) {
        let block = self.block(x);
        add(&mut block.drifts, &operator.at.system, weight * operator.at.scale);
        block.coupling -= weight;
    }

    /// Adds weight·CᵀC.
    pub fn source(&mut self, weight: f64, at: &Frozen<M>) {
        add(&mut self.sources, &at.system, weight);
    }

    /// Adds weight·UUᵀ.
    pub fn square(&mut self, weight: f64, u: Dense) {
        self.squares.push((weight, u));
    }

    fn block(&mut self, x: &Rc<X>) -> &mut Terms<M, X> {
        let index = self.blocks.iter().position(|block| Rc::ptr_eq(&block.x, x)).unwrap_or(self.blocks.len());
        if index == self.blocks.len() {
            let (drifts, quadratics) = (Vec::new(), Vec::new());
            self.blocks.push(Terms { x: x.clone(), mass: 0.0, drifts, quadratics, coupling: 0.0 });
        }
        &mut self.blocks[index]
    }

    /// Everything but the blocks' mass and drifts. The partner is Kₖ,ᵢ of (20).
    pub fn narrow(&self, feedback: impl Fn(&X, &Dense) -> Dense, operator: &Operator<M>) -> NarrowTerms {
        let mut squares = self.squares.clone();
        squares.extend(self.sources.iter().map(|(system, weight)| (*weight, system.ct.clone())));
        let mut partner: Option<Dense> = None;
        for Terms { x, quadratics, coupling, .. } in &self.blocks {
            squares.extend(quadratics.iter().map(|(system, weight)| (*weight, feedback(x, &system.b))));
            if *coupling != 0.0 {
                let term = feedback(x, &operator.at.system.b) * *coupling;
                partner = Some(if let Some(sum) = partner { sum + term } else { term });
            }
        }
        NarrowTerms { squares, partner }
    }
}

impl<M, X> Clone for Sum<M, X> {
    fn clone(&self) -> Self {
        let block = |block: &Terms<M, X>| Terms {
            x: block.x.clone(),
            drifts: block.drifts.clone(),
            quadratics: block.quadratics.clone(),
            ..*block
        };
        let blocks = self.blocks.iter().map(block).collect();
        Self { blocks, sources: self.sources.clone(), squares: self.squares.clone() }
    }
}
