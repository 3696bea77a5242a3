//! The command line: its refusals, and every command that the manual shows.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn run(folder: &Path, arguments: &str) -> Output {
    let arguments = arguments
        .split_whitespace()
        .map(|word| if word.starts_with("examples/") { format!("{ROOT}/{word}") } else { word.into() });
    Command::new(env!("CARGO_BIN_EXE_kerrspiral")).current_dir(folder).args(arguments).output().unwrap()
}

#[test]
fn bad_input_gets_one_line_that_names_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("file"), "kerrspiral table, but damaged").unwrap();
    let wave = "waveform --m1 1e6 --m2 10 --a 0.5 --e0 0.2 --distance 1 --phi 0 --out h.npy";
    let cases = [
        ("orbit --a 0 --p 10 --e 1.2", 2, "unbound"),
        ("orbit --a 0 --p 6.5 --e 0.3", 2, "separatrix 6.6"),
        ("orbit --a 0 --p 6.5 --e 0.1 --sigma -0.5", 2, "plunges"),
        ("orbit --a -1 --p 10 --e 0", 2, "a = -1"),
        ("orbit --a 0 --p nan --e 0", 2, "p = NaN"),
        ("orbit --a 0 --p ten --e 0", 2, "not a number"),
        ("mode --a 0 --p 10 --e 0 --l 1 --m 0 --n 0", 2, "l = 1"),
        ("mode --a 0 --p 10 --e 0 --l 2 --m -3 --n 0", 2, "from -2 to 2"),
        ("flux --a 0 --p 20 --e 0.95", 2, "0.9"),
        ("flux --a 0 --p 10 --e 0 --tolerance 0", 2, "1e-12"),
        ("flux --a 0 --p 10 --e 0 --threads 0", 2, "threads = 0"),
        ("table info file", 2, "damaged"),
        ("table rates --a 0.9995 --p 10 --e 0", 2, "0.999"),
        ("table build --a 0.5:0.1 --out table", 2, "no range"),
        ("table build --a 0 --out file/table", 1, "file/table"),
        ("run examples/paper.csv --out out --samples 1", 2, "samples = 1"),
        ("run examples/paper.csv --out out --gap 0.001", 2, "0.002"),
        ("run examples/paper.csv --out file/out", 1, "file/out"),
        (&format!("{wave} --p0 4 --theta 1"), 2, "p0 = 4"),
        (&format!("{wave} --p0 10 --theta 45"), 2, "radians"),
        (&format!("{wave} --p0 100 --theta 1"), 2, "duration"),
        (&format!("{wave} --p0 10 --theta 1 --duration nan"), 2, "duration"),
    ];
    for (arguments, status, cause) in cases {
        let output = run(folder.path(), arguments);
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(
            output.status.code() == Some(status) && message.lines().count() == 1 && message.contains(cause),
            "{arguments}: {message}"
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn without_an_adapter_gpu_is_an_error_and_auto_is_the_cpu() {
    let flux = |backend| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_kerrspiral"));
        command.args(["flux", "--a", "0", "--p", "10", "--e", "0", "--backend", backend]);
        command
            .env("VK_ICD_FILENAMES", "/nonexistent")
            .env("VK_DRIVER_FILES", "/nonexistent")
            .output()
            .unwrap()
    };
    assert!(flux("auto").status.success());
    assert!(String::from_utf8(flux("gpu").stderr).unwrap().contains("no GPU was found"));
}

#[test]
fn a_catalogue_gets_one_waveform_a_row_and_a_bad_row_costs_no_other() {
    let folder = tempfile::tempdir().unwrap();
    let rows = "m1,m2,a,p0,e0,duration,distance,theta,phi\n1e6,10,0.5,3,0.2,1e-3,1,1,0\n1e6,10,0.5,10,0.2,1e-3,1,1,0\n";
    fs::write(folder.path().join("rows.csv"), rows).unwrap();
    let index: Value =
        serde_json::from_slice(&run(folder.path(), "waveform rows.csv --out all --json").stdout).unwrap();
    assert!(index["written"] == 1 && index["rows"][0]["error"].as_str().unwrap().contains("separatrix"));
    run(
        folder.path(),
        "waveform --m1 1e6 --m2 10 --a 0.5 --p0 10 --e0 0.2 --duration 1e-3 --distance 1 --theta 1 --phi 0 --out one.npy",
    );
    let bytes = fs::read(folder.path().join("one.npy")).unwrap();
    assert!(bytes == fs::read(folder.path().join("all/waveform_000001.npy")).unwrap());
    let file = npyz::NpyFile::new(&bytes[..]).unwrap();
    assert_eq!((file.shape(), file.dtype().descr()), (&[3156][..], "'<c16'".to_owned()));
    assert_eq!(run(folder.path(), "waveform rows.csv --out all --dt 5").status.code(), Some(2));
}

/// Runs the `kerrspiral` lines of each page's `sh` blocks in order. Slow ones stand in `text` blocks.
#[test]
fn the_manuals_commands_run() {
    let mut count = 0;
    for page in ["README.md", "docs/solver.md", "docs/surveys.md", "docs/tables.md", "docs/waveforms.md"] {
        let folder = tempfile::tempdir().unwrap();
        let text = fs::read_to_string(Path::new(ROOT).join(page)).unwrap();
        let blocks = text
            .split("```")
            .filter_map(|block| block.strip_prefix("sh\n"))
            .collect::<String>()
            .replace("\\\n", " ");
        for line in blocks.lines().map(|line| line.split('#').next().unwrap()) {
            let arguments =
                line.strip_prefix("kerrspiral ").or_else(|| line.strip_prefix("cargo run --release -- "));
            if let Some(arguments) =
                arguments.filter(|arguments| cfg!(feature = "mpfr") || !arguments.contains("--digits"))
            {
                let output = run(folder.path(), arguments);
                assert!(
                    output.status.success(),
                    "{page}: {line}: {}",
                    String::from_utf8_lossy(&output.stderr)
                );
                count += 1;
            }
        }
    }
    assert!(count >= 15, "{count}");
}
