//! What the ending of an output's name promises. A file called `strain.csv` must not hold an NPY array.

use std::path::Path;

use crate::error::{Error, Result};

/// The formats that a reader knows by their endings.
const PROMISES: [(&str, &[&str]); 22] = [
    ("an NPY array", &["npy"]),
    ("an NPZ archive", &["npz"]),
    ("a CSV table", &["csv"]),
    ("an ECSV table", &["ecsv"]),
    ("text", &["txt", "dat", "tsv", "tab", "ascii", "asc", "ipac", "tbl", "tex", "md"]),
    ("JSON", &["json", "jsonl"]),
    ("TOML", &["toml"]),
    ("YAML", &["yaml", "yml"]),
    ("XML", &["xml", "vot", "votable", "html"]),
    ("a FITS file", &["fits", "fit", "fts"]),
    ("an HDF5 file", &["h5", "hdf5", "hdf", "he5", "h5ad"]),
    ("a Parquet file", &["parquet", "parq", "pq"]),
    ("an Arrow file", &["arrow", "feather"]),
    ("an ASDF file", &["asdf"]),
    ("a netCDF file", &["nc"]),
    ("a frame file", &["gwf"]),
    ("a MATLAB file", &["mat"]),
    ("a pickle", &["pkl", "pickle"]),
    ("a spreadsheet", &["xlsx", "xls", "ods"]),
    ("a compressed file", &["gz", "bz2", "xz", "zst", "zip", "tar", "tgz"]),
    ("a picture", &["svg", "png", "pdf", "eps", "jpg", "jpeg"]),
    ("a sound", &["wav"]),
];

/// The ending of a name, in lower case and without its dot. It is empty if there is none.
pub(crate) fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Fails if the name `path` promises a format, unless its ending is one of those `allowed`.
/// `truth` says what the output is, and what to do.
pub(crate) fn require_honest(path: &Path, allowed: &[&str], truth: &str) -> Result<()> {
    let ending = ending(path);
    match PROMISES.iter().find(|(_, endings)| endings.contains(&ending.as_str())) {
        Some((promise, _)) if !allowed.contains(&ending.as_str()) => {
            Err(Error::Input(format!("the name {} promises {promise}, but {truth}", path.display())))
        }
        _ => Ok(()),
    }
}
