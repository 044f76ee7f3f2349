//! Compiles and runs every Rust block of the README and the docs.

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {$(
        #[cfg(doctest)]
        #[doc = include_str!(concat!("../../", $path))]
        mod $name {}
    )*};
}

pages! {
    readme: "README.md",
    bodies: "docs/bodies.md",
    control: "docs/control.md",
    riccati: "docs/riccati.md",
    solving: "docs/solving.md",
    peer: "docs/peer.md",
    quadrature: "docs/quadrature.md",
    runge_kutta: "docs/runge-kutta.md",
    embedded: "docs/embedded.md",
    review: "docs/review.md",
}
