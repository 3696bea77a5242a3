//! `plot`.

use crate::support::{Scratch, assert_says, population};

/// The names of the pictures that suit a run.
fn plot(scratch: &Scratch, name: &str, content: &str, options: &str) -> Vec<String> {
    scratch.write(name, content);
    scratch.succeed(&format!("run {name} --out out --force {options}"));
    scratch.succeed("plot out").lines().map(|path| path["out/".len()..].to_owned()).collect()
}

#[test]
fn a_few_rows_get_tracks_in_which_labels_stay_text() {
    let scratch = Scratch::new();
    let text = "id,m1,m2,a,p0,e0\n<b>&\u{1},1e6,10,0.9,12,0.5\nround,1e6,10,0,12,0\nbad,1e6,10,2,12,0\n";
    assert_eq!(plot(&scratch, "in.csv", text, "--samples 50"), ["tracks.svg", "phase_shifts.svg"]);
    let tracks = scratch.text("out/tracks.svg");
    assert_says(&tracks, "&lt;b&gt;&amp; : a = 0.9");
    assert_says(&tracks, "semi-latus rectum p (M)");
    assert!(!tracks.contains("bad:"));
    assert_says(&scratch.text("out/phase_shifts.svg"), "time (years)");
}

#[test]
fn a_population_gets_histograms_whose_size_does_not_grow_with_it() {
    let scratch = Scratch::new();
    for count in [1, 20_000] {
        assert_eq!(plot(&scratch, "in.toml", &population(count), ""), ["histograms.svg"]);
        assert!(scratch.read("out/histograms.svg").len() < 300_000);
    }
    assert_says(&scratch.text("out/histograms.svg"), "primary mass m1 (solar masses)");
}

#[test]
fn a_grid_gets_curves_or_a_map() {
    let scratch = Scratch::new();
    let line = "m1 = 1e6\na = 0.5\np0 = 12\ne0 = { linspace = [0.9, 0.1, 9] }\n";
    assert_eq!(plot(&scratch, "in.toml", &format!("{line}m2 = 10"), ""), ["curves.svg"]);
    assert_eq!(
        plot(&scratch, "in.toml", &format!("{line}m2 = {{ logspace = [1, 100, 170] }}"), ""),
        ["map.svg"]
    );
    let map = scratch.text("out/map.svg");
    assert_says(&map, "secondary mass m2 (solar masses)");
    assert!(map.matches("<rect").count() > 8 * 57);
}
