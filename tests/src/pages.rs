//! Compiles and runs every Rust block of the README, the docs and the attributes' documentation.

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {$(
        #[cfg(doctest)]
        #[doc = include_str!(concat!("../../", $path))]
        mod $name {}
    )*};
}

pages! {
    readme: "README.md",
    tutorial: "docs/tutorial/README.md",
    bodies: "docs/bodies.md",
    control: "docs/control.md",
    riccati: "docs/riccati.md",
    solving: "docs/solving.md",
    peer: "docs/peer.md",
    quadrature: "docs/quadrature.md",
    runge_kutta: "docs/runge-kutta.md",
    embedded: "docs/embedded.md",
    review: "docs/review.md",
    anadromic_attribute: "macros/docs/anadromic.md",
    runge_kutta_attribute: "macros/docs/runge_kutta.md",
    quadrature_attribute: "macros/docs/quadrature.md",
    peer_attribute: "macros/docs/peer.md",
}
