use std::fs;
use std::ops::ControlFlow::{Break, Continue};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use kerrspiral::{
    Backend, Error, Evolver, Options, Region, Shard, Table, TableSettings, build_table, extend_table,
    merge_tables, separatrix,
};

use crate::support::{close, data, evolve, scattered, system};

fn coarse() -> TableSettings {
    let mut settings = TableSettings::new(0.0, 0.0);
    settings.tolerance = 1e-2;
    settings
}

fn build(shard: &str, out: &Path) -> Option<Table> {
    build_table(coarse(), shard.parse().unwrap(), out, &Backend::cpu(), |_, _| Continue(())).unwrap()
}

#[test]
fn the_embedded_table_agrees_with_direct_solves() {
    let table = Table::embedded();
    let info = table.info();
    assert_eq!((info.a, info.e, info.gap), ([-0.999, 0.999], [0.0, 0.9], [0.002, 200.0]));
    assert!(info.bytes < 6_000_000);
    let each = 12;
    let points = table.check(each * Region::ALL.len(), 7, &Backend::cpu(), |_| Continue(())).unwrap();
    for &region in Region::ALL {
        assert_eq!(points.iter().filter(|point| point.region == region).count(), each);
    }
    for point in points {
        let errors = point.errors;
        let limit = point.region.limit();
        assert!(errors.p_dot.max(errors.e_dot) <= limit, "{point:?}");
        // A thousand times the limit would let anything pass in the ringing corner.
        assert!(errors.delta_p_dot <= (1e3 * limit).min(10.0 * limit.max(1e-3)), "{point:?}");
        assert!(errors.delta_e_dot <= (1e3 * limit).min(100.0 * limit.max(1e-4)), "{point:?}");
    }
}

#[test]
fn the_slopes_of_the_embedded_table_agree_with_direct_solves() {
    for point in
        Table::embedded().check_slopes(2 * Region::ALL.len(), 3, &Backend::cpu(), |_| Continue(())).unwrap()
    {
        let worst = point.by_a.into_iter().chain(point.by_e).fold(0.0, f64::max);
        assert!(worst <= 300.0 * point.region.limit().min(1e-3), "{point:?}");
    }
}

