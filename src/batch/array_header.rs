//! Reading the header of an NPY file, as the documentation of `numpy.lib.format` describes it.
//!
//! The crate `npyz` does this too, and the tests compare with it. Its parser takes long to build.

use std::io::Read;

use super::literal::Literal;
use crate::npy::MAGIC;

/// The result of reading. An error says what is wrong with the header.
type Reading<T> = Result<T, String>;

/// The type and the shape of an array.
pub(super) struct Header {
    pub dtype: DType,
    pub shape: Vec<u64>,
    /// Whether the first axis varies fastest.
    pub is_fortran_order: bool,
    /// The title of each field of a record. It is empty for a field that has none.
    pub titles: Vec<String>,
}

/// A NumPy type.
#[derive(Clone, Debug)]
pub(super) enum DType {
    Plain(Scalar),
    /// A field that holds an array of this shape.
    Array(Vec<u64>, Box<DType>),
    /// Named fields, one after another.
    Record(Vec<(String, DType)>),
}

/// A type such as `<f8`.
#[derive(Clone, Debug)]
pub(super) struct Scalar {
    /// NumPy's letter: `f` for floats, `i` and `u` for integers, `S` and `U` for text, and so on.
    pub kind: char,
    pub big_endian: bool,
    bytes: usize,
    spelling: String,
}

impl Header {
    /// Reads the header, and leaves `file` at the start of the data.
    pub fn read(file: &mut dyn Read) -> Reading<Self> {
        let Some(Literal::Dictionary(entries)) = Literal::parse(&read_text(file)?) else {
            return Err("it is not a Python dictionary".into());
        };
        let descr = value_of(&entries, "descr")?;
        let dtype = DType::new(descr)?;
        let shape = shape(value_of(&entries, "shape")?)?;
        product(&shape).ok_or("the shape is too large")?;
        let &Literal::Truth(is_fortran_order) = value_of(&entries, "fortran_order")? else {
            return Err("fortran_order is neither True nor False".into());
        };
        let titles = descr.items().iter().map(title).collect();
        Ok(Self { dtype, shape, is_fortran_order, titles })
    }
}

/// The title of a field, which NumPy writes as `((title, name), type)`.
fn title(field: &Literal) -> String {
    match field.items().first().map(Literal::items) {
        Some([Literal::Text(title), _]) => title.clone(),
        _ => String::new(),
    }
}

fn read_text(file: &mut dyn Read) -> Reading<String> {
    let start = read_bytes(file, MAGIC.len() as u64 + 2)?;
    let length_bytes = match start.strip_prefix(MAGIC) {
        Some([1, 0]) => 2,
        Some([2 | 3, 0]) => 4,
        Some(_) => return Err("the version of the format is not 1.0, 2.0 or 3.0".into()),
        None => return Err("the file does not begin as an NPY file does".into()),
    };
    let length =
        read_bytes(file, length_bytes)?.iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte));
    let bytes = read_bytes(file, length)?;
    match str::from_utf8(&bytes) {
        Ok(text) => Ok(text.to_owned()),
        // Before version 3.0, NumPy writes Latin-1.
        Err(_) => Ok(bytes.iter().copied().map(char::from).collect()),
    }
}

fn read_bytes(file: &mut dyn Read, count: u64) -> Reading<Vec<u8>> {
    let mut bytes = Vec::new();
    file.take(count).read_to_end(&mut bytes).map_err(|error| error.to_string())?;
    if bytes.len() as u64 == count { Ok(bytes) } else { Err("the file ends inside it".into()) }
}

fn value_of<'a>(entries: &'a [(Literal, Literal)], name: &str) -> Reading<&'a Literal> {
    let wanted = Literal::Text(name.to_owned());
    match entries.iter().find(|(key, _)| *key == wanted) {
        Some((_, value)) => Ok(value),
        None => Err(format!("it has no {name}")),
    }
}

