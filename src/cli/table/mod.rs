//! `kerrspiral table`.

mod command;
mod report;

pub(super) use command::{Args, run};