#[test]
fn the_table_of_the_last_release_still_gives_its_inspirals() {
    let old = Table::load(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tables/kerr-0.1.table")).unwrap();
    let info = old.info();
    assert_eq!(
        (info.format_version, info.a, info.e, info.gap),
        (1, [-0.99, 0.99], [0.0, 0.8], [0.01, 200.0])
    );
    let systems: Vec<_> =
        scattered(500).map(|[a, p, e, _]| system(1.79 * a - 0.99, 12.0 + 60.0 * p * p, 0.8 * e)).collect();
    let before = Evolver::new(&old, Options::default(), &Backend::cpu()).unwrap().evolve(&systems).unwrap();
    for (before, now) in before.inspirals.iter().zip(evolve(&systems, |_| {}).inspirals) {
        close!(now.end.phase_phi / before.end.phase_phi, 1.0, 1e-7, "{now:?}");
    }
}

/// The slopes of ṗ and ė/e on both sides of a border, which `place` crosses at 0, and their larger
/// jump. It is relative to the larger of the slope and the scale of its rate.
fn jump_of_slopes(table: &Table, step: f64, place: impl Fn(f64) -> [f64; 3]) -> f64 {
    let rates = |offset: f64| {
        let [a, gap, e] = place(offset);
        let p = separatrix(a, e).unwrap() + gap;
        let rates = table.rates(a, p, e).unwrap();
        [rates.p_dot, rates.e_dot * p / e]
    };
    let one_sided = |step: f64| {
        let [near, middle, far] = [1e-7, 1.0 + 1e-7, 2.0 + 1e-7].map(|steps| rates(steps * step));
        [0, 1].map(|which| (4.0 * middle[which] - 3.0 * near[which] - far[which]) / (2.0 * step))
    };
    let [below, above] = [-step, step].map(one_sided);
    let scale = rates(0.0)[0].abs();
    (0..2)
        .map(|which| (above[which] - below[which]).abs() / above[which].abs().max(scale))
        .fold(0.0, f64::max)
}

/// The figures of docs/accuracy.md. The slope in the gap is that in its logarithm.
#[test]
fn slopes_jump_little_at_the_borders() {
    let table = Table::embedded();
    let mut worst = vec![[0.0_f64; 2]; Region::ALL.len()];
    let mut note = |[a, gap, e]: [f64; 3], which: usize, jump: f64| {
        let index = Region::ALL.iter().position(|&region| region == Region::of(a, gap, e)).unwrap();
        worst[index][which] = worst[index][which].max(jump);
    };
    for patch in table.info().patches {
        let [low, high] = patch.a;
        let [inner, outer] = patch.gap;
        for [x, y, ..] in scattered(100) {
            let e = 1e-3 + 0.899 * y;
            if low > -0.999 {
                let gap = inner * (outer / inner).powf(x);
                note(
                    [low, gap, e],
                    0,
                    jump_of_slopes(&table, 1e-5 * (1.0 - low), |offset| [low + offset, gap, e]),
                );
            }
            if outer < 200.0 {
                let a = low + x * (high - low);
                note([a, outer, e], 1, jump_of_slopes(&table, 1e-4, |offset| [a, outer * offset.exp(), e]));
            }
        }
    }
    for (region, jumps) in Region::ALL.iter().zip(&worst) {
        println!("{region:?}: in a {:.0e}, in ln gap {:.0e}", jumps[0], jumps[1]);
    }
    for (region, jumps) in Region::ALL.iter().zip(&worst) {
        assert!(jumps[0].max(jumps[1]) <= 1e3 * region.limit(), "{region:?}: {jumps:?}");
    }
}

#[test]
fn rates_are_continuous_in_p_across_patches() {
    let table = Table::embedded();
    for patch in table.info().patches.iter().filter(|patch| patch.gap[1] < 200.0) {
        for e in [0.0, 0.2, 0.75] {
            let a = 0.5 * (patch.a[0] + patch.a[1]);
            let [inside, outside] = [-1e-13, 1e-13]
                .map(|side| table.rates(a, separatrix(a, e).unwrap() + patch.gap[1] + side, e).unwrap());
            close!(inside.p_dot / outside.p_dot, 1.0, 1e-10, "{patch:?}");
        }
    }
}

/// The figures of docs/accuracy.md.
#[test]
fn results_jump_little_at_the_borders_in_spin() {
    for border in Table::embedded()
        .info()
        .patches
        .iter()
        .filter(|patch| patch.gap[1] == 200.0)
        .map(|patch| patch.a[0])
        .skip(1)
    {
        let mut jumps = [0.0_f64; 2];
        for [p, e, ..] in scattered(200) {
            let systems = [border, border + 1e-14].map(|a| system(a, 11.5 + 10.0 * p, 0.05 + 0.7 * e));
            let [below, above] = evolve(&systems, |_| {}).inspirals[..] else { unreachable!() };
            jumps[0] = jumps[0].max((above.end.phase_phi / below.end.phase_phi - 1.0).abs());
            jumps[1] = jumps[1].max((above.max_delta_phase_r / below.max_delta_phase_r - 1.0).abs());
        }
        println!("a = {border}: {jumps:?}");
        // The rates above a = 0.99 have ten times the limit of those below.
        let allowed = if border > 0.99 { 10.0 } else { 1.0 };
        assert!(jumps[0] < allowed * 1e-8 && jumps[1] < allowed * 1e-4, "{jumps:?} at a = {border}");
    }
}

#[test]
fn resumed_and_sharded_builds_equal_an_unbroken_one() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let whole = build("0/1", &path("whole")).unwrap();
    let worst = whole
        .check(30, 0, &Backend::cpu(), |_| Continue(()))
        .unwrap()
        .iter()
        .map(|point| point.errors.p_dot)
        .fold(0.0, f64::max);
    assert!(worst < 1e-2, "{worst}");

    let stop = |done, _| if done < 100 { Continue(()) } else { Break(()) };
    assert!(matches!(
        build_table(coarse(), Shard::default(), &path("resumed"), &Backend::cpu(), stop),
        Err(Error::Interrupted)
    ));
    assert!(!path("resumed").exists());
    let journal = fs::read(path("resumed.nodes")).unwrap();
    fs::write(path("resumed.nodes"), &journal[..journal.len() - 7]).unwrap();
    let solved = AtomicUsize::new(0);
    let count = |_, _| {
        solved.fetch_add(1, Ordering::Relaxed);
        Continue(())
    };
    build_table(coarse(), Shard::default(), &path("resumed"), &Backend::cpu(), count).unwrap();
    assert!(solved.into_inner() <= whole.info().made.nodes - 99);

    let shards = [path("first"), path("second")];
    assert!(build("0/2", &shards[0]).is_none() && build("1/2", &shards[1]).is_none());
    merge_tables(&shards, &path("merged")).unwrap();
    assert!(
        ["resumed", "merged"]
            .iter()
            .all(|name| fs::read(path(name)).unwrap() == fs::read(path("whole")).unwrap())
    );
    for (shards, cause) in [
        (vec![path("first")], "1/2 is missing"),
        (vec![path("first"); 2], "both shard"),
        (vec![path("first"), path("whole.nodes")], "different builds"),
    ] {
        assert!(merge_tables(&shards, &path("refused")).unwrap_err().to_string().contains(cause));
    }
}

