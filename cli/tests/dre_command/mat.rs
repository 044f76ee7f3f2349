//! `.mat` and gzip files, written here from the format's description.

use std::io::Write;

use anadromic::dre::{MatFile, MatrixMarket};
use flate2::Compression;
use flate2::write::{GzEncoder, ZlibEncoder};

use crate::{Folder, MODEL};

#[derive(Clone, Copy, Debug)]
struct Writer {
    is_big_endian: bool,
    compresses: bool,
}

const PLAIN: Writer = Writer { is_big_endian: false, compresses: false };
const PACKED: Writer = Writer { compresses: true, ..PLAIN };

impl Writer {
    fn ordered<const N: usize>(self, numbers: impl IntoIterator<Item = [u8; N]>) -> Vec<u8> {
        let order = |little: [u8; N]| {
            std::array::from_fn::<_, N, _>(|k| little[if self.is_big_endian { N - 1 - k } else { k }])
        };
        numbers.into_iter().flat_map(order).collect()
    }

    fn words(self, words: &[u32]) -> Vec<u8> {
        self.ordered(words.iter().map(|word| word.to_le_bytes()))
    }

    fn element(self, kind: u32, bytes: &[u8]) -> Vec<u8> {
        let length = bytes.len() as u32;
        let tag = if (1..=4).contains(&length) { vec![length << 16 | kind] } else { vec![kind, length] };
        let mut element = [&self.words(&tag), bytes].concat();
        element.resize(element.len().next_multiple_of(8), 0);
        element
    }

    fn doubles(self, values: &[f64]) -> Vec<u8> {
        self.element(9, &self.ordered(values.iter().map(|value| value.to_le_bytes())))
    }

    fn variable(self, name: &str, flags: u32, sizes: &[u32], data: &[Vec<u8>]) -> Vec<u8> {
        let head = [(6, self.words(&[flags, 7])), (5, self.words(sizes)), (1, name.into())];
        let head = head.map(|(kind, bytes)| self.element(kind, &bytes));
        let variable = self.element(14, &[head.concat(), data.concat()].concat());
        if !self.compresses {
            return variable;
        }
        let mut packer = ZlibEncoder::new(Vec::new(), Compression::default());
        packer.write_all(&variable).unwrap();
        let packed = packer.finish().unwrap();
        [self.words(&[15, packed.len() as u32]), packed].concat()
    }

    fn file(self, variables: &[Vec<u8>]) -> Vec<u8> {
        let marks = self.ordered([0x100, u16::from_be_bytes(*b"MI")].map(u16::to_le_bytes));
        [format!("{:124}", "MATLAB 5.0 MAT-file").into_bytes(), marks, variables.concat()].concat()
    }

    /// The model of `Folder::new`, with a sparse A, a C in bytes, and variables of other kinds.
    fn model(self) -> Vec<Vec<u8>> {
        let indices = |words| self.element(5, &self.words(words));
        let values = self.doubles(&[-2.0, 1.0, 1.0, -3.0, 4.0, 4.0, -9.0]);
        vec![
            self.variable("notes", 4, &[1, 2], &[self.element(16, b"hi")]),
            self.variable(
                "A",
                5,
                &[3, 3],
                &[indices(&[0, 1, 0, 1, 2, 1, 2]), indices(&[0, 2, 5, 7]), values],
            ),
            self.variable("a", 1, &[0, 0], &[]),
            self.variable("b", 6, &[3, 1], &[self.doubles(&[1.0, 0.0, 1.0])]),
            self.variable("C", 6, &[1, 3], &[self.element(2, &[0, 1, 2])]),
        ]
    }
}

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::default());
    packer.write_all(bytes.as_ref()).unwrap();
    packer.finish().unwrap()
}

#[test]
fn mat_and_gzip_files_give_the_result_of_plain_files() {
    let folder = Folder::new();
    let gain = |arguments| folder.run(arguments).map(|_| folder.text("out/K.mtx"));
    let expected = gain(MODEL).unwrap();
    for writer in
        [PLAIN, PACKED, Writer { is_big_endian: true, ..PLAIN }, Writer { is_big_endian: true, ..PACKED }]
    {
        folder.write("model.mat", writer.file(&writer.model()));
        assert_eq!(gain("--model model.mat --t1 1").unwrap(), expected, "{writer:?}");
    }
    folder.write("A.mtx.gz", gzip(folder.text("A.mtx")));
    assert_eq!(gain("--a A.mtx.gz --b B.mtx --c C.mtx --t1 1").unwrap(), expected);
}

