//! `kerrspiral export`.

use std::io::ErrorKind;
use std::ops::ControlFlow;
use std::path::PathBuf;

use super::print;
use super::progress::Meter;
use crate::atomic::{is_descriptor, is_stream};
use crate::batch;
use crate::error::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The folder of a finished run, or the file of a waveform
    #[arg(value_name = "DIR|FILE")]
    results: PathBuf,
    /// The table: FILE.csv, or FILE.ecsv, which has units and which astropy reads
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Write only these fields, in this order, such as id,m1,snr [default: all]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    fields: Vec<String>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(Args { results, out, fields, json }: Args) -> Result<()> {
    let meter = Meter::start("rows");
    let exported = batch::export(&results, &fields, &out, |progress| {
        meter.set(progress.done, progress.total);
        ControlFlow::Continue(())
    });
    drop(meter);
    let file = out.display().to_string();
    match exported {
        // The reader has seen enough, as under `| head`.
        Err(Error::Io { source, .. }) if source.kind() == ErrorKind::BrokenPipe => {}
        Err(error) => return Err(error),
        // The stream may be standard output, where a closing line would spoil the table.
        Ok(_) if is_stream(&out) || is_descriptor(&out) => {}
        Ok(rows) if json => print::json(&serde_json::json!({ "file": file, "rows": rows })),
        Ok(rows) => print::line(&format!("{rows} rows written to {file}")),
    }
    Ok(())
}
