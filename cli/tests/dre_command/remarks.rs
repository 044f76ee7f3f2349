//! What a run says beside its result.

use crate::{Folder, MODEL};

fn remarks(folder: &Folder, arguments: &str) -> String {
    let output = folder.command(arguments).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn gains_of_an_earlier_run_are_kept_and_named() {
    let folder = Folder::new();
    assert_eq!(remarks(&folder, &format!("{MODEL} --gains-at 0.5,0.25")), "");
    let note = remarks(&folder, &format!("{MODEL} --gains-at 0.5"));
    assert_eq!(note, "note: out also holds gains of an earlier run: K_t0.25.mtx\n");
    assert_eq!(folder.matrix("out/K_t0.25.mtx").shape(), (1, 3));
}

#[test]
fn the_unstable_direction_and_the_change_of_method_are_told() {
    let said = remarks(&Folder::new(), "--a A.mtx --b B.mtx --c C.mtx --t1 0.01 --backward");
    assert!(said.contains("unstable direction; a regulator takes --t0 0.01 --t1 0"), "{said}");
    assert!(said.contains("rospeer4 took the place of projection"), "{said}");
}

#[test]
fn a_closed_standard_error_changes_no_exit_status() {
    let folder = Folder::new();
    for (arguments, status) in [("--a absent.mtx --c C.mtx --t1 1", 1), ("--a A.mtx --c C.mtx --t1 -0.1", 0)]
    {
        let (_, closed) = std::io::pipe().unwrap();
        assert_eq!(folder.command(arguments).stderr(closed).output().unwrap().status.code(), Some(status));
    }
}