#[test]
fn a_mat_file_that_cannot_serve_says_why() {
    let with_c = |flags, sizes: &[u32], values: &[f64]| {
        PLAIN.file(&[PLAIN.model().concat(), PLAIN.variable("C", flags, sizes, &[PLAIN.doubles(values)])])
    };
    let (mut hdf5, whole) = (PLAIN.file(&[]), PACKED.file(&PACKED.model()));
    hdf5[125] = 2;
    for (bytes, complaint) in [
        (PLAIN.file(&PLAIN.model()[..4]), "model.mat has no variable C; it has notes, A, a, b"),
        (hdf5, "version 7.3, which cannot be read; in MATLAB or Octave, load it and then save('-v7'"),
        (b"# Created by Octave".to_vec(), "no .mat file of version 5 to 7"),
        (whole[..whole.len() - 1].to_vec(), "cut short"),
        (with_c(0x806, &[1, 3], &[0.0; 3]), "variable C: it is complex"),
        (with_c(2, &[1, 1], &[]), "variable C: it is no matrix of numbers"),
        (with_c(6, &[1, 3, 1], &[0.0; 3]), "variable C: it has 3 dimensions"),
        (with_c(6, &[1, 3], &[0.0, f64::NAN, 1.0]), "variable C: the entry (1, 2) is NaN"),
        (with_c(6, &[1, 2], &[0.0, 1.0]), "variable C: a 1 by 2 matrix does not fit: C must have 3 columns"),
    ] {
        let folder = Folder::new();
        folder.write("model.mat", bytes);
        let message = folder.run("--model model.mat --t1 1").unwrap_err();
        assert!(message.contains(complaint), "{complaint}: {message}");
    }
}

#[test]
fn dense_files_of_mmwrite_are_read() {
    let folder = Folder::new();
    folder.write("column.mtx", "%%MatrixMarket mtx array real general\n2 1\n 4\n 0.5\n");
    folder.write("skew.mtx", "%%MatrixMarket matrix array real skew-symmetric\n2 2\n 0\n 7\n 0\n");
    assert_eq!(folder.matrix("column.mtx").as_slice(), [4.0, 0.5]);
    assert_eq!(folder.matrix("skew.mtx").as_slice(), [0.0, 7.0, -7.0, 0.0]);
}

/// `MUTATIONS=100000` lengthens the run.
#[test]
fn a_damaged_file_gives_a_finite_matrix_or_an_error_that_names_it() {
    let (folder, mut rng) = (Folder::new(), fastrand::Rng::with_seed(1));
    let sparse = "%%MatrixMarket matrix coordinate real symmetric\n3 3 3\n1 1 -2\n2 1 1e0\n3 3 .5\n";
    let samples = [PLAIN, PACKED].map(|writer| (writer.file(&writer.model()), true)).into_iter();
    let texts = [sparse.into(), folder.text("A.mtx").into_bytes(), gzip(sparse)].map(|bytes| (bytes, false));
    let (samples, path) = (samples.chain(texts).collect::<Vec<_>>(), folder.0.path().join("damaged"));
    for _ in 0..std::env::var("MUTATIONS").map_or(1000, |count| count.parse().unwrap()) {
        let (mut bytes, is_mat) = samples[rng.usize(..samples.len())].clone();
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(if is_mat { 124 } else { 0 }.min(bytes.len() - 1)..bytes.len());
            match rng.u8(..8) {
                0 => bytes.truncate(at + 1),
                1 => drop(bytes.splice(at..at, vec![b'9'; rng.usize(1..20)])),
                2 => bytes[at] = 0xff,
                3 | 4 => bytes[at] = rng.u8(..20),
                _ => bytes[at] = rng.u8(..),
            }
        }
        folder.write("damaged", &bytes);
        let name = ["A", "B", "C"][rng.usize(..3)];
        let read = if is_mat {
            MatFile::read(&path).and_then(|file| file.matrix(name))
        } else {
            MatrixMarket::read(&path)
        };
        match read.and_then(|matrix| matrix.sparse()) {
            Ok(matrix) => assert!(matrix.entries().all(|entry| entry.2.is_finite()), "{bytes:?}"),
            Err(error) => assert!(error.to_string().contains("damaged"), "{bytes:?}: {error}"),
        }
    }
}
