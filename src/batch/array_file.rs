//! Reading NPY files whose type is known only at run time, such as records with named fields.

use std::fs::File;
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::array_header::{DType, Header, Scalar};
use crate::error::{Error, Result, require};
use crate::npy;

/// How many bytes to read at a time when going through a whole array.
pub(super) const BLOCK_BYTES: usize = 1 << 20;

/// A larger record is refused, so that a damaged header cannot ask for all of the memory.
const MAX_RECORD_BYTES: usize = 1 << 24;

/// The value of one field of one record.
#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub(super) enum Cell {
    Number(f64),
    Integer(i128),
    Text(String),
}

impl Cell {
    pub fn is_nan(&self) -> bool {
        matches!(self, Self::Number(number) if number.is_nan())
    }
}

/// One field of a record.
#[derive(Clone, Debug)]
pub(super) struct Field {
    pub name: String,
    /// NumPy's optional second name, which describes the field.
    pub title: String,
    pub dtype: DType,
    offset: usize,
    size: usize,
}

impl Field {
    fn scalar(&self) -> Option<&Scalar> {
        match &self.dtype {
            DType::Plain(scalar) => Some(scalar),
            _ => None,
        }
    }

    /// See [`Scalar::kind`].
    fn kind(&self) -> Option<char> {
        self.scalar().map(|scalar| scalar.kind)
    }

    pub fn is_number(&self) -> bool {
        matches!((self.kind(), self.size), (Some('f'), 4 | 8) | (Some('i' | 'u'), 1..=8))
    }

    pub fn is_truth(&self) -> bool {
        self.kind() == Some('b')
    }

    /// The same field at this `position` in a row of such fields.
    pub fn nth(&self, position: usize) -> Self {
        Self { offset: position * self.size, ..self.clone() }
    }

    pub fn is_text(&self) -> bool {
        matches!(self.kind(), Some('S' | 'U'))
    }

    fn bytes<'a>(&self, record: &'a [u8]) -> &'a [u8] {
        &record[self.offset..self.offset + self.size]
    }

    fn unsigned(&self, bytes: &[u8]) -> u64 {
        let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        match self.scalar().map(|scalar| scalar.big_endian) {
            Some(true) => bytes.iter().fold(0, push),
            _ => bytes.iter().rev().fold(0, push),
        }
    }

    fn signed(&self, bytes: &[u8]) -> i64 {
        // Shifting up and back down extends the sign over the unused bits.
        let unused = 64 - 8 * bytes.len();
        (self.unsigned(bytes) << unused) as i64 >> unused
    }

    /// The value of a field that [`Self::is_number`].
    pub fn number(&self, record: &[u8]) -> f64 {
        let bytes = self.bytes(record);
        match (self.kind(), self.size) {
            (Some('f'), 4) => f32::from_bits(self.unsigned(bytes) as u32).into(),
            (Some('f'), _) => f64::from_bits(self.unsigned(bytes)),
            (Some('i'), _) => self.signed(bytes) as f64,
            _ => self.unsigned(bytes) as f64,
        }
    }

    /// The value, with no digit lost. A field of a type that no run writes gives an empty text.
    pub fn cell(&self, record: &[u8]) -> Cell {
        match self.kind() {
            Some('f') if self.is_number() => Cell::Number(self.number(record)),
            Some('i') => Cell::Integer(self.signed(self.bytes(record)).into()),
            Some('u' | 'b') => Cell::Integer(self.unsigned(self.bytes(record)).into()),
            _ if self.is_text() => Cell::Text(self.text(record).unwrap_or_default()),
            _ => Cell::Text(String::new()),
        }
    }

    /// The type of [`Self::cell`] as NumPy names it, such as `float64`, or else `string`.
    pub fn type_name(&self) -> String {
        let family = match self.kind() {
            Some('f') if self.is_number() => "float",
            Some('i') => "int",
            Some('u' | 'b') => "uint",
            _ => return "string".to_owned(),
        };
        format!("{family}{}", 8 * self.size)
    }

    /// The value of a text or number field as text, or `None` if it is not valid Unicode.
    pub fn text(&self, record: &[u8]) -> Option<String> {
        let bytes = self.bytes(record);
        let mut text = match self.kind()? {
            'S' => str::from_utf8(bytes).ok()?.to_owned(),
            'U' => bytes
                .chunks_exact(4)
                .map(|c| char::from_u32(self.unsigned(c) as u32))
                .collect::<Option<_>>()?,
            'i' => self.signed(bytes).to_string(),
            'u' => self.unsigned(bytes).to_string(),
            _ => self.number(record).to_string(),
        };
        text.truncate(text.trim_end_matches('\0').len());
        Some(text)
    }
}

/// An array on disk whose header has been read and whose length has been checked.
///
/// Its elements are called records here, even if they are plain numbers.
#[derive(Clone, Debug)]
pub(super) struct ArrayFile {
    pub path: PathBuf,
    /// The fields of a record. An array of plain numbers has none.
    pub fields: Vec<Field>,
    pub shape: Vec<u64>,
    pub record_bytes: usize,
    /// Whether the first axis varies fastest.
    pub is_fortran_order: bool,
    dtype: DType,
    data_start: u64,
    /// The whole file, if it is not read from the disk.
    content: Option<Arc<Vec<u8>>>,
}

