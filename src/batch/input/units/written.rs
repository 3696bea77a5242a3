//! The text of a unit, without its brackets, its LaTeX and its factor.

/// What stands in the place of a unit for a column that has none.
const PLACEHOLDERS: [&str; 7] = ["", "1", "none", "null", "na", "n/a", "nan"];

/// Whether `text` only says that there is no unit.
pub(in crate::batch) fn is_placeholder(text: &str) -> bool {
    let text = unbracketed(text).trim_matches(['-', '–', '—', '_', '.']).to_lowercase();
    // pandas fills the empty cells of a header's second row with "Unnamed: 2_level_1".
    PLACEHOLDERS.contains(&text.as_str()) || text.starts_with("unnamed:")
}

pub(super) fn unbracketed(text: &str) -> &str {
    let text = text.trim().trim_matches(['"', '\'']);
    let square = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    let round = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    square.or(round).unwrap_or(text).trim()
}

/// A unit, taken apart: `10^6 M_\odot` has the factor 1e6 and the word `Msun`.
pub(super) struct Written {
    pub factor: f64,
    /// Whether the factor was written with a power of ten.
    pub has_exponent: bool,
    pub word: String,
}

impl Written {
    pub fn new(text: &str) -> Self {
        let text = plain(unbracketed(text));
        let mut text = text.trim();
        for introduction in ["in ", "units of ", "unit of "] {
            if text.get(..introduction.len()).is_some_and(|start| start.eq_ignore_ascii_case(introduction)) {
                text = text[introduction.len()..].trim_start();
            }
        }
        let (factor, has_exponent, rest) = split_factor(text).unwrap_or((1.0, false, text));
        let is_kept = |&character: &char| !character.is_whitespace() && !"_.,*^()[]".contains(character);
        let word: String = rest.chars().filter(is_kept).collect();
        // A hyphen joins words, as in "light-years", unless it is the sign of a power.
        let word = if word.contains(|c: char| c.is_ascii_digit()) { word } else { word.replace('-', "") };
        Self { factor, has_exponent, word }
    }
}

/// Replaces LaTeX and special signs by plain letters.
fn plain(text: &str) -> String {
    #[rustfmt::skip]
    const REPLACEMENTS: [(&str, &str); 24] = [
        (r"\mathrm", ""), (r"\textrm", ""), (r"\text", ""), (r"\rm", ""), (r"\,", " "), (r"\times", "x"),
        (r"\circ", "deg"), ("odot", "sun"), ("☉", "sun"), ("⊙", "sun"), ("°", "deg"), ("º", "deg"),
        ("µ", "u"), ("μ", "u"), ("√", "sqrt"), ("×", "x"), ("−", "-"), ("**", "^"),
        ("⁻¹", "^-1"), ("²", "^2"), ("³", "^3"), ("⁴", "^4"), ("⁵", "^5"), ("⁶", "^6"),
    ];
    let mut text = text.to_owned();
    for (sign, letters) in REPLACEMENTS {
        if text.contains(sign) {
            text = text.replace(sign, letters);
        }
    }
    text.retain(|character| !"${}\\~".contains(character));
    text
}

/// Splits off a leading factor, such as `1000`, `1e+06`, `10^6` or CDS's `10+6`, and says whether it has
/// an exponent.
fn split_factor(text: &str) -> Option<(f64, bool, &str)> {
    let text = text.trim_start_matches(['x', '*', ' ']);
    let power_of_ten = text.strip_prefix("10").filter(|rest| rest.starts_with(['^', '+', '-']));
    let (factor, has_exponent, rest) = match power_of_ten {
        Some(rest) => {
            let (power, rest) = split_number(rest.trim_start_matches(['^', '(']))?;
            (format!("1e{}", power.trim_end_matches('.')).parse::<f64>().ok()?, true, rest)
        }
        None => {
            let (number, rest) = split_number(text)?;
            (number.parse().ok()?, number.contains(['e', 'E']), rest)
        }
    };
    (factor > 0.0 && factor.is_finite()).then_some((
        factor,
        has_exponent,
        rest.trim_start_matches([' ', 'x']),
    ))
}

/// Splits off the longest number at the start of `text`.
fn split_number(text: &str) -> Option<(&str, &str)> {
    /// No number in a unit is longer, and the limit keeps the search short.
    const MAX_LENGTH: usize = 32;
    let is_part = |byte: &u8| byte.is_ascii_digit() || b".eE+-".contains(byte);
    let longest = text.bytes().take(MAX_LENGTH).take_while(is_part).count();
    (1..=longest).rev().map(|end| text.split_at(end)).find(|(number, _)| number.parse::<f64>().is_ok())
}
