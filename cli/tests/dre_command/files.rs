//! Matrix Market files, well and badly formed.

use crate::{Folder, MODEL};

const BANNER: &str = "%%MatrixMarket matrix";
const GENERAL: &str = "coordinate real general\n3 3 7\n1 1 -2\n2 1 1\n1 2 1\n2 2 -3\n3 2 4\n2 3 4\n3 3 -9\n";

fn gain_with(folder: &Folder, name: &str, contents: impl AsRef<[u8]>) -> String {
    folder.write(name, contents);
    folder.run(MODEL).unwrap();
    folder.text("out/K.mtx")
}

fn gain(folder: &Folder) -> String {
    folder.run(MODEL).unwrap();
    folder.text("out/K.mtx")
}

#[test]
fn every_storage_of_a_matrix_gives_the_same_result() {
    let folder = Folder::new();
    let expected = gain(&folder);
    for body in [
        GENERAL,
        "coordinate integer symmetric\n3 3 5\n1 1 -2\n2 1 1\n2 2 -3\n3 2 4\n3 3 -9",
        "coordinate real symmetric\n3 3 5\n1 1 -2\n1 2 1\n2 2 -3\n2 3 4\n3 3 -9\n",
        "array real symmetric\n3 3\n-2\n1\n0\n-3\n4\n-9\n",
        "coordinate real symmetric\n3 3 7\n3 3 -4\n1 1 -2\n2 1 0.25\n2 2 -3\n3 2 4\n2 1 0.75\n3 3 -5\n",
        "COORDINATE Real SYMMETRIC\n% a comment\n\n%\n  3\t3  5 \n1 1 -2.0D+00\n\n2\t1\t+1.\n% more\n2 2 -.3e1\n3 2 40d-1\n3 3 -9\n\n",
    ] {
        assert_eq!(gain_with(&folder, "A.mtx", format!("{BANNER} {body}")), expected, "{body}");
    }
    let pattern = format!("{BANNER} coordinate pattern general\n3 1 2\n1 1\n3 1\n");
    assert_eq!(gain_with(&folder, "B.mtx", pattern), expected);
}

#[test]
fn skew_storage_negates_the_other_triangle() {
    let folder = Folder::new();
    folder.array("A.mtx", 3, &[0.0, 1.0, 2.0, -1.0, 0.0, 3.0, -2.0, -3.0, 0.0]);
    let expected = gain(&folder);
    for body in [
        "coordinate real skew-symmetric\n3 3 3\n2 1 1\n3 1 2\n3 2 3\n",
        "array integer skew-symmetric\n3 3\n1\n2\n3\n",
    ] {
        assert_eq!(gain_with(&folder, "A.mtx", format!("{BANNER} {body}")), expected, "{body}");
    }
}

#[test]
fn every_encoding_gives_the_same_result() {
    let folder = Folder::new();
    let expected = gain(&folder);
    let text = format!("{BANNER} {GENERAL}").replacen('\n', "\n% Wärme\n", 1).replace('\n', "\r\n");
    let marked = format!("\u{feff}{text}");
    for bytes in [
        text.clone().into_bytes(),
        text.to_lowercase().replace('\n', "").into_bytes(),
        text.chars().map(|character| character as u8).collect(),
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ] {
        assert_eq!(gain_with(&folder, "A.mtx", &bytes), expected, "{bytes:?}");
    }
}

#[test]
fn a_bad_file_is_named_with_its_line() {
    for (name, body, complaint) in [
        ("A", "coordinate real general\n3 3 3\n1 1 1\n2 2 1\n", "line 4: the file ends after 2 of the 3"),
        ("A", "coordinate real general\n3 3 2\n1 1 1\n2 2", "line 4: expected a row, a column and a value"),
        ("A", "coordinate real general\n3 3 1\n1 1 1\n2 2 1\n", "line 4: there are more entries"),
        ("A", "coordinate real general\n3 3 1\n4 1 1\n", "line 3: the row index `4` is out of range"),
        ("A", "coordinate real general\n3 3 1\n1 0 1\n", "line 3: the column index `0` is out of range"),
        ("A", "coordinate real general\n%\n3 3 1\n1 1 NaN\n", "line 4: `NaN` is not a finite number"),
        ("A", "coordinate real general\n3 3 1\n1 1 1e999\n", "line 3: `1e999` is not a finite number"),
        ("A", "coordinate real general\n3 3 1\n1 1 1,5\n", "line 3: `1,5` is not a number"),
        ("A", "coordinate complex general\n3 3 1\n1 1 1 0\n", "line 1: `complex` cannot be read"),
        ("A", "coordinate real symmetric\n3 3 2\n1 2 1\n2 1 1\n", "line 4: both (2, 1) and (1, 2)"),
        ("A", "coordinate real general\n3 2 0\n", "line 2: a 3 by 2 matrix does not fit: A must be square"),
        ("A", "coordinate real general\n3 3 99999999999999999\n", "line 2: a 3 by 3 matrix with"),
        ("A", "coordinate real general\n9999999999999 9999999999999 0\n", "line 2: a 9999999999999 by"),
        ("A", "array real general\n9999999999 9999999999\n1\n", "line 2: a 9999999999 by"),
        ("A", "array real general\n", "line 1: the file ends before its size line"),
        ("B", "array real general\n2 1\n1\n1\n", "line 2: a 2 by 1 matrix does not fit: B must have 3 rows"),
        ("B", "coordinate real general\n3 1000000 0\n", "line 2: a 3 by 1000000 matrix does not fit"),
        (
            "C",
            "array real general\n3 1\n1\n1\n1\n",
            "line 2: a 3 by 1 matrix does not fit: C must have 3 columns",
        ),
    ] {
        let folder = Folder::new();
        folder.write(&format!("{name}.mtx"), format!("{BANNER} {body}"));
        let message = folder.run(MODEL).unwrap_err();
        assert!(message.contains(&format!("{name}.mtx, {complaint}")), "{body}: {message}");
    }
}

#[test]
fn what_is_no_matrix_file_is_refused() {
    let folder = Folder::new();
    for contents in ["", "1 2\n3 4\n"] {
        folder.write("A.mtx", contents);
        assert!(folder.run(MODEL).unwrap_err().contains("A.mtx, line 1: expected a banner"));
    }
    assert!(folder.run("--a absent.mtx --c C.mtx --t1 1").unwrap_err().contains("cannot read absent.mtx"));
}
