//! The tables of the run-time-sized solvers, as tokens.

use proc_macro2::TokenStream;
use quote::quote;

use crate::emit::Numbers;
use crate::method::classical::{self, Bdf, Rosenbrock};
use crate::method::linear;
use crate::method::peer::{ByRatio, Form, MOST_STAGES, Peer};
use crate::model::Precision;

const PRINT: Numbers = Numbers::slices(Precision::Double);

/// Expands `stiff_schemes!()` to constants of the types that the runtime declares beside the call.
pub fn expand() -> TokenStream {
    tables().unwrap_or_else(|| quote!(compile_error!("a built-in table fails its order conditions");))
}

fn tables() -> Option<TokenStream> {
    let family = |form| -> Option<Vec<_>> {
        (1..=MOST_STAGES).map(|stages| peer(&Peer::named(form, stages)?)).collect()
    };
    let (implicit, linearly_implicit) = (family(Form::Implicit)?, family(Form::Rosenbrock)?);
    let trapezoid = peer(&classical::trapezoid()?)?;
    let bdf = (1..=Bdf::HIGHEST_ORDER).map(Bdf::new).map(|Bdf { alpha, beta }| {
        let (alpha, beta) = (PRINT.list(&alpha), PRINT.number(&beta));
        quote!(BdfTable { alpha: #alpha, beta: #beta })
    });
    let (ros1, ros2, ros4) = (rosenbrock(1)?, rosenbrock(2)?, rosenbrock(4)?);
    Some(quote! {
        pub static PEER: &[PeerTable] = &[#(#implicit),*];
        pub static ROS_PEER: &[PeerTable] = &[#(#linearly_implicit),*];
        pub static TRAPEZOID: PeerTable = #trapezoid;
        pub static BDF: &[BdfTable] = &[#(#bdf),*];
        pub static ROS1: RosenbrockTable = #ros1;
        pub static ROS2: RosenbrockTable = #ros2;
        pub static ROS4: RosenbrockTable = #ros4;
    })
}

fn peer(method: &Peer) -> Option<TokenStream> {
    let inverse = linear::inverse(&method.g)?;
    let (order, c, g, g_hat) =
        (method.order, PRINT.list(&method.c), PRINT.rows(&method.g), PRINT.rows(&inverse));
    let [a, b, b_hat] = [&method.a, &method.b, &method.b.times(&inverse)].map(by_ratio);
    Some(quote!(PeerTable { order: #order, c: #c, g: #g, g_hat: #g_hat, a: #a, b: #b, b_hat: #b_hat }))
}

fn rosenbrock(order: usize) -> Option<TokenStream> {
    let Rosenbrock { order, gamma, nodes, a, c, d, m, e } = Rosenbrock::of_order(order)?;
    let (gamma, a, c) = (PRINT.number(&gamma), PRINT.rows(&a), PRINT.rows(&c));
    let [nodes, d, m, e] = [nodes, d, m, e].map(|numbers| PRINT.list(&numbers));
    Some(
        quote!(RosenbrockTable { order: #order, gamma: #gamma, nodes: #nodes, a: #a, c: #c, d: #d, m: #m, e: #e }),
    )
}

fn by_ratio(ByRatio { lowest, terms }: &ByRatio) -> TokenStream {
    let terms = terms.iter().map(|term| PRINT.rows(term));
    quote!(ByRatio { lowest: #lowest, terms: &[#(#terms),*] })
}