fn shape(literal: &Literal) -> Reading<Vec<u64>> {
    let Literal::Sequence(items) = literal else { return Err("a shape is not a tuple".into()) };
    let mut shape = Vec::new();
    for item in items {
        let Literal::Count(length) = item else { return Err("a shape holds more than integers".into()) };
        shape.push(*length);
    }
    Ok(shape)
}

fn product(shape: &[u64]) -> Option<u64> {
    shape.iter().try_fold(1, |product: u64, &length| product.checked_mul(length))
}

impl DType {
    fn new(descr: &Literal) -> Reading<Self> {
        match descr {
            Literal::Text(text) => {
                Scalar::new(text).map(Self::Plain).ok_or(format!("the type {text:?} is unknown"))
            }
            Literal::Sequence(fields) => {
                fields.iter().map(Self::field).collect::<Reading<_>>().map(Self::Record)
            }
            _ => Err("a type is neither a string nor a list".into()),
        }
    }

    fn field(literal: &Literal) -> Reading<(String, Self)> {
        let Literal::Sequence(parts) = literal else { return Err("a field is not a tuple".into()) };
        let (name, descr, shape) = match parts.as_slice() {
            [name, descr] => (name, descr, Vec::new()),
            [name, descr, lengths] => (name, descr, shape(lengths)?),
            _ => return Err("a field is not a name with a type".into()),
        };
        let ((Literal::Text(name), _) | (_, [_, Literal::Text(name)])) = (name, name.items()) else {
            return Err("a field's name is not a string".into());
        };
        let element = Self::new(descr)?;
        let dtype = if shape.is_empty() { element } else { Self::Array(shape, Box::new(element)) };
        Ok((name.clone(), dtype))
    }

    /// The size of one value. Pickled objects have none, and neither has a type that is too large.
    pub fn bytes(&self) -> Option<usize> {
        match self {
            Self::Plain(scalar) => (!self.is_pickled()).then_some(scalar.bytes),
            Self::Array(shape, element) => element.bytes()?.checked_mul(product(shape)?.try_into().ok()?),
            Self::Record(fields) => {
                fields.iter().try_fold(0, |sum, (_, dtype)| dtype.bytes()?.checked_add(sum))
            }
        }
    }

    /// Whether the type holds Python objects.
    pub fn is_pickled(&self) -> bool {
        match self {
            Self::Plain(scalar) => scalar.kind == 'O',
            Self::Array(_, element) => element.is_pickled(),
            Self::Record(fields) => fields.iter().any(|(_, dtype)| dtype.is_pickled()),
        }
    }

    /// The type as text. The fingerprint of a stored run's input includes it, so it must not change.
    pub fn descr(&self) -> String {
        match self {
            Self::Plain(scalar) => format!("'{}'", scalar.spelling),
            Self::Array(shape, element) => {
                let mut text = element.descr();
                for length in shape.iter().rev() {
                    text = format!("<< array {length} of {text} >>");
                }
                text
            }
            Self::Record(fields) => {
                let fields: String = fields.iter().map(|(name, dtype)| dtype.descr_of_field(name)).collect();
                format!("[{fields}]")
            }
        }
    }

    fn descr_of_field(&self, name: &str) -> String {
        let name = name.replace('\\', r"\\").replace('\'', r"\'").replace('\r', r"\r").replace('\n', r"\n");
        match self {
            Self::Array(shape, element) => {
                let shape: String = shape.iter().map(|length| format!("{length},")).collect();
                format!("('{name}', {}, ({shape})), ", element.descr())
            }
            _ => format!("('{name}', {}), ", self.descr()),
        }
    }
}