impl ArrayFile {
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(Error::io(path))?;
        let found = file.metadata().map_err(Error::io(path))?.len();
        Self::read_header(path, file, found)
    }

    /// The array of a file whose `content` has been unpacked.
    pub fn in_memory(path: &Path, content: Vec<u8>) -> Result<Self> {
        let array = Self::read_header(path, Cursor::new(&content), content.len() as u64)?;
        Ok(Self { content: Some(Arc::new(content)), ..array })
    }

    /// `found` is the length of the file.
    fn read_header(path: &Path, mut file: impl Read + Seek, found: u64) -> Result<Self> {
        let name = path.display();
        let Header { dtype, shape, is_fortran_order, titles } = Header::read(&mut file)
            .map_err(|cause| Error::Input(format!("{name}: damaged NPY header: {cause}")))?;
        let fields = fields(&dtype, titles, path)?;
        let record_bytes = dtype.bytes().unwrap_or(0);
        require!(record_bytes > 0 || fields.is_empty(), "{name}: the array's fields are empty");
        let data_start = file.stream_position().map_err(Error::io(path))?;
        let records: u64 = shape.iter().product();
        let needed = u128::from(data_start) + u128::from(records) * record_bytes as u128;
        require!(u128::from(found) >= needed, "{name} is cut short: it has {found} of its {needed} bytes");
        Ok(Self {
            path: path.to_owned(),
            fields,
            shape,
            record_bytes,
            is_fortran_order,
            dtype,
            data_start,
            content: None,
        })
    }

    /// The NumPy type of a record as a Python literal, in the form in which a run writes it.
    pub fn descr(&self) -> String {
        if self.fields.is_empty() {
            return self.dtype.descr();
        }
        let mut fields = Vec::new();
        for field in &self.fields {
            fields.push((field.name.as_str(), field.dtype.descr().replace('\'', "")));
        }
        npy::record_type(&fields)
    }

    /// The whole of a record as one field. This is how an array of plain numbers is read.
    pub fn as_field(&self) -> Field {
        Field {
            name: String::new(),
            title: String::new(),
            dtype: self.dtype.clone(),
            offset: 0,
            size: self.record_bytes,
        }
    }

    pub fn field(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.name == name)
    }

    /// The CRC-32 of all that comes before the data.
    pub fn header_checksum(&self) -> Result<u32> {
        let io = Error::io(&self.path);
        let mut header = Vec::new();
        File::open(&self.path).map_err(&io)?.take(self.data_start).read_to_end(&mut header).map_err(&io)?;
        Ok(crc32fast::hash(&header))
    }

    /// The size of the data.
    pub fn data_bytes(&self) -> u64 {
        self.len() * self.record_bytes as u64
    }

    /// The number of records, over all axes.
    pub fn len(&self) -> u64 {
        self.shape.iter().product()
    }

    /// The number of records for each position on the first axis.
    pub fn records_per_row(&self) -> u64 {
        self.shape.iter().skip(1).product()
    }

    /// Calls `visit` with the records in `range`, in blocks of whole records.
    pub fn blocks(&self, range: Range<u64>, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        require!(self.record_bytes > 0, "{} holds neither numbers nor records", self.path.display());
        if let Some(content) = &self.content {
            let data = &content[self.data_start as usize..];
            return visit(
                &data[range.start as usize * self.record_bytes..range.end as usize * self.record_bytes],
            );
        }
        let io = Error::io(&self.path);
        let mut file = File::open(&self.path).map_err(&io)?;
        file.seek(SeekFrom::Start(self.data_start + range.start * self.record_bytes as u64)).map_err(&io)?;
        let mut block = Vec::new();
        let mut left = range.end - range.start;
        while left > 0 {
            let records = left.min(BLOCK_BYTES.div_ceil(self.record_bytes) as u64);
            block.resize(records as usize * self.record_bytes, 0);
            file.read_exact(&mut block).map_err(&io)?;
            visit(&block)?;
            left -= records;
        }
        Ok(())
    }

    /// Calls `visit` with the position and the bytes of each record in `range`.
    pub fn records(&self, range: Range<u64>, mut visit: impl FnMut(u64, &[u8]) -> Result<()>) -> Result<()> {
        let mut position = range.start;
        self.blocks(range, |block| {
            for record in block.chunks_exact(self.record_bytes) {
                visit(position, record)?;
                position += 1;
            }
            Ok(())
        })
    }
}

/// The fields of the records of the file at `path`.
fn fields(dtype: &DType, titles: Vec<String>, path: &Path) -> Result<Vec<Field>> {
    let DType::Record(record) = dtype else { return Ok(Vec::new()) };
    let path = path.display();
    let mut fields = Vec::new();
    let mut offset = 0;
    for ((name, dtype), title) in record.iter().zip(titles) {
        require!(
            !dtype.is_pickled(),
            "{path}: field {name:?} holds pickled Python objects; convert it to numbers or strings"
        );
        let size = dtype.bytes().unwrap_or(usize::MAX);
        require!(size <= MAX_RECORD_BYTES - offset, "{path}: a row is over {MAX_RECORD_BYTES} bytes");
        fields.push(Field { name: name.clone(), title, dtype: dtype.clone(), offset, size });
        offset += size;
    }
    Ok(fields)
}
