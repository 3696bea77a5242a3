//! Splitting a run, and joining it again.

use std::fs;

use kerrspiral::Shard;

use crate::support::{Scratch, assert_says, data, population};

fn run_shards(scratch: &Scratch, arguments: &str, count: usize) {
    for index in 0..count {
        // A shard in which no row runs fails, but is finished all the same.
        scratch.command(&format!("run {arguments} --shard {index}/{count} --out s{index}")).output().unwrap();
    }
}

#[test]
fn merged_shards_equal_the_whole_run() {
    let awkward = fs::read_to_string(data("awkward.csv")).unwrap();
    for (name, content) in [("in.csv", awkward), ("in.toml", population(2500)), ("few.toml", population(2))] {
        let scratch = Scratch::new();
        scratch.write(name, content);
        scratch.succeed(&format!("run {name} --samples 3 --out whole"));
        run_shards(&scratch, &format!("{name} --samples 3"), 3);
        scratch.succeed("merge s2 s0 s1 --out merged");
        scratch.assert_same_arrays("whole", "merged");
        assert_eq!(
            scratch.results("merged").manifest().counts(),
            scratch.results("whole").manifest().counts()
        );
        assert_says(&scratch.succeed(&format!("run {name} --samples 3 --out merged")), "already");
    }
}

#[test]
fn merge_refuses_what_is_not_exactly_one_run() {
    let scratch = Scratch::new();
    scratch.write("in.toml", population(30));
    scratch.write("other.toml", population(30).replace("16]", "17]"));
    run_shards(&scratch, "in.toml", 3);
    scratch.succeed("run in.toml --out whole");
    scratch.succeed("run in.toml --shard 2/3 --match orbit --out options");
    scratch.succeed("run other.toml --shard 2/3 --out input");
    scratch.succeed("run in.toml --shard 2/4 --out split");

    scratch.refuse("merge s0 s2 --out out", "1 of 3 shards missing: 1/3");
    scratch.refuse("merge s0 s1 s1 s2 --out out", "1/3 is given twice");
    scratch.refuse("merge s0 s1 options --out out", "match is");
    scratch.refuse("merge s0 s1 input --out out", "the inputs differ");
    scratch.refuse("merge s0 s1 split --out out", "different splits");
    scratch.refuse("merge s0 s1 nowhere --out out", "no run.json");
    scratch.refuse("merge s0 s1 s2 --out s0 --force", "would replace the input");
    assert!(!scratch.path("out").exists());

    let mut summary = scratch.read("s1/summary.npy");
    *summary.last_mut().unwrap() ^= 1;
    scratch.write("s1/summary.npy", summary);
    scratch.refuse("merge s0 s1 s2 --out out", "is damaged");
    assert!(!scratch.path("out/run.json").exists());
    scratch.succeed("run in.toml --shard 1/3 --out s1 --force");
    assert_says(&scratch.succeed("merge s0 s1 s2 --out out"), "resumed after 10 rows");
    scratch.assert_same_arrays("whole", "out");
}

#[test]
fn shards_are_contiguous_blocks() {
    let blocks = ["0/3", "1/3", "2/3"].map(|text| text.parse::<Shard>().unwrap().block(10));
    assert_eq!(blocks, [0..3, 3..6, 6..10]);
    for text in ["3/3", "0/0", "-1/3", "1", "1/2/3"] {
        assert_says(&text.parse::<Shard>().unwrap_err().to_string(), "0 <= I < N");
    }
}
