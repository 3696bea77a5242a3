use std::fs;
use std::ops::ControlFlow::{Break, Continue};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use kerrspiral::{
    Backend, Error, Evolver, Options, Region, Shard, Table, TableSettings, build_table, merge_tables,
    separatrix,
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
    assert_eq!((info.a, info.e, info.gap), ([-0.99, 0.99], [0.0, 0.8], [0.01, 200.0]));
    assert!(info.bytes <= 8_000_000);
    let points = table.check(200, 7, &Backend::cpu(), |_| Continue(())).unwrap();
    assert!(Region::ALL.iter().all(|&region| points.iter().any(|point| point.region == region)));
    for point in points {
        let (errors, limit) = (point.errors, point.region.limit());
        assert!(errors.p_dot.max(errors.e_dot) <= limit && errors.delta_p_dot <= 1e3 * limit, "{point:?}");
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
        assert!(jumps[0] < 1e-8 && jumps[1] < 1e-4, "{jumps:?} at a = {border}");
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
fn damage_anywhere_is_noticed() {
    let (folder, bytes) = (tempfile::tempdir().unwrap(), fs::read(data("formats/table-v1.table")).unwrap());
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
