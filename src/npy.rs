//! Writing NPY files, the format of `numpy.save`.

use std::io::{self, Write};

/// The first bytes of every NPY file.
pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";

/// Version 1.0 of the format, which gives the length of the header in two bytes.
const VERSION: [u8; 2] = [1, 0];

/// The format asks that the data start at a multiple of this many bytes.
const ALIGNMENT: usize = 64;

/// The type of a record with these (name, NumPy type) fields, as a Python literal.
pub(crate) fn record_type(fields: &[(&str, String)]) -> String {
    let fields: Vec<_> =
        fields.iter().map(|(name, kind)| format!("('{}', '{kind}')", escaped(name))).collect();
    format!("[{}]", fields.join(", "))
}

/// A name as the inside of a Python string. It is all ASCII, as this version of the format needs.
fn escaped(name: &str) -> String {
    let is_plain = |c: char| (c == ' ' || c.is_ascii_graphic()) && c != '\'' && c != '\\';
    name.chars()
        .map(|c| if is_plain(c) { c.to_string() } else { format!("\\U{:08x}", u32::from(c)) })
        .collect()
}

/// The header of a C-ordered array whose type is the Python literal `descr`.
pub(crate) fn typed_header(descr: &str, shape: &[u64]) -> Vec<u8> {
    let shape: String = shape.iter().map(|length| format!("{length},")).collect();
    let text = format!("{{'descr': {descr}, 'fortran_order': False, 'shape': ({shape}), }}");
    let preamble = MAGIC.len() + VERSION.len() + size_of::<u16>();
    let length = (preamble + text.len() + 1).next_multiple_of(ALIGNMENT) - preamble;
    let padded = format!("{text:width$}\n", width = length - 1);
    [MAGIC, &VERSION, &(length as u16).to_le_bytes(), padded.as_bytes()].concat()
}

/// Appends numbers as `<f8`.
pub(crate) fn write_numbers(file: &mut dyn Write, numbers: &[f64]) -> io::Result<()> {
    if cfg!(target_endian = "little") {
        return file.write_all(bytemuck::cast_slice(numbers));
    }
    numbers.iter().try_for_each(|number| file.write_all(&number.to_le_bytes()))
}

/// Writes a one-dimensional array of records whose fields are all floats.
#[cfg(feature = "cli")]
pub(crate) fn write_records<const N: usize>(
    path: &std::path::Path,
    names: [&str; N],
    records: &[[f64; N]],
) -> crate::error::Result<()> {
    let fields = names.map(|name| (name, "<f8".to_owned()));
    let header = typed_header(&record_type(&fields), &[records.len() as u64]);
    crate::atomic::write_atomically(path, |file| {
        file.write_all(&header)?;
        write_numbers(file, records.as_flattened())
    })
}
