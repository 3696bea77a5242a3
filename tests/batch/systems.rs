//! What the operating system can do to a command: network disks, full streams, logs and kills.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::{Duration, SystemTime};

use crate::support::{ONE_WAVEFORM, Scratch, assert_says, data, population};

/// A scratch folder with a population, and the stand-in for a network disk.
fn with_network_disk() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("in.toml", population(3));
    let mut compiler = Command::new("cc");
    compiler.args(["-shared", "-fPIC", "-o"]).arg(scratch.path("disk.so")).arg(data("network_disk.c"));
    assert!(compiler.status().unwrap().success());
    fs::create_dir(scratch.path("disk")).unwrap();
    scratch
}

fn on_network_disk(scratch: &Scratch, arguments: &str) -> Command {
    let mut command = scratch.command(arguments);
    command.env("LD_PRELOAD", scratch.path("disk.so"));
    command
}

fn full_disk() -> File {
    File::options().write(true).open("/dev/full").unwrap()
}

#[test]
fn a_disk_with_no_lock_daemon_takes_a_run() {
    let scratch = with_network_disk();
    for arguments in ["run in.toml --out disk", "merge disk --out copy", "plot copy"] {
        let output = on_network_disk(&scratch, arguments).output().unwrap();
        assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
    }
    scratch.assert_same_arrays("disk", "copy");
}

#[test]
fn a_failed_sync_or_close_is_an_error_and_publishes_nothing() {
    let scratch = with_network_disk();
    scratch.succeed("run in.toml --out whole");
    for shard in 0..2 {
        fs::copy(data(&format!("formats/table-v2.shard-{shard}")), scratch.path(&format!("s{shard}")))
            .unwrap();
    }
    let writers = [
        (ONE_WAVEFORM, "h.npy"),
        ("table merge s0 s1", "own.table"),
        ("table build --a 0 --tolerance 1e-2 --shard 0/100000 --backend cpu", "part"),
        ("orbit --a 0 --p 10 --e 0.1 --samples 5", "orbit.npy"),
        ("export whole", "table.csv"),
    ];
    for call in ["sync", "close"] {
        let fail = |arguments: &str, path: &str| {
            let mut command = on_network_disk(&scratch, arguments);
            let output = command.env("FAIL", call).env("FAIL_PATH", path).output().unwrap();
            assert_eq!(output.status.code(), Some(1), "{call}: {arguments}");
            assert_says(&String::from_utf8_lossy(&output.stderr), "quota");
        };
        for (arguments, name) in writers {
            let old = scratch.write(&format!("disk/{name}"), "old");
            // The nodes of a table are kept beside it, and their file is checked too.
            let failing = if name == "part" { "disk/part.nodes" } else { "/disk/" };
            fail(&format!("{arguments} --out disk/{name}"), failing);
            assert_eq!(fs::read(old).unwrap(), b"old", "{call}: {arguments}");
        }
        assert!(scratch.files("disk").keys().all(|name| !name.ends_with(".partial")));
        fail("run in.toml --out out", "out/summary.npy");
        assert!(!scratch.path("out/run.json").exists());
    }
}

#[test]
fn a_full_standard_output_is_a_failure_and_a_closed_pipe_is_not() {
    let scratch = Scratch::new();
    scratch.write("in.toml", population(3));
    let commands = [
        "run in.toml --out out",
        "run in.toml --out out --json",
        "merge out --out copy",
        "show out",
        "export out --out table.csv",
        "plot out",
        &format!("{ONE_WAVEFORM} --out h.npy"),
        "orbit --a 0 --p 10 --e 0",
        "mode --a 0 --p 10 --e 0 --l 2 --m 2 --n 0 --backend cpu",
        "flux --a 0 --p 10 --e 0 --backend cpu",
        "table info",
        "devices",
        "--help",
        "--version",
    ];
    for arguments in commands {
        let output = scratch.command(arguments).stdout(full_disk()).output().unwrap();
        assert_eq!(output.status.code(), Some(1), "{arguments}");
        assert_says(&String::from_utf8_lossy(&output.stderr), "standard output: No space left");
        let (_, closed) = std::io::pipe().unwrap();
        assert!(scratch.command(arguments).stdout(closed).status().unwrap().success(), "{arguments}");
    }
}