#[test]
fn a_table_and_shards_of_format_version_1_still_work() {
    let folder = tempfile::tempdir().unwrap();
    let shards = [data("formats/table-v1.shard-0"), data("formats/table-v1.shard-1")];
    for table in [
        Table::load(&data("formats/table-v1.table")).unwrap(),
        merge_tables(&shards, &folder.path().join("merged")).unwrap(),
    ] {
        let systems = [system(0.0, 12.0, 0.3), system(0.1, 12.0, 0.3)];
        let old = Evolver::new(&table, Options::default(), &Backend::cpu())
            .unwrap()
            .evolve(&systems)
            .unwrap()
            .inspirals;
        close!(old[0].end.phase_phi / evolve(&systems, |_| {}).inspirals[0].end.phase_phi, 1.0, 1e-2);
        assert!(!old[1].status.ran());
    }
}

#[test]
fn a_table_and_shards_of_format_version_2_still_work() {
    let folder = tempfile::tempdir().unwrap();
    let stored = Table::load(&data("formats/table-v2.table")).unwrap();
    let shards = [data("formats/table-v2.shard-0"), data("formats/table-v2.shard-1")];
    let merged = merge_tables(&shards, &folder.path().join("merged")).unwrap();
    let expected = Table::embedded().rates(0.0, 8.0, 0.85).unwrap().p_dot;
    for table in [stored, merged] {
        assert_eq!((table.info().e, table.info().gap), ([0.0, 0.9], [0.002, 200.0]));
        close!(table.rates(0.0, 8.0, 0.85).unwrap().p_dot / expected, 1.0, 1e-2);
    }
    let mixed = [data("formats/table-v1.shard-0"), data("formats/table-v2.shard-1")];
    assert!(
        merge_tables(&mixed, &folder.path().join("mixed")).unwrap_err().to_string().contains("one release")
    );
}

#[test]
fn a_build_of_the_last_release_resumes_on_its_own_domain() {
    let folder = tempfile::tempdir().unwrap();
    let whole = fs::read(data("formats/table-v1.shard-0")).unwrap();
    fs::write(folder.path().join("shard.nodes"), &whole[..whole.len() / 2]).unwrap();
    assert!(build("0/2", &folder.path().join("shard")).is_none());
    let shards = [folder.path().join("shard"), data("formats/table-v1.shard-1")];
    let info = merge_tables(&shards, &folder.path().join("merged")).unwrap().info();
    assert_eq!((info.e, info.gap), ([0.0, 0.8], [0.01, 200.0]));
}

#[test]
fn a_wider_table_solves_only_what_the_known_one_lacks() {
    let folder = tempfile::tempdir().unwrap();
    let known = Table::load(&data("formats/table-v1.table")).unwrap();
    let out = folder.path().join("wider");
    let wider = extend_table(&known, coarse(), Shard::default(), &out, &Backend::cpu(), |_, _| Continue(()));
    let wider = wider.unwrap().unwrap();
    assert!(wider.info().made.reused_nodes > wider.info().made.nodes);
    for point in wider.check(12, 0, &Backend::cpu(), |_| Continue(())).unwrap() {
        assert!(point.errors.p_dot < 1e-2, "{point:?}");
    }
}

#[test]
fn the_stored_nodes_give_the_embedded_table() {
    let folder = tempfile::tempdir().unwrap();
    let nodes = Path::new(env!("CARGO_MANIFEST_DIR")).join("tables/kerr.table.nodes");
    let refitted = merge_tables(&[nodes], &folder.path().join("refitted")).unwrap();
    for [a, gap, e, _] in scattered(2000) {
        let a = (1.0 - (1.3 * a).powi(3)).clamp(-0.999, 0.999);
        let p = separatrix(a, 0.9 * e).unwrap() + 0.002 * 1e5_f64.powf(gap);
        let [ours, embedded] =
            [&refitted, &Table::embedded()].map(|table| table.rates(a, p, 0.9 * e).unwrap());
        close!(ours.p_dot / embedded.p_dot, 1.0, 1e-8);
    }
}

#[test]
fn damage_anywhere_is_noticed() {
    let folder = tempfile::tempdir().unwrap();
    let bytes = fs::read(data("formats/table-v2.table")).unwrap();
    let path = folder.path().join("damaged");
    for place in (0..bytes.len()).step_by(97).chain(0..40) {
        let mut flipped = bytes.clone();
        flipped[place] ^= 4;
        for damaged in [&flipped[..], &bytes[..place]] {
            fs::write(&path, damaged).unwrap();
            assert!(matches!(Table::load(&path), Err(Error::Input(_))));
        }
    }
}
