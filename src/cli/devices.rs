//! `kerrspiral devices`.

use serde_json::json;

use super::print;
use crate::{Backend, BackendChoice, Precision, Result, adapters};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> Result<()> {
    let adapters = adapters();
    let set = kerrspiral_kernels::instruction_set();
    let double = Backend::select(BackendChoice::Auto, Precision::Double)?.name();
    let single = Backend::select(BackendChoice::Auto, Precision::Single)?.name();
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    if args.json {
        let cpu = json!({ "instructions": set.name, "vector_bits": set.bits, "threads": threads });
        print::json(&json!({ "cpu": cpu, "adapters": adapters, "auto": double, "auto_single": single }));
        return Ok(());
    }
    print::line(&format!("{}: {threads} threads", Backend::cpu().name()));
    for adapter in &adapters {
        let kind = if adapter.hardware { "hardware" } else { "software" };
        let has = if adapter.f64 { "has" } else { "no" };
        print::line(&format!("{}: {}, {kind}, {has} f64", adapter.name, adapter.api));
    }
    if adapters.is_empty() {
        print::line("no GPU adapter");
    }
    print::line(&format!("auto picks {double}; with --precision single, {single}"));
    Ok(())
}
