//! `run --snr`.

use kerrspiral::Status;

use crate::support::{Scratch, column, population};

#[test]
fn the_snr_falls_with_distance_and_noise_and_a_bad_distance_costs_one_row() {
    let scratch = Scratch::new();
    let rows = ["1", "2", "0", ""].map(|distance| format!("1e6,10,0.9,9,0.3,1,{distance}\n"));
    scratch.write("in.csv", format!("m1,m2,a,p0,e0,duration,distance\n{}", rows.concat()));
    scratch.write("quiet.txt", "1e-6 1e-40\n10 1e-40\n");
    scratch.write("loud.txt", "1e-6 4e-40\n10 4e-40\n");
    let snr = |folder: &str, options: &str| {
        scratch.succeed(&format!("run in.csv --snr --out {folder} {options}"));
        column(&scratch.results(folder), "snr")
    };

    let lisa = snr("lisa", "");
    assert!((lisa[0] / lisa[1] - 2.0).abs() < 1e-12 && lisa[2].is_nan() && lisa[3].is_nan());
    let faults = [Status::BadObserver, Status::Unreadable].map(|status| f64::from(status.code()));
    assert_eq!(column(&scratch.results("lisa"), "status")[2..], faults);
    assert!(column(&scratch.results("lisa"), "dephasing")[0] > 0.0);
    assert!(snr("foreground", "--foreground 4")[0] < lisa[0]);
    assert!((snr("quiet", "--noise quiet.txt")[0] / snr("loud", "--noise loud.txt")[0] - 2.0).abs() < 1e-9);
    scratch.refuse("run in.csv --snr --out quiet --noise loud.txt", "the noise curve is");
}

#[test]
fn the_snr_needs_distances() {
    let scratch = Scratch::new();
    scratch.write("in.toml", population(3));
    scratch.refuse("run in.toml --snr --out out", "distance is missing");
}
