//! Reading NPY files of records with named fields, whose types are known only at run time.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use npyz::{DType, Endianness, NpyHeader, TypeChar, TypeStr};

use crate::error::{Error, Result, require};

/// How many bytes to read at a time when going through a whole array.
pub(super) const BLOCK_BYTES: usize = 1 << 20;

const MAX_RECORD_BYTES: usize = 1 << 24;

/// One field of a record.
#[derive(Clone, Debug)]
pub(super) struct Field {
    pub name: String,
    pub dtype: DType,
    offset: usize,
    size: usize,
}

impl Field {
    fn scalar(&self) -> Option<&TypeStr> {
        match &self.dtype {
            DType::Plain(scalar) => Some(scalar),
            _ => None,
        }
    }

    fn kind(&self) -> Option<TypeChar> {
        self.scalar().map(TypeStr::type_char)
    }

    pub fn is_number(&self) -> bool {
        matches!(
            (self.kind(), self.size),
            (Some(TypeChar::Float), 4 | 8) | (Some(TypeChar::Int | TypeChar::Uint), 1..=8)
        )
    }

    pub fn is_text(&self) -> bool {
        matches!(self.kind(), Some(TypeChar::ByteStr | TypeChar::UnicodeStr))
    }

    fn bytes<'a>(&self, record: &'a [u8]) -> &'a [u8] {
        &record[self.offset..self.offset + self.size]
    }

    fn unsigned(&self, bytes: &[u8]) -> u64 {
        let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        match self.scalar().map(TypeStr::endianness) {
            Some(Endianness::Big) => bytes.iter().fold(0, push),
            _ => bytes.iter().rev().fold(0, push),
        }
    }

    fn signed(&self, bytes: &[u8]) -> i64 {
        let unused = 64 - 8 * bytes.len();
        (self.unsigned(bytes) << unused) as i64 >> unused
    }

    /// The value of a field that [`Self::is_number`].
    pub fn number(&self, record: &[u8]) -> f64 {
        let bytes = self.bytes(record);
        match (self.kind(), self.size) {
            (Some(TypeChar::Float), 4) => f32::from_bits(self.unsigned(bytes) as u32).into(),
            (Some(TypeChar::Float), _) => f64::from_bits(self.unsigned(bytes)),
            (Some(TypeChar::Int), _) => self.signed(bytes) as f64,
            _ => self.unsigned(bytes) as f64,
        }
    }

    /// The value of a text or number field as text, or `None` if it is not valid Unicode.
    pub fn text(&self, record: &[u8]) -> Option<String> {
        let bytes = self.bytes(record);
        let mut text = match self.kind()? {
            TypeChar::ByteStr => str::from_utf8(bytes).ok()?.to_owned(),
            TypeChar::UnicodeStr => bytes
                .chunks_exact(4)
                .map(|c| char::from_u32(self.unsigned(c) as u32))
                .collect::<Option<_>>()?,
            TypeChar::Int => self.signed(bytes).to_string(),
            TypeChar::Uint => self.unsigned(bytes).to_string(),
            _ => self.number(record).to_string(),
        };
        text.truncate(text.trim_end_matches('\0').len());
        Some(text)
    }
}

/// An array on disk whose header has been read and whose length has been checked.
#[derive(Clone, Debug)]
pub(super) struct Array {
    pub path: PathBuf,
    pub fields: Vec<Field>,
    pub shape: Vec<u64>,
    pub record_bytes: usize,
    data_start: u64,
}

impl Array {
    pub fn open(path: &Path) -> Result<Self> {
        let name = path.display();
        let mut file = File::open(path).map_err(Error::io(path))?;
        let header = NpyHeader::from_reader(&mut file).map_err(|error| {
            let cause = error.to_string();
            Error::Input(format!("{name}: damaged NPY header: {}", cause.lines().next().unwrap_or_default()))
        })?;
        let DType::Record(record) = header.dtype() else {
            return Err(Error::Input(format!(
                "{name}: the array has no named fields; build it with numpy.rec.fromarrays(columns, names=...)"
            )));
        };
        let mut fields = Vec::new();
        let mut record_bytes = 0;
        for npyz::Field { name: field, dtype } in record {
            require!(
                !dtype.uses_pickled_array(),
                "{name}: field {field:?} holds pickled Python objects; convert it to numbers or strings"
            );
            let size = dtype.num_bytes().unwrap_or(usize::MAX);
            require!(
                size <= MAX_RECORD_BYTES - record_bytes,
                "{name}: a row is over {MAX_RECORD_BYTES} bytes"
            );
            fields.push(Field { name: field, dtype, offset: record_bytes, size });
            record_bytes += size;
        }
        require!(record_bytes > 0, "{name}: the array's fields are empty");
        let data_start = file.stream_position().map_err(Error::io(path))?;
        let needed = u128::from(data_start) + u128::from(header.len()) * record_bytes as u128;
        let found = file.metadata().map_err(Error::io(path))?.len();
        require!(u128::from(found) >= needed, "{name} is cut short: it has {found} of its {needed} bytes");
        Ok(Self { path: path.to_owned(), fields, shape: header.shape().to_vec(), record_bytes, data_start })
    }

    pub fn field(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.name == name)
    }

    pub fn len(&self) -> u64 {
        self.shape.iter().product()
    }

    /// Calls `visit` with blocks of whole records, `count` records in all from record `first` on.
    pub fn blocks(&self, first: u64, count: u64, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let io = Error::io(&self.path);
        let mut file = File::open(&self.path).map_err(&io)?;
        file.seek(SeekFrom::Start(self.data_start + first * self.record_bytes as u64)).map_err(&io)?;
        let mut block = Vec::new();
        let mut left = count;
        while left > 0 {
            let records = left.min(BLOCK_BYTES.div_ceil(self.record_bytes) as u64);
            block.resize(records as usize * self.record_bytes, 0);
            file.read_exact(&mut block).map_err(&io)?;
            visit(&block)?;
            left -= records;
        }
        Ok(())
    }

    /// Calls `visit` with each of `count` records from record `first` on.
    pub fn records(&self, first: u64, count: u64, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.blocks(first, count, |block| block.chunks_exact(self.record_bytes).try_for_each(&mut visit))
    }
}