impl Scalar {
    /// The type that is spelled as a byte order, a kind and a size. A time has its unit after that.
    fn new(text: &str) -> Option<Self> {
        let mut characters = text.chars();
        let order = characters.next().filter(|order| "<>|".contains(*order))?;
        let letter = characters.next()?;
        let kind = if letter == 'a' { 'S' } else { letter };
        let rest = characters.as_str();
        let digits = if matches!(kind, 'm' | 'M') { rest.split('[').next()? } else { rest };
        let size: usize = if kind == 'O' { 0 } else { digits.parse().ok()? };
        let has_order = order != '|';
        let bytes = match (kind, size) {
            ('S' | 'V' | 'O', _) | ('b' | 'i' | 'u', 1) => size,
            ('i' | 'u' | 'f', 2 | 4 | 8) | ('f', 16) | ('c', 8 | 16 | 32) | ('m' | 'M', 8) if has_order => {
                size
            }
            ('U', _) if has_order => size.checked_mul(4)?,
            _ => return None,
        };
        Some(Self { kind, big_endian: order == '>', bytes, spelling: format!("{order}{kind}{rest}") })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn file(version: u8, descr: &str, shape: &str) -> Vec<u8> {
        let text = format!("{{'descr': {descr}, \"fortran_order\": False, 'shape': {shape}, }}  \n");
        let length = (text.len() as u32).to_le_bytes();
        let length = &length[..if version == 1 { 2 } else { 4 }];
        [MAGIC, &[version, 0], length, text.as_bytes()].concat()
    }

    fn assert_same(ours: &DType, theirs: &npyz::DType) {
        assert_eq!(ours.bytes(), theirs.num_bytes());
        assert_eq!(ours.is_pickled(), theirs.uses_pickled_array());
        assert_eq!(ours.descr(), theirs.descr());
        match (ours, theirs) {
            (DType::Plain(_), npyz::DType::Plain(_)) | (DType::Array(..), npyz::DType::Array(..)) => {}
            (DType::Record(ours), npyz::DType::Record(theirs)) => {
                assert_eq!(ours.len(), theirs.len());
                for ((name, dtype), theirs) in ours.iter().zip(theirs) {
                    assert_eq!(*name, theirs.name);
                    assert_same(dtype, &theirs.dtype);
                }
            }
            _ => panic!("{ours:?} is not {theirs:?}"),
        }
    }

    #[test]
    fn headers_are_read_as_npyz_reads_them() {
        let scalars =
            "<f8 >f4 <f2 |f8 <f3 |u1 <i1 >i2 <u8 <i16 |b1 <c16 |S0 |a7 >U12 |U1 |V3 |O <M8[ns] f8 <x8 <";
        let mut types: Vec<_> = scalars.split(' ').map(|scalar| format!("'{scalar}'")).collect();
        types.push("[]".into());
        types.push(r#"[('a', '<f8'), ("it's", '|S3', (2, 3)), ['\t\\\x41\u03b1', [('b', '|O')]]]"#.into());
        types.push("[('a', '<f8', ()), ('', '|V3',)]".into());
        types.extend(["[('a',)]", "[(1, '<f8')]", "[('a' '<f8')", "True"].map(String::from));
        let mut accepted = 0;
        for descr in &types {
            for (version, shape) in [(1, "(3,)"), (2, "()"), (3, "(2, 0, 5)"), (1, "(-1,)"), (4, "(3,)")] {
                let bytes = file(version, descr, shape);
                match (Header::read(&mut &bytes[..]), npyz::NpyHeader::from_reader(&bytes[..])) {
                    (Ok(ours), Ok(theirs)) => {
                        assert_eq!(ours.shape, theirs.shape());
                        assert_same(&ours.dtype, &theirs.dtype());
                        accepted += 1;
                    }
                    (ours, theirs) => assert!(ours.is_err() && theirs.is_err(), "{descr} {shape}"),
                }
            }
        }
        assert!(accepted > types.len());
    }

    #[test]
    fn a_damaged_header_is_an_error() {
        let whole = file(1, "[('a', '<f8')]", "(3,)");
        for length in 0..whole.len() {
            assert!(Header::read(&mut &whole[..length]).is_err());
        }
        let deep = file(2, &"[".repeat(1_000_000), "(3,)");
        let huge = file(1, "'<f8'", "(4294967296, 4294967296)");
        for bytes in [deep, huge] {
            assert!(Header::read(&mut &bytes[..]).is_err());
        }
    }
}
