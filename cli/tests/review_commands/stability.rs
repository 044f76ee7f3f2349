use std::f64::consts::PI;

use tempfile::TempDir;

use crate::run;

/// The stable region's area and the real part of its centre, as the picture of this radius shows them.
fn region(method: &str, radius: f64) -> (f64, f64) {
    let svg = run(&["stability", method, "--radius", &radius.to_string()]).unwrap();
    assert!(svg.starts_with("<svg ") && svg.trim_end().ends_with("</svg>"));
    let number = |line: &str, name: &str| -> f64 {
        line.split(&format!(" {name}=\"")).nth(1).unwrap().split('"').next().unwrap().parse().unwrap()
    };
    let rows = svg.lines().filter(|line| line.contains("#BDD7E7") && number(line, "height") == 1.0);
    let (pixels, moment) = rows.fold((0.0, 0.0), |(pixels, moment), row| {
        let width = number(row, "width");
        (pixels + width, moment + width * (number(row, "x") + width / 2.0))
    });
    // The plane is 440 pixels wide, with its origin at 310.
    let unit = radius / 220.0;
    (pixels * unit * unit, (moment / pixels - 310.0) * unit)
}

/// A reversible method is stable at exactly one of z and −z.
#[test]
fn a_series_of_high_order_is_stable_on_half_of_the_plane() {
    for method in ["series10", "series16"] {
        let (area, _) = region(method, 1000.0);
        assert!((area / 2e6 - 1.0).abs() < 1e-3, "{method}: {area}");
    }
}

#[test]
fn pictures_show_the_regions_that_are_known_in_closed_form() {
    let (disc, half_plane) = ((PI, -1.0), (18.0, -1.5));
    let outside_a_disc = (36.0 - PI, -PI / (36.0 - PI));
    for (method, (area, centre)) in [
        ("euler", disc),
        ("#[runge_kutta(a = [[0]], b = [1], order = 1)]", disc),
        ("backward_euler", outside_a_disc),
        ("rospeer1", outside_a_disc),
        ("gauss", half_plane),
        ("odr2", half_plane),
        ("ql2", half_plane),
    ] {
        let found = region(method, 3.0);
        assert!((found.0 - area).abs() < 0.01 && (found.1 - centre).abs() < 0.005, "{method}: {found:?}");
    }
}

#[test]
fn a_file_gets_the_same_picture_and_a_mistake_leaves_it_alone() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("region.svg");
    let out = path.to_str().unwrap();
    assert_eq!(run(&["stability", "rk4", "--out", out]).unwrap(), "");
    for (arguments, complaint) in [
        (
            &["radau10"][..],
            "`radau10` is neither the name of a method nor an attribute; see `anadromic methods`",
        ),
        (&["#[anadromic(order = 5)]"], "even order"),
        (&["rk4", "--radius", "-1"], "give a number from"),
        (&["rk4", "--radius", "NaN"], "give a number from"),
    ] {
        let found = run(&[&["stability", "--out", out], arguments].concat()).unwrap_err();
        assert!(found.contains(complaint), "{found}");
    }
    assert_eq!(std::fs::read_to_string(&path).unwrap(), run(&["stability", "rk4"]).unwrap());
    assert!(run(&["stability", "rk4", "--out", &format!("{out}/x")]).unwrap_err().contains("cannot write"));
}
