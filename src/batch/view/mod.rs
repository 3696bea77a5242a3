//! Finished results for a person, or for another program: overviews, and tables of text.

mod export;
mod fields;
mod overview;
mod sheet;
mod text_table;

pub use export::export;
pub use overview::{Overview, ShowOptions, show};
