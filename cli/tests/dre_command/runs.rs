//! The flags and the output files.

use crate::{Folder, MODEL};

/// The model e²x′ = c² + 2aex − e²b²x².
fn scalar(a: f64, b: f64, c: f64, e: f64) -> Folder {
    let folder = Folder::new();
    for (name, value) in [("A.mtx", a), ("B.mtx", b), ("C.mtx", c), ("E.mtx", e)] {
        folder.array(name, 1, &[value]);
    }
    folder
}

fn assert_near(found: f64, exact: f64) {
    assert!((found / exact - 1.0).abs() < 1e-7, "{found} is not {exact}");
}

#[test]
fn gains_and_factors_are_those_of_the_closed_form() {
    // x′ = 1 − x², and K = 2x.
    let folder = scalar(0.0, 1.0, 2.0, 2.0);
    for choice in ["--tol 1e-9", "--steps 100 --method peer4", "--tol 1e-8 --method rospeer4"] {
        let summary = folder.run(&format!("{MODEL} --e E.mtx --gains-at 0.5,0.125 {choice}")).unwrap();
        assert!(["rank 1", "error estimate", "time"].iter().all(|word| summary.contains(word)), "{summary}");
        for (name, t) in [("K", 1.0_f64), ("K_t0.5", 0.5), ("K_t0.125", 0.125)] {
            assert_near(folder.matrix(&format!("out/{name}.mtx"))[0], 2.0 * t.tanh());
        }
        assert_near(folder.solution()[0], 1.0_f64.tanh());
    }
    assert!(folder.text("out/K.mtx").starts_with("%%MatrixMarket matrix array real general\n1 1\n"));
}

#[test]
fn the_scale_multiplies_a() {
    // x′ = −2t²x from 3.
    let folder = scalar(1.0, 3.0, 0.0, 1.0);
    folder.run("--a A.mtx --c C.mtx --l0 E.mtx --d0 B.mtx --t1 1 --scale -t^2").unwrap();
    assert_near(folder.solution()[0], 3.0 * (-2.0_f64 / 3.0).exp());
}

#[test]
fn backward_runs_from_the_later_time() {
    let folder = scalar(0.0, 1.0, 1.0, 1.0);
    folder.run(&format!("{MODEL} --t0 3 --backward")).unwrap();
    assert_near(folder.matrix("out/K.mtx")[0], 2.0_f64.tanh());
}

#[test]
fn times_may_be_negative_in_any_notation() {
    let folder = scalar(0.0, 1.0, 1.0, 1.0);
    folder.run("--a A.mtx --b B.mtx --c C.mtx --t0 -2e0 --t1 -1e-3 --gains-at -1,-0.5").unwrap();
    for (name, elapsed) in [("K", 1.999_f64), ("K_t-1", 1.0), ("K_t-0.5", 1.5)] {
        assert_near(folder.matrix(&format!("out/{name}.mtx"))[0], elapsed.tanh());
    }
}

#[test]
fn a_matrix_with_no_entries_is_written_as_coordinates() {
    let folder = Folder::new();
    folder.run("--a A.mtx --c C.mtx --t1 1").unwrap();
    assert_eq!(folder.text("out/K.mtx"), "%%MatrixMarket matrix coordinate real general\n0 3 0\n");
}

#[test]
fn a_run_goes_on_from_its_own_output() {
    let folder = Folder::new();
    folder.run(MODEL).unwrap();
    let direct = folder.solution();
    folder.run(&MODEL.replace("--t1 1", "--t1 0")).unwrap();
    for interval in ["--t1 0.25", "--t0 0.25 --t1 1"] {
        folder.run(&format!("{} --l0 out/L.mtx --d0 out/D.mtx", MODEL.replace("--t1 1", interval))).unwrap();
    }
    assert!((folder.solution() - &direct).norm() < 1e-8 * direct.norm());
}

/// The norm is that of a solution by DOP853 at a tolerance of 2e-14.
#[test]
fn the_built_in_model_needs_no_files() {
    let folder = Folder::new();
    folder
        .run("--grid 9 --convection 20,5 --t1 0.02 --scale 1+0.75*sin(8*pi*t) --steps 100 --method peer4")
        .unwrap();
    assert_near(folder.matrix("out/K.mtx").norm(), 1.6640615451548e-4);
}

#[test]
fn a_failed_run_says_why_and_leaves_earlier_files_whole() {
    let folder = scalar(30.0, 1.0, 1.0, 0.0);
    folder.run(MODEL).unwrap();
    let files = || ["K", "L", "D"].map(|name| folder.text(&format!("out/{name}.mtx")));
    let before = files();
    std::fs::create_dir(folder.0.path().join("out/K_t0.5.mtx")).unwrap();
    for (arguments, complaint) in [
        ("--e E.mtx", "E is singular at step 0 (t = 0): relative residual"),
        (
            "--steps 2 --method ros1",
            "the ADI iteration did not converge at step 1 (t = 0): relative residual",
        ),
        ("--steps 2 --method ros1", "take more steps"),
        ("--scale 1/t", "the scale of A is NaN or infinite"),
        ("--scale 2t", "expected an operator"),
        ("--method euler", "the methods are"),
        ("--steps 5 --tol 1e-3", "cannot be used with"),
        ("--gains-at 2", "between t0 and t1"),
        ("--t0 0.4 --gains-at 0.5", "cannot write"),
    ] {
        let message = folder.run(&format!("{MODEL} {arguments}")).unwrap_err();
        assert!(message.contains(complaint), "{arguments}: {message}");
        assert_eq!(files(), before);
    }
    assert_eq!(std::fs::read_dir(folder.0.path().join("out")).unwrap().count(), 4);
}
