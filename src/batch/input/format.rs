//! Telling a file's format from how it begins, and undoing gzip.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::error::{Error, Result};
use crate::npy;

/// How much of the start of a file is used to guess its format and its encoding.
const SAMPLED_BYTES: u64 = 512;

const GZIP: &[u8] = b"\x1f\x8b";

/// Tables that Python can read: how they begin, what they are, and their format's name in astropy.
const FOR_PYTHON: [(&[u8], &str, &str); 3] = [
    (b"SIMPLE  =", "a FITS file", "fits"),
    (b"\x89HDF", "an HDF5 file", "hdf5"),
    (b"PAR1\x15", "a Parquet file", "parquet"),
];

/// Other files that are given by mistake, by how they begin.
const NOT_TEXT: [(&[u8], &str); 11] = [
    (b"PK\x03\x04", "a zip archive, such as .xlsx or .npz"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook"),
    (GZIP, "compressed twice"),
    (b"BZh9", "compressed with bzip2, and only gzip is read"),
    (b"\xfd7zXZ", "compressed with xz, and only gzip is read"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd, and only gzip is read"),
    (b"ARROW1", "an Arrow file"),
    (b"\x80\x04\x95", "a Python pickle"),
    (npy::MAGIC, "an NPY file"),
    (b"\xff\xfe\0\0", "in UTF-32"),
    (b"\0\0\xfe\xff", "in UTF-32"),
];

/// The content of a file, with any gzip undone.
pub(super) struct Content {
    /// Its first bytes.
    pub start: Vec<u8>,
    pub is_compressed: bool,
    rest: Box<dyn Read + Send>,
}

impl Content {
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(Error::io(path))?;
        let plain = Self::sample(Box::new(file), false).map_err(Error::io(path))?;
        if !plain.start.starts_with(GZIP) {
            return Ok(plain);
        }
        Self::sample(Box::new(MultiGzDecoder::new(plain.into_reader())), true).map_err(read_error(path))
    }

    fn sample(mut rest: Box<dyn Read + Send>, is_compressed: bool) -> io::Result<Self> {
        let mut start = Vec::new();
        (&mut rest).take(SAMPLED_BYTES).read_to_end(&mut start)?;
        Ok(Self { start, is_compressed, rest })
    }

    /// A reader of all of it.
    pub fn into_reader(self) -> Box<dyn Read + Send> {
        Box::new(io::Cursor::new(self.start).chain(self.rest))
    }

    pub fn is_npy(&self) -> bool {
        self.start.starts_with(npy::MAGIC)
    }

    /// What the file is, and the Python expression that reads it, if it is a table that only Python reads.
    pub fn for_python(&self, path: &Path) -> Option<(&'static str, String)> {
        let is_votable = memchr::memmem::find(&self.start, b"<VOTABLE").is_some();
        let by_start = FOR_PYTHON.iter().find(|(magic, ..)| self.start.starts_with(magic));
        let found = by_start.map(|&(_, kind, format)| (kind, format));
        let (kind, format) = found.or(is_votable.then_some(("a VOTable", "votable")))?;
        // A JSON string is also a Python one.
        let path = serde_json::json!(path.to_string_lossy());
        Some((kind, format!("Table.read({path}, format=\"{format}\")")))
    }

    pub fn require_text(&self) -> Result<()> {
        match NOT_TEXT.iter().find(|(magic, _)| self.start.starts_with(magic)) {
            Some((_, kind)) => {
                Err(Error::Input(format!("the file is {kind}: save it as plain text in UTF-8")))
            }
            None => Ok(()),
        }
    }
}

/// The error of a failed read. A damaged stream of gzip is a fault of the input, and not of the disk.
pub(super) fn read_error(path: &Path) -> impl Fn(io::Error) -> Error + '_ {
    move |error| match error.raw_os_error() {
        Some(_) => Error::io(path)(error),
        None => Error::Input(format!("the compressed file is damaged or cut short: {error}")),
    }
}
