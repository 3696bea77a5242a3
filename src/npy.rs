//! Writing NPY files.

use std::io::{self, Write};
use std::path::Path;

use crate::atomic::write_atomically;
use crate::error::Result;

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";

/// The header of a C-ordered array with these (name, NumPy type) fields.
pub(crate) fn header(fields: &[(&str, String)], shape: &[u64]) -> Vec<u8> {
    let fields: Vec<_> = fields.iter().map(|(name, kind)| format!("('{name}', '{kind}')")).collect();
    typed_header(&format!("[{}]", fields.join(", ")), shape)
}

/// The header of a C-ordered array whose type is this Python literal.
///
/// It is written here because `npyz` writes headers only for arrays that it writes in one sitting.
pub(crate) fn typed_header(descr: &str, shape: &[u64]) -> Vec<u8> {
    let shape: String = shape.iter().map(|length| format!("{length},")).collect();
    let text = format!("{{'descr': {descr}, 'fortran_order': False, 'shape': ({shape}), }}");
    let preamble = MAGIC.len() + 4;
    let length = (preamble + text.len() + 1).next_multiple_of(64) - preamble;
    let text = format!("{text:width$}\n", width = length - 1);
    [MAGIC, &[1, 0], &(length as u16).to_le_bytes(), text.as_bytes()].concat()
}

/// Appends numbers as `<f8`.
pub(crate) fn write_numbers(file: &mut dyn Write, numbers: &[f64]) -> io::Result<()> {
    if cfg!(target_endian = "little") {
        return file.write_all(bytemuck::cast_slice(numbers));
    }
    numbers.iter().try_for_each(|number| file.write_all(&number.to_le_bytes()))
}

/// Writes a one-dimensional array of records whose fields are all floats.
pub(crate) fn write_records<const N: usize>(
    path: &Path,
    names: [&str; N],
    records: &[[f64; N]],
) -> Result<()> {
    write_atomically(path, |file| {
        file.write_all(&header(&names.map(|name| (name, "<f8".to_owned())), &[records.len() as u64]))?;
        write_numbers(file, records.as_flattened())
    })
}
