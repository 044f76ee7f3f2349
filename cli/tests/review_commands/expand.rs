use tempfile::TempDir;

use crate::run;

const FOUR: &str = r#"use anadromic::prelude::*;

/// Has poles.
#[anadromic(order = 6)]
fn bessel(t: f64, x: f64) -> f64 {
    t + x * x
}

mod inner {
    #[anadromic::runge_kutta(method = "rk4")]
    fn growth(_t: f32, y: f32) -> f32 { y * y }
}

fn main() {
    #[quadrature(method = "QL2")]
    fn decay(_t: f64, y: f64) -> f64 { -y * y }
    #[peer]
    fn forced(t: f64, y: f64) -> f64 { t.sin() - y }
}
"#;

/// A complaint names the file `model.rs`.
fn expand(contents: impl AsRef<[u8]>) -> Result<String, String> {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("model.rs");
    std::fs::write(&path, contents).unwrap();
    let path = path.to_str().unwrap();
    run(&["expand", path]).map_err(|complaint| complaint.replace(path, "model.rs"))
}

fn as_windows_saves(text: &str) -> String {
    format!("\u{feff}{}", text.replace('\n', "\r\n"))
}

#[test]
fn every_solver_is_printed_in_order_below_its_cost() {
    let text = expand(FOUR).unwrap();
    let mut rest = text.as_str();
    for name in ["Bessel", "Growth", "Decay", "Forced"] {
        let (before, after) = rest.split_once(&format!("\nstruct {name}")).expect(name);
        assert!(before.lines().any(|line| line.starts_with("///") && line.contains(" operation")), "{name}");
        rest = after;
    }
}

#[test]
fn a_byte_order_mark_and_carriage_returns_change_nothing() {
    assert_eq!(expand(as_windows_saves(FOUR)).unwrap(), expand(FOUR).unwrap());
}

#[test]
fn a_mistake_is_given_its_file_line_and_column() {
    for (source, start) in [
        ("/* é */ #[anadromic(order = 5)]\nfn f(t: f64, x: f64) -> f64 { x }", "1:29: in `f`: an anadromic"),
        ("#[anadromic]\nfn f(t: f64, x: f64) -> f64 {\n    t + x.sin()\n}", "3:9: in `f`: "),
        ("\n\n  #[quadrature]\nfn g(t: f64, x: f64) -> f64 { x }", "3:3: in `g`: the method is missing"),
        ("fn f() {\n    let = 1;\n}", "2:9: expected"),
        ("\nfn f() {\n", "2:8: this is not Rust"),
        ("\nfn f()\n", "2:7: unexpected end of input"),
        ("fn main() {}", "1:1: no function has"),
        ("", "1:1: no function has"),
    ] {
        for source in [source.to_owned(), as_windows_saves(source)] {
            let complaint = expand(&source).unwrap_err();
            assert!(complaint.starts_with(&format!("error: model.rs:{start}")), "{source:?}: {complaint}");
        }
    }
}

#[test]
fn a_file_that_cannot_be_read_is_named() {
    assert!(run(&["expand", "absent.rs"]).unwrap_err().contains("cannot read absent.rs"));
    let utf16: Vec<_> = FOUR.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [&utf16[..], b"// caf\xe9"] {
        assert!(expand(bytes).unwrap_err().contains("model.rs is not UTF-8"));
    }
}
