//! Noise curves, as people save them.

use kerrspiral::NoiseCurve;
use kerrspiral::batch::{noise_warning, read_noise_curve};

use crate::support::{Scratch, assert_says, column, npy};

const POINTS: [(f64, f64); 3] = [(1e-4, 1e-38), (1e-2, 1e-40), (1.0, 1e-36)];

#[track_caller]
fn assert_is_the_curve(content: &[u8]) {
    let text = String::from_utf8_lossy(content);
    let curve = read_noise_curve(&Scratch::new().write("noise.txt", content));
    let curve = curve.unwrap_or_else(|error| panic!("{text}: {error}"));
    let expected = NoiseCurve::from_points(POINTS.into()).unwrap();
    for frequency in [1.1e-4, 3e-3, 0.9] {
        assert!((curve.density(frequency) / expected.density(frequency) - 1.0).abs() < 1e-12, "{text}");
    }
}

#[test]
fn each_saved_curve_gives_the_same_snr() {
    let scratch = Scratch::new();
    scratch.copy_stored("users", "in");
    for name in ["ok", "asd", "mhz", "f0", "pandas-index"] {
        let warnings =
            scratch.complaint(&format!("run in/three.csv --snr --noise in/noise-{name}.csv --out {name}"), 0);
        assert!(!warnings.contains("warning"), "{name}: {warnings}");
        assert!((column(&scratch.results(name), "snr")[0] - 9.19).abs() < 0.005, "{name}");
    }
    scratch.refuse(
        "run in/three.csv --snr --noise in/noise-first-row-bad.csv --out bad",
        "line 2: \"1e-4*,1e-38\"",
    );
}

#[test]
fn units_and_kinds_are_read_wherever_they_stand() {
    let asd = "1e-4 1e-19\n1e-2 1e-20\n1 1e-18";
    let both = "0.1,1e-19\n10,1e-20\n1000,1e-18";
    let ecsv = "# %ECSV 1.0\n# ---\n# datatype:\n# - {name: x, unit: mHz, datatype: float64}\n\
                # - {name: y, unit: 1 / Hz(1/2), datatype: float64}\n# schema: astropy-2.0\nx y";
    let texts = [
        format!("f ASD\n{asd}"),
        format!("# freq sqrt(Sn)\n{asd}"),
        format!("# Frequency (Hz)  Strain sensitivity (1/sqrt(Hz))\n{asd}"),
        format!("# LISA amplitude spectral density, with a knee at 0.4 mHz\n{asd}"),
        format!("f noiseASD\n{asd}"),
        format!("f Sn^(1/2)\n{asd}"),
        format!("fmHz,root_psd\n{both}"),
        "f,PSD (two-sided)\n1e-4,5e-39\n1e-2,5e-41\n1,5e-37".into(),
        "f,ASD^2\n1e-4,1e-38\n1e-2,1e-40\n1,1e-36".into(),
        "f,sqrt(f*Sn)\n1e-4,1e-21\n1e-2,1e-21\n1,1e-18".into(),
        "f,asd,psd\n1e-4,1e-19,1e-38\n1e-2,1e-20,1e-40\n1,1e-18,1e-36".into(),
        "f,note,psd\n1e-4,low end,1e-38\n1e-2,,1e-40\n1,é,1e-36".into(),
        "f,,psd\n1e-4,,1e-38\n1e-2,,1e-40\n1,,1e-36".into(),
        format!("f_mHz,asd\n{both}"),
        format!("frequency,noise\nmHz,Hz^-1/2\n{both}"),
        format!("# frequency in mHz, noise in 1/sqrt(Hz)\n{both}"),
        format!("{ecsv}\n{}", both.replace(',', " ")),
        format!("|  f|     s|\n|double|double|\n|mHz|1 / Hz(1/2)|\n|null|null|\n{}", both.replace(',', " ")),
        "# Made from an ASD\nf,PSD (one-sided)\n1,1e-36\n1e-2,1e-40\n1e-4,1e-38".into(),
        "# Made from an ASD\n0 nan\n1e-4 1e-38\n1e-2 1e-40\n1 1e-36\n2 inf".into(),
        "f,characteristic strain\n1e-4,1e-21\n1e-2,1e-21\n1,1e-18".into(),
        "Sn(f) [1/Hz],f\n1e-38,1e-4\n1e-40,1e-2\n1e-36,1".into(),
        ",0,1\n0,1e-4,1e-38\n1,1e-2,1e-40\n2,1,1e-36".into(),
        " f psd\n4 1e-4 1e-38\n6 1e-2 1e-40\n9 1 1e-36".into(),
    ];
    for text in texts {
        assert_is_the_curve(text.as_bytes());
    }
}

#[test]
fn arrays_are_read_either_way_round_and_by_their_names() {
    let by_row: Vec<f64> = POINTS.iter().flat_map(|&(frequency, psd)| [frequency, psd]).collect();
    let by_column = [POINTS.map(|point| point.0), POINTS.map(|point| point.1)].concat();
    assert_is_the_curve(&npy("'<f8'", "3, 2", false, bytemuck::cast_slice(&by_row)));
    assert_is_the_curve(&npy("'<f8'", "2, 3", false, bytemuck::cast_slice(&by_column)));
    let named = [1e-19f64, 0.1, 1e-20, 10.0, 1e-18, 1000.0];
    assert_is_the_curve(&npy(
        "[('asd', '<f8'), ('f_mHz', '<f8')]",
        "3,",
        false,
        bytemuck::cast_slice(&named),
    ));
}

#[test]
fn what_cannot_be_converted_is_refused_by_name() {
    let cases = [
        ("f,ASD [m/sqrt(Hz)]", "\"m/sqrt(Hz)\""),
        ("f,PSD [1/sqrt(Hz)]", "\"1/sqrt(Hz)\""),
        ("f [rpm],psd", "\"rpm\""),
        ("f,log10_psd", "\"log10_psd\""),
        ("f,f*Sn", "\"f*Sn\""),
        ("period [s],psd", "is in \"s\""),
        ("# A two-sided PSD", "say which"),
        ("#N/A,1e-35", "line 1"),
        ("1e-5,oops", "line 1"),
        ("oops,1e-35", "line 1"),
    ];
    for (first, cause) in cases {
        let error =
            read_noise_curve(&Scratch::new().write("noise.csv", format!("{first}\n1e-4,1e-38\n1,1e-36\n")));
        assert_says(&error.unwrap_err().to_string(), cause);
    }
}

#[test]
fn a_curve_unlike_lisas_and_a_silent_run_get_warnings() {
    assert_eq!([NoiseCurve::lisa(), NoiseCurve::scird()].map(|curve| noise_warning(&curve)), [None, None]);
    let scratch = Scratch::new();
    scratch.write("in.csv", "m1,m2,a,p0,e0,distance,duration\n1e6,10,0,12,0.01,1,0.01\n");
    let warnings = |curve: &str| {
        scratch.write("noise.txt", curve);
        scratch.complaint("run in.csv --snr --noise noise.txt --out out --force", 0)
    };
    let asd = warnings("1e-4 1e-19\n1 1e-18");
    assert_says(&asd, "cannot be a LISA-like sensitivity");
    assert!(!asd.contains("every SNR"));
    assert_says(&warnings("10 1e-40\n1000 1e-36"), "every SNR is 0");
}
