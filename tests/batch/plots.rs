//! `plot`.

use crate::support::{Scratch, assert_says, column, population, quick_survey};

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

#[test]
fn a_survey_gets_its_errors_and_a_map_of_the_spin() {
    let scratch = Scratch::new();
    let pictures = plot(&scratch, "in.toml", &quick_survey(12), "--fisher --covariance --min-snr 20");
    assert_eq!(pictures, ["histograms.svg", "errors.svg", "spin.svg"]);
    let results = scratch.results("out");
    let findings = results.manifest().findings().unwrap();
    assert_says(&scratch.text("out/errors.svg"), &format!("{} of 12 sources", findings.loud));
    let measured = findings.spin.as_ref().unwrap().spin_measured;
    assert_says(&scratch.text("out/spin.svg"), &format!("σ(χ₂) &lt; 1: {measured}\n"));

    let snrs = column(&results, "snr_sky");
    let loud = snrs.iter().position(|&snr| snr > 20.0).unwrap();
    let faint = snrs.iter().position(|&snr| snr < 20.0).unwrap();
    assert_says(&scratch.succeed(&format!("plot out --row {loud}")), "ellipses.svg");
    assert_says(&scratch.text("out/ellipses.svg"), &format!("The errors of row {loud}"));
    scratch.refuse(&format!("plot out --row {faint}"), "is below --min-snr");
    scratch.refuse("plot out --row 12", "there is no row 12");

    scratch.succeed("run in.toml --out out --force");
    assert_eq!(Vec::from_iter(scratch.files("out").into_keys()), ["run.json", "summary.npy"]);
    scratch.refuse("plot out --row 0", "run with --fisher --covariance");
}

#[test]
fn one_row_gets_ellipses_whatever_is_held_or_unconstrained() {
    let scratch = Scratch::new();
    let names = "m1,m2,a,e0,time_to_plunge,distance,qS,phiS,qK,phiK";
    let oblique = "1e6,10,0.5,0.1,0.5,1,1,2,3,4";
    let on_the_pole = "1e6,10,0.5,0,0.5,1,0,0,0,0";
    let unheard = "1e6,10,0.5,0.1,0.5,1e300,1,2,3,4";
    // Each panel has two ellipses that are filled.
    for (values, options, panels) in
        [(oblique, "", 16), (oblique, "--hold chi2,qS", 10), (on_the_pole, "", 10), (unheard, "", 0)]
    {
        let options = format!("--fisher --covariance {options}");
        let pictures = plot(&scratch, "in.csv", &format!("{names}\n{values}\n"), &options);
        assert_eq!(pictures, ["histograms.svg", "ellipses.svg"]);
        let svg = scratch.text("out/ellipses.svg");
        assert_eq!(svg.matches("<polygon").count(), 2 * panels, "{values} {options}");
        assert!(!svg.contains("NaN"));
    }
    let pictures = plot(&scratch, "in.csv", &format!("{names}\n{unheard}\n{unheard}\n"), "--fisher");
    assert_eq!(pictures, ["histograms.svg", "errors.svg", "spin.svg"]);
    plot(&scratch, "in.csv", &format!("{names}\n{oblique}\n"), "--fisher");
    assert_says(&scratch.complaint("plot out", 0), "run with --covariance");
}

#[test]
fn a_grid_over_redshift_gets_its_horizon() {
    let scratch = Scratch::new();
    let grid = "a = 0\ne0 = 0\ntime_to_plunge = 1\nz = { logspace = [0.01, 5, 4] }\n\
                m1_source = { logspace = [3e5, 3e6, 3] }\nm2_source = { linspace = [10, 30, 2] }";
    assert_eq!(plot(&scratch, "in.toml", grid, "--snr"), ["map.svg", "horizon.svg"]);
    let horizon = scratch.text("out/horizon.svg");
    assert_says(&horizon, "horizon redshift");
    assert_eq!(horizon.matches("<circle").count(), 6);
    assert_eq!(plot(&scratch, "in.toml", &grid.replace("0.01, 5", "1e-4, 1e-3"), "--snr"), ["map.svg"]);
    assert_eq!(plot(&scratch, "in.toml", grid, ""), ["map.svg"]);
}

