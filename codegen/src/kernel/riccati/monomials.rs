//! An expression as a polynomial in the entries of the state.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use crate::symbolic::{Graph, Id, Node, Symbol};

/// The factors of a monomial of degree 2 or less, in increasing order.
pub type Monomial = [Option<Id>; 2];
type Polynomial = Rc<BTreeMap<Monomial, Id>>;

/// Expands expressions, and drops the monomials past a degree.
pub struct Monomials {
    degree: usize,
    known: HashMap<Id, Polynomial>,
}

impl Monomials {
    pub fn up_to(degree: usize) -> Self {
        Self { degree, known: HashMap::new() }
    }

    /// The coefficient of a monomial. It means nothing if the expression is not a polynomial.
    pub fn coefficient(&mut self, graph: &mut Graph, id: Id, mut monomial: Monomial) -> Id {
        monomial.sort_unstable();
        self.expand(graph, id).get(&monomial).copied().unwrap_or(Id::ZERO)
    }

    /// For slope·x + constant, with one entry x of the state: the index of x, the slope, and the constant.
    pub fn affine(&mut self, graph: &mut Graph, id: Id) -> Option<(usize, Id, Id)> {
        let polynomial = self.expand(graph, id);
        match polynomial.iter().take(3).collect::<Vec<_>>()[..] {
            [([None, None], &constant), (&[None, Some(x)], &slope)] => match graph.node(x) {
                Node::Symbol(Symbol::State(entry)) => Some((entry, slope, constant)),
                _ => None,
            },
            _ => None,
        }
    }

    fn expand(&mut self, graph: &mut Graph, id: Id) -> Polynomial {
        if let Some(known) = self.known.get(&id) {
            return known.clone();
        }
        let polynomial = match graph.node(id) {
            _ if !graph.dependence(id).state => BTreeMap::from([([None, None], id)]),
            Node::Symbol(Symbol::State(_)) => BTreeMap::from([([None, Some(id)], Id::ONE)]),
            Node::Neg(a) => {
                self.expand(graph, a).iter().map(|(&monomial, &c)| (monomial, graph.neg(c))).collect()
            }
            Node::Div(a, b) if !graph.dependence(b).state => {
                self.expand(graph, a).iter().map(|(&monomial, &c)| (monomial, graph.div(c, b))).collect()
            }
            node @ (Node::Add(a, b) | Node::Sub(a, b)) => {
                let mut sum = BTreeMap::clone(&self.expand(graph, a));
                for (&monomial, &c) in self.expand(graph, b).iter() {
                    let slot = sum.entry(monomial).or_insert(Id::ZERO);
                    *slot =
                        if matches!(node, Node::Add(..)) { graph.add(*slot, c) } else { graph.sub(*slot, c) };
                }
                sum
            }
            Node::Mul(a, b) => self.product(graph, a, b),
            _ => BTreeMap::new(),
        };
        self.known.entry(id).or_insert(Rc::new(polynomial)).clone()
    }

    fn product(&mut self, graph: &mut Graph, a: Id, b: Id) -> BTreeMap<Monomial, Id> {
        let (left, right, mut product) = (self.expand(graph, a), self.expand(graph, b), BTreeMap::new());
        let degree = |monomial: &Monomial| monomial.iter().flatten().count();
        for (first, &x) in left.iter() {
            // Monomials are sorted by degree.
            for (second, &y) in
                right.iter().take_while(|(second, _)| degree(first) + degree(second) <= self.degree)
            {
                let mut factors = [first[0], first[1], second[0], second[1]];
                factors.sort_unstable();
                let (term, slot) =
                    (graph.mul(x, y), product.entry([factors[2], factors[3]]).or_insert(Id::ZERO));
                *slot = graph.add(*slot, term);
            }
        }
        product
    }
}
