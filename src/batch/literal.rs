//! The part of Python's literals that the header of an NPY file uses.

/// The deepest nesting that is read, so that a damaged header cannot overflow the stack.
const MAX_DEPTH: usize = 64;

/// A value in a header.
#[derive(Debug, PartialEq)]
pub(super) enum Literal {
    Text(String),
    Count(u64),
    /// `True` or `False`.
    Truth(bool),
    /// A tuple or a list.
    Sequence(Vec<Literal>),
    Dictionary(Vec<(Literal, Literal)>),
}

impl Literal {
    /// The literal that fills `text`, or `None` if there is none.
    pub fn parse(text: &str) -> Option<Self> {
        let mut parser = Parser { rest: text };
        let literal = parser.literal(0)?;
        parser.rest.trim().is_empty().then_some(literal)
    }

    /// The items of a tuple or a list. Any other literal has none.
    pub fn items(&self) -> &[Self] {
        if let Self::Sequence(items) = self { items } else { &[] }
    }
}

struct Parser<'a> {
    rest: &'a str,
}

impl Parser<'_> {
    fn literal(&mut self, depth: usize) -> Option<Literal> {
        if depth > MAX_DEPTH {
            None
        } else if self.skip("(") {
            self.items(")", |parser| parser.literal(depth + 1)).map(Literal::Sequence)
        } else if self.skip("[") {
            self.items("]", |parser| parser.literal(depth + 1)).map(Literal::Sequence)
        } else if self.skip("{") {
            self.items("}", |parser| parser.entry(depth + 1)).map(Literal::Dictionary)
        } else if self.skip("'") {
            self.text('\'').map(Literal::Text)
        } else if self.skip("\"") {
            self.text('"').map(Literal::Text)
        } else if self.skip("True") {
            Some(Literal::Truth(true))
        } else if self.skip("False") {
            Some(Literal::Truth(false))
        } else {
            let length = self.rest.bytes().take_while(u8::is_ascii_digit).count();
            self.number(length, 10).map(Literal::Count)
        }
    }

    /// Passes white space, and then `token` if it comes next.
    fn skip(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        let after = self.rest.strip_prefix(token);
        self.rest = after.unwrap_or(self.rest);
        after.is_some()
    }

    /// Items up to the bracket `close`. A comma follows each, but the last comma may be missing.
    fn items<T>(&mut self, close: &str, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut items = Vec::new();
        while !self.skip(close) {
            items.push(item(self)?);
            if !self.skip(",") {
                return self.skip(close).then_some(items);
            }
        }
        Some(items)
    }

    fn entry(&mut self, depth: usize) -> Option<(Literal, Literal)> {
        let key = self.literal(depth)?;
        if !self.skip(":") {
            return None;
        }
        Some((key, self.literal(depth)?))
    }

    /// The rest of a string, up to its closing `quote`.
    fn text(&mut self, quote: char) -> Option<String> {
        let mut text = String::new();
        loop {
            match self.character()? {
                '\\' => text.push(self.escaped()?),
                end if end == quote => return Some(text),
                plain => text.push(plain),
            }
        }
    }

    /// The character that follows a backslash. These are the escapes that Python's `repr` writes.
    fn escaped(&mut self) -> Option<char> {
        let digits = match self.character()? {
            'n' => return Some('\n'),
            'r' => return Some('\r'),
            't' => return Some('\t'),
            plain @ ('\\' | '\'' | '"') => return Some(plain),
            'x' => 2,
            'u' => 4,
            'U' => 8,
            _ => return None,
        };
        char::from_u32(self.number(digits, 16)?.try_into().ok()?)
    }

    fn character(&mut self) -> Option<char> {
        let mut characters = self.rest.chars();
        let first = characters.next()?;
        self.rest = characters.as_str();
        Some(first)
    }

    fn number(&mut self, length: usize, base: u32) -> Option<u64> {
        let (digits, rest) = self.rest.split_at_checked(length)?;
        self.rest = rest;
        u64::from_str_radix(digits, base).ok()
    }
}
