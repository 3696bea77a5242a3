//! `kerrspiral devices`.

use serde::Serialize;
use serde_json::json;

use super::print;
use crate::device::Offer;
use crate::select::{CLUSTER_CAUSES, reason_against, tested};
use crate::{Adapter, Backend, BackendChoice, Precision, Result, Selection, Workload};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// An adapter, after it was opened and tested.
#[derive(Serialize)]
struct Verdict {
    #[serde(flatten)]
    adapter: Adapter,
    /// Whether `--device` can use it.
    usable: bool,
    /// Why `auto` does not take it for work in double precision.
    rejected: Option<String>,
}

pub(super) fn run(args: Args) -> Result<()> {
    let verdicts: Vec<_> = Offer::all().iter().map(judge).collect();
    let double = choice_of_auto(&verdicts, Precision::Double);
    let single = choice_of_auto(&verdicts, Precision::Single);
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    if args.json {
        let set = kerrspiral_kernels::instruction_set();
        let cpu = json!({ "instructions": set.name, "vector_bits": set.bits, "threads": threads });
        print::json(&json!({ "cpu": cpu, "adapters": verdicts, "auto": double, "auto_single": single }));
        return Ok(());
    }
    print::line(&format!("{}: {threads} threads", Backend::cpu().name()));
    verdicts.iter().for_each(print_verdict);
    if !verdicts.iter().any(|verdict| verdict.adapter.hardware) {
        let missing = if verdicts.is_empty() { "no GPU adapter" } else { "no hardware GPU" };
        print::line(&format!("{missing}. {CLUSTER_CAUSES}."));
    }
    print::line(&format!("auto picks {double}; with --precision single, {single}"));
    print::line(&format!("auto takes a discrete card from {}, and never for modes", Workload::rule()));
    Ok(())
}

fn judge(offer: &Offer) -> Verdict {
    let adapter = offer.adapter.clone();
    let failure = tested(offer).err().map(|error| error.to_string());
    let lacks_double = (!adapter.f64).then_some("it has no double precision");
    let objection = reason_against(&adapter).or(lacks_double).map(str::to_owned);
    Verdict { adapter, usable: failure.is_none(), rejected: failure.or(objection) }
}

/// The name of what `auto` takes for a large batch.
fn choice_of_auto(verdicts: &[Verdict], precision: Precision) -> String {
    let adapters: Vec<_> = verdicts.iter().map(|verdict| verdict.adapter.clone()).collect();
    let candidates = Selection::new(BackendChoice::Auto, precision).candidates(&adapters).unwrap_or_default();
    let chosen = candidates.into_iter().find(|adapter| verdicts[adapter.index].usable);
    chosen.map_or_else(|| Backend::cpu().name(), |adapter| adapter.name.clone())
}

fn print_verdict(Verdict { adapter, usable, rejected }: &Verdict) {
    let kind = match (adapter.hardware, adapter.discrete) {
        (false, _) => "software",
        (true, false) => "hardware",
        (true, true) => "hardware, discrete",
    };
    let has = if adapter.f64 { "has" } else { "no" };
    let bus = if adapter.bus.is_empty() { String::new() } else { format!(", at {}", adapter.bus) };
    print::line(&format!(
        "device {}, {}: {}, {kind}, {has} f64{bus}",
        adapter.index, adapter.name, adapter.api
    ));
    if let Some(reason) = rejected {
        print::line(&format!("  {}: {reason}", if *usable { "rejected by auto" } else { "rejected" }));
    }
}