/// The points of each line of a picture that has this stroke width.
fn lines(svg: &str, width: u32) -> Vec<Vec<(f64, f64)>> {
    let mut lines = Vec::new();
    for element in svg.lines().filter(|line| line.ends_with(&format!("stroke-width=\"{width}\"/>"))) {
        let Some(rest) = element.strip_prefix("<polyline points=\"") else { continue };
        let pairs = rest.split('"').next().unwrap().split(' ').filter_map(|pair| pair.split_once(','));
        lines.push(pairs.map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap())).collect());
    }
    lines
}

#[test]
fn a_track_is_smooth_even_with_two_samples_unless_its_table_gives_another() {
    let scratch = Scratch::new();
    let text = "m1,m2,a,p0,e0,duration\n1e6,10,0.9,20,0.7,\n1e6,10,0,12,0.3,2\n";
    for options in
        ["--samples 2", "--samples 9 --precision single --match orbit --mass-ratio symmetric --gap 0.1"]
    {
        plot(&scratch, "in.csv", text, options);
        let svg = scratch.text("out/tracks.svg");
        for track in &lines(&svg, 4)[..2] {
            let longest = track.windows(2).map(|ends| (ends[1].0 - ends[0].0).hypot(ends[1].1 - ends[0].1));
            assert!(track.len() > 100 && longest.fold(0.0, f64::max) < 10.0, "{options}");
        }
        assert!(!svg.contains("Straight lines"));
    }
    // The record now names an option that did not give the samples.
    scratch.write("out/run.json", scratch.text("out/run.json").replace("\"gap\": 0.1", "\"gap\": 1.0"));
    scratch.succeed("plot out");
    assert_says(&scratch.text("out/tracks.svg"), "Straight lines");
    assert_eq!(lines(&scratch.text("out/tracks.svg"), 4)[0].len(), 9);
}

#[test]
fn a_grid_names_what_is_fixed_and_marks_the_rows_that_were_cut() {
    let scratch = Scratch::new();
    let line = "m2 = 30\na = 0.9\ntime_to_plunge = 4\nm1 = { logspace = [1e5, 1e7, 5] }\n";
    for (eccentricity, picture, strokes) in
        [("0.1", "curves.svg", 3), ("{ linspace = [0.1, 0.2, 2] }", "map.svg", 1)]
    {
        plot(&scratch, "in.toml", &format!("{line}e_final = {eccentricity}"), "--samples 2");
        let cut =
            column(&scratch.results("out"), "flags").iter().filter(|&&flags| flags as u32 & 8 != 0).count();
        let svg = scratch.text(&format!("out/{picture}"));
        assert_says(&svg, "Fixed: m2 = 30 M☉, a = 0.9, time to plunge = 4 yr");
        assert_says(&svg, &format!("cut at the table's edge, so shorter than asked for ({cut} of"));
        assert!(!svg.contains("delta"));
        let is_diagonal =
            |line: &&Vec<(f64, f64)>| line.len() == 2 && line[0].0 != line[1].0 && line[0].1 != line[1].1;
        // Each of the four panels has two strokes for each cross.
        assert_eq!(lines(&svg, strokes).iter().filter(is_diagonal).count(), 4 * 2 * cut);
        assert_eq!(scratch.text("out/tracks.svg").matches("(cut)").count(), cut);
    }
}

#[test]
fn rounding_noise_stretches_no_axis() {
    let scratch = Scratch::new();
    let grid = "m1 = 1e6\nm2 = 10\na = { linspace = [-0.99, 0.99, 40] }\ne0 = 0.3\np0 = 8\ndistance = 1";
    plot(&scratch, "in.toml", grid, "--snr");
    let svg = scratch.text("out/curves.svg");
    for exponent in svg.split("10⁻").skip(1) {
        assert_eq!(exponent.lines().next().unwrap().chars().count(), 1, "an axis reaches below 1e-9");
    }
}
