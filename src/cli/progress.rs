//! Progress on standard error: a bar on a terminal, and now and then a line in a log.

use std::io::IsTerminal;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::print;

/// A log gets its first line after the shorter of these times, so that a quick command writes none.
/// Each later wait is twice as long, up to the longer time.
const FIRST_WAIT: Duration = Duration::from_secs(5);
const LONGEST_WAIT: Duration = Duration::from_secs(300);

/// How often a bar is drawn.
const FRAME: Duration = Duration::from_millis(200);

/// How many items were done, this many seconds after the start.
#[derive(Clone, Copy)]
struct Reading {
    seconds: f64,
    done: u64,
}

/// How far some work has come.
struct State {
    unit: &'static str,
    total: u64,
    /// The first reading and the last that showed progress. What an earlier attempt did is in both, so
    /// it does not count in the rate.
    readings: Option<[Reading; 2]>,
}

impl State {
    fn record(&mut self, reading: Reading, total: u64) {
        self.total = total;
        let [_, last] = self.readings.get_or_insert([reading; 2]);
        if reading.done > last.done {
            *last = reading;
        }
    }

    /// The state in words, this many `seconds` after the start.
    fn words(&self, seconds: f64) -> String {
        let spent = time_in_words(seconds);
        let Some([first, last]) = self.readings else { return format!("preparing, for {spent} so far") };
        let count = format!("{} of {} {} after {spent}", last.done, self.total, self.unit);
        if last.done == first.done || last.done >= self.total {
            return count;
        }
        let seconds_each = (last.seconds - first.seconds) / (last.done - first.done) as f64;
        let left = seconds_each * (self.total - last.done) as f64;
        format!("{count}, about {} left", time_in_words(left.max(1.0)))
    }
}

fn time_in_words(seconds: f64) -> String {
    match seconds {
        ..100.0 => format!("{seconds:.0} s"),
        ..6000.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}

/// What the work shares with the thread that shows it.
struct Shared {
    started: Instant,
    state: Mutex<State>,
    bar: ProgressBar,
}

impl Shared {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn words(&self) -> String {
        self.state().words(self.started.elapsed().as_secs_f64())
    }

    /// Shows the progress until the sender of `end` is dropped.
    fn show(&self, end: &Receiver<()>) {
        let is_log = !std::io::stderr().is_terminal() || self.bar.is_hidden();
        let mut wait = if is_log { FIRST_WAIT } else { FRAME };
        while end.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
            if is_log {
                print::note(&self.words());
                wait = LONGEST_WAIT.min(2 * wait);
            } else {
                self.draw_bar();
            }
        }
    }

    fn draw_bar(&self) {
        self.bar.set_message(self.words());
        let state = self.state();
        self.bar.set_length(state.total.max(1));
        self.bar.set_position(state.readings.map_or(0, |[_, last]| last.done));
    }
}

/// Shows the progress of some work for as long as it lives. It has a thread of its own, so that it shows
/// signs of life during a long block too.
pub(super) struct Meter {
    shared: Arc<Shared>,
    end: Option<Sender<()>>,
    thread: Option<JoinHandle<()>>,
}

impl Meter {
    /// `unit` is what the work counts, such as "rows".
    pub fn start(unit: &'static str) -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {msg}").expect("the template is valid");
        let shared = Arc::new(Shared {
            started: Instant::now(),
            state: Mutex::new(State { unit, total: 0, readings: None }),
            bar: ProgressBar::new(1).with_style(style),
        });
        let (end, receiver) = mpsc::channel();
        let shown = Arc::clone(&shared);
        // If no thread can be started, the work goes on unseen.
        let thread = thread::Builder::new().spawn(move || shown.show(&receiver)).ok();
        Self { shared, end: Some(end), thread }
    }

    pub fn set(&self, done: u64, total: u64) {
        let seconds = self.shared.started.elapsed().as_secs_f64();
        self.shared.state().record(Reading { seconds, done }, total);
    }

    /// Prints a warning above the bar.
    pub fn warn(&self, text: &str) {
        self.shared.bar.suspend(|| print::warning(text));
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        drop(self.end.take());
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
        self.shared.bar.finish_and_clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_is_given_only_when_it_is_known_and_ignores_earlier_attempts() {
        let mut state = State { unit: "rows", total: 0, readings: None };
        assert_eq!(state.words(5.0), "preparing, for 5 s so far");
        state.record(Reading { seconds: 10.0, done: 500 }, 1000);
        state.record(Reading { seconds: 12.0, done: 500 }, 1000);
        assert_eq!(state.words(20.0), "500 of 1000 rows after 20 s");
        state.record(Reading { seconds: 70.0, done: 600 }, 1000);
        assert_eq!(state.words(80.0), "600 of 1000 rows after 80 s, about 4 min left");
        state.record(Reading { seconds: 71.0, done: 999 }, 1000);
        assert_eq!(state.words(7200.0), "999 of 1000 rows after 2.0 h, about 1 s left");
    }
}