#[test]
fn a_full_or_closed_standard_error_changes_no_exit_status() {
    let scratch = Scratch::new();
    scratch.write("in.csv", "m1,m2,a,p0,e0,colour\n1e6,10,0.5,12,0.1,red\n");
    let commands = [
        ("run in.csv --out out", 0),
        ("plot out", 0),
        (&format!("{ONE_WAVEFORM} --dt 1000 --out h.npy"), 0),
        ("mode --a 0 --p 10 --e 0 --l 2 --m 0 --n 0 --backend cpu", 0),
        ("orbit --a 2 --p 10 --e 0", 2),
        ("no-such-command", 2),
    ];
    for (arguments, status) in commands {
        assert!(!scratch.complaint(arguments, status).is_empty(), "{arguments} says nothing");
        let (_, closed) = std::io::pipe().unwrap();
        for stream in [Stdio::from(full_disk()), Stdio::from(closed)] {
            let output = scratch.command(arguments).stderr(stream).output().unwrap();
            assert_eq!(output.status.code(), Some(status), "{arguments}");
        }
    }
}

#[test]
fn a_log_gets_a_line_while_the_command_still_works() {
    let scratch = Scratch::new();
    // Nothing reads the samples, so the command waits for as long as the test does.
    let mut command = scratch.command(&format!("{ONE_WAVEFORM} --dt 0.01 --out /dev/stdout"));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    let line = lines.find(|line| !line.starts_with("preparing"));
    child.kill().unwrap();
    child.wait().unwrap();
    let line = line.unwrap();
    assert!(line.starts_with("0 of 315582 samples after ") && !line.contains("left"), "{line}");
}

#[test]
fn output_through_a_link_goes_to_the_real_file_and_so_does_its_description() {
    let scratch = Scratch::new();
    for (link, real) in [("strain", "real.npy"), ("table", "real.ecsv")] {
        std::os::unix::fs::symlink(scratch.write(real, ""), scratch.path(link)).unwrap();
    }
    scratch.succeed(&format!("{ONE_WAVEFORM} --out strain"));
    assert!(scratch.path("real.npy.json").exists() && !scratch.path("strain.json").exists());
    scratch.succeed("export strain --out table");
    assert!(scratch.text("real.ecsv").starts_with("# %ECSV"));
}

/// Starts a waveform of some gigabytes, and kills it when it has a file open in the folder `disk`.
fn kill_while_writing(mut command: Command, scratch: &Scratch) {
    let folder = fs::canonicalize(scratch.path("disk")).unwrap();
    let mut child = command.args(["--dt", "1e-5", "--out", "disk/h.npy"]).spawn().unwrap();
    let descriptors = format!("/proc/{}/fd", child.id());
    loop {
        assert!(child.try_wait().unwrap().is_none(), "the waveform ended before it could be killed");
        let mut open =
            fs::read_dir(&descriptors).unwrap().flatten().flat_map(|link| fs::read_link(link.path()));
        if open.any(|file| file.parent() == Some(&folder)) {
            break;
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    child.kill().unwrap();
    child.wait().unwrap();
}

#[test]
fn what_a_killed_waveform_leaves_is_removed_by_the_next() {
    let scratch = with_network_disk();
    let again = format!("{ONE_WAVEFORM} --out disk/h.npy");
    let names = || Vec::from_iter(scratch.files("disk").into_keys());

    kill_while_writing(on_network_disk(&scratch, ONE_WAVEFORM), &scratch);
    assert!(matches!(&names()[..], [name] if name.ends_with(".partial")));
    scratch.succeed(&again);
    assert_eq!(names(), ["h.npy", "h.npy.json"]);

    // With no locks, only its age tells an abandoned file from one that another machine is writing.
    let partial = File::create(scratch.path("disk/h.npy.1.partial")).unwrap();
    for (hours, files) in [(0, 3), (2, 2)] {
        partial.set_modified(SystemTime::now() - Duration::from_secs(3600 * hours)).unwrap();
        assert!(on_network_disk(&scratch, &again).output().unwrap().status.success());
        assert_eq!(names().len(), files);
    }
}

#[test]
fn a_killed_waveform_leaves_nothing_on_a_local_disk() {
    use std::os::unix::fs::OpenOptionsExt;

    let scratch = Scratch::new();
    fs::create_dir(scratch.path("disk")).unwrap();
    let has_unnamed_files =
        File::options().write(true).custom_flags(libc::O_TMPFILE).open(scratch.path("")).is_ok();
    kill_while_writing(scratch.command(ONE_WAVEFORM), &scratch);
    assert_eq!(scratch.files("disk").len(), usize::from(!has_unnamed_files));
}
