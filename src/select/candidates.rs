//! Which adapters may be tried, from their descriptions alone.

use crate::device::{Adapter, Precision};
use crate::error::{Error, Result, require};

/// Why a node with a working card can show no adapter.
pub(crate) const CLUSTER_CAUSES: &str = "On a cluster, nvidia-smi can work where Vulkan does not. The usual \
    causes are that the job was given no GPU, that the Vulkan loader (libvulkan.so.1) or the driver's ICD file \
    (such as nvidia_icd.json) is missing, that a container's NVIDIA_DRIVER_CAPABILITIES lacks `graphics`, or that \
    the card is split by MIG";

/// A number of more digits than this is part of a name, as in "4090".
const MAX_INDEX_DIGITS: usize = 2;

/// The adapters that `device` names: by a number, by a part of the name, or by the address on the PCI bus.
pub(super) fn named<'a>(adapters: &'a [Adapter], device: &str) -> Result<Vec<&'a Adapter>> {
    let wanted = device.trim().to_lowercase();
    let index = wanted.parse::<usize>().ok().filter(|_| wanted.len() <= MAX_INDEX_DIGITS);
    let is_named = |adapter: &&Adapter| match index {
        Some(index) => adapter.index == index,
        None if wanted.contains(':') => adapter.bus.to_lowercase().ends_with(&wanted),
        None => adapter.name.to_lowercase().contains(&wanted),
    };
    let found: Vec<_> = adapters.iter().filter(is_named).collect();
    let listed: Vec<_> =
        adapters.iter().map(|adapter| format!("{} ({})", adapter.index, adapter.name)).collect();
    require!(
        !wanted.is_empty() && !found.is_empty(),
        "device = {device:?} names no adapter: it must be the number or a part of the name of one of {}",
        listed.join(", ")
    );
    Ok(found)
}

/// The adapters to try, in order. `allowed` is sorted with the most promising first.
///
/// Only the best kind that is present is ever tried, so a failed card never gives way to a far slower one.
/// Among equals, `turn` says which comes first.
pub(super) fn in_order(
    mut allowed: Vec<&Adapter>,
    precision: Precision,
    turn: usize,
) -> Result<Vec<&Adapter>> {
    let Some(&best) = allowed.first() else { return Err(no_adapter()) };
    allowed.retain(|adapter| adapter.hardware == best.hardware && adapter.has(precision));
    let Some(&first) = allowed.first() else {
        return Err(Error::Device(format!(
            "the GPU {} has no double precision: use --precision single for inspirals, or --backend cpu",
            best.name
        )));
    };
    // Windows offers each card through two interfaces.
    allowed.retain(|adapter| adapter.discrete == first.discrete && adapter.api == first.api);
    let start = turn % allowed.len();
    allowed.rotate_left(start);
    Ok(allowed)
}

/// Why `auto` never takes this kind of adapter, if that is so.
pub(crate) fn reason_against(adapter: &Adapter) -> Option<&'static str> {
    match (adapter.hardware, adapter.discrete) {
        (false, _) => Some("it is software, and slower than the CPU's own kernels"),
        (true, false) => Some("it is not a discrete card"),
        (true, true) => None,
    }
}

pub(super) fn no_adapter() -> Error {
    if cfg!(feature = "gpu") {
        Error::Device(format!(
            "no GPU was found (see `kerrspiral devices`): use --backend cpu. {CLUSTER_CAUSES}"
        ))
    } else {
        Error::Device(
            "this build has no GPU support: use --backend cpu, or build with the feature `gpu`".into(),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Adapters from their names, and whether each is hardware, is discrete and has f64.
    fn machine(kinds: &[(&str, [bool; 3])]) -> Vec<Adapter> {
        let mut adapters = Vec::new();
        for (index, &(name, [hardware, discrete, f64])) in kinds.iter().enumerate() {
            let bus = format!("0000:{index}b:00.0");
            adapters.push(Adapter {
                name: name.into(),
                api: "Vulkan".into(),
                hardware,
                f64,
                index,
                discrete,
                bus,
            });
        }
        adapters
    }

    fn indices(adapters: Result<Vec<&Adapter>>) -> Vec<usize> {
        adapters.unwrap().iter().map(|adapter| adapter.index).collect()
    }

    const CARD: (&str, [bool; 3]) = ("GeForce RTX 4090", [true, true, true]);
    const INTEGRATED: (&str, [bool; 3]) = ("Iris Xe", [true, false, false]);
    const SOFTWARE: (&str, [bool; 3]) = ("llvmpipe (LLVM 15.0.6, 256 bits)", [false, false, true]);

    #[test]
    fn only_the_best_kind_is_tried_and_turns_go_round_it() {
        let node = machine(&[CARD, CARD, INTEGRATED, SOFTWARE]);
        for (turn, expected) in [(0, [0, 1]), (1, [1, 0]), (2, [0, 1])] {
            assert_eq!(indices(in_order(node.iter().collect(), Precision::Single, turn)), expected);
        }
        let laptop = machine(&[INTEGRATED, SOFTWARE]);
        assert_eq!(indices(in_order(laptop.iter().collect(), Precision::Single, 1)), [0]);
        let refusal = in_order(laptop.iter().collect(), Precision::Double, 0).unwrap_err();
        assert!(refusal.to_string().contains("Iris Xe has no double precision"), "{refusal}");
    }

    #[test]
    fn a_device_is_named_by_its_number_its_name_or_its_address() {
        let node = machine(&[CARD, CARD, INTEGRATED, SOFTWARE]);
        for (device, expected) in [("1", &[1][..]), ("4090", &[0, 1]), ("LLVMpipe", &[3]), ("2B:00.0", &[2])]
        {
            assert_eq!(indices(named(&node, device)), expected);
        }
        for device in ["4", "15", "-1", "", "Radeon"] {
            assert!(named(&node, device).unwrap_err().to_string().contains("2 (Iris Xe)"));
        }
    }
}
