//! The ways to give the level of a noise, and the words for them.

use crate::batch::input::spelling::normalise;
use crate::batch::input::units::{Conversion, Dimension};

/// The characteristic strain as a formula, normalised.
const ROOTS_OF_PRODUCT: [&str; 7] =
    ["sqrtfs", "sqrtfsn", "sqrtfsh", "sqrtfpsd", "sqrtfsf", "sqrtfsnf", "sqrtfshf"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Level {
    Psd,
    Asd,
    /// The characteristic strain √(f S).
    Strain,
}

impl Level {
    /// The levels that a name or a sentence speaks of.
    pub fn mentioned_in(text: &str) -> Vec<Self> {
        let roots = ["√", "**0.5", "^0.5", "^1/2", "^{1/2}", "^(1/2)"];
        let text = roots.iter().fold(text.to_owned(), |text, root| text.replace(root, " sqrt "));
        // In noiseASD, only the capitals show where a word begins.
        let text = text.replace("ASD", " asd ").replace("PSD", " psd ");
        let words: Vec<_> = text.split(|c: char| !c.is_alphanumeric()).map(str::to_lowercase).collect();
        let whole = words.concat();
        let has =
            |names: &[&str]| names.iter().any(|name| whole == *name || words.iter().any(|word| word == name));
        let holds = |parts: &[&str]| parts.iter().any(|part| whole.contains(part));
        let is_root = holds(&["sqrt", "squareroot", "rootpsd"]);
        let is_squared = holds(&["asd2", "asdsquared"]);
        let is_root_of_product = ROOTS_OF_PRODUCT.iter().any(|root| whole == *root);
        let is_asd = is_root || has(&["asd", "lsd"]) || holds(&["amplitudespectr", "linearspectr"]);
        let is_strain = has(&["hc", "hn", "hchar"]) || holds(&["characteristic", "charstrain"]);
        let is_psd = !is_root && (has(&["psd", "sn", "sh"]) || holds(&["powerspectr"]));
        let levels = [
            (Self::Asd, is_asd && !is_squared && !is_root_of_product),
            (Self::Strain, is_strain || is_root_of_product),
            (Self::Psd, is_psd || is_squared),
        ];
        levels.into_iter().filter(|&(_, is_named)| is_named).map(|(level, _)| level).collect()
    }

    /// The level that has this unit, and the conversion from it.
    pub fn with_unit(unit: &str) -> Option<(Self, Conversion)> {
        let psd = Dimension::Psd.named_by(unit).map(|conversion| (Self::Psd, conversion));
        psd.or_else(|| Dimension::Asd.named_by(unit).map(|conversion| (Self::Asd, conversion)))
    }

    pub fn dimension(self) -> Dimension {
        match self {
            Self::Psd => Dimension::Psd,
            Self::Asd => Dimension::Asd,
            Self::Strain => Dimension::Number,
        }
    }
}

/// Whether `text` speaks of a density that is spread over negative frequencies too.
pub(super) fn is_two_sided(text: &str) -> bool {
    let text = normalise(text);
    ["twosided", "doublesided", "2sided"].iter().any(|word| text.contains(word))
}

pub(super) fn is_one_sided(text: &str) -> bool {
    let text = normalise(text);
    ["onesided", "singlesided", "1sided"].iter().any(|word| text.contains(word))
}
