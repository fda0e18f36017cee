//! A bar on standard error, for work that takes long and only on a terminal.

use std::io::{IsTerminal, stderr};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Work that ends within this time shows no bar.
const DELAY: Duration = Duration::from_millis(500);
/// The time between two redraws.
const TICK: Duration = Duration::from_millis(100);
/// The positions of the bar, which are finer than a terminal can show.
const STEPS: u64 = 1000;

/// A progress bar, which clears itself when it is dropped.
pub struct Bar {
    bar: ProgressBar,
    ticker: Option<Ticker>,
}

impl Bar {
    /// Starts a bar that shows only the elapsed time until some progress is reported.
    pub fn start() -> Self {
        let bar = ProgressBar::hidden().with_style(style("{spinner} {elapsed}"));
        let ticker = if stderr().is_terminal() { Ticker::spawn(bar.clone()) } else { None };
        Self { bar, ticker }
    }

    pub fn is_visible(&self) -> bool {
        self.ticker.is_some()
    }

    /// Shows the share of the work that is `done`, from 0 to 1.
    pub fn show(&self, done: f64) {
        let is_first_progress = done > 0.0 && self.bar.length().is_none();
        if is_first_progress {
            self.bar.set_style(style("{wide_bar} {percent:>3}% {elapsed}"));
            self.bar.set_length(STEPS);
        }
        self.bar.set_position((done * STEPS as f64) as u64);
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        if let Some(ticker) = self.ticker.take() {
            ticker.stop();
        }
    }
}

/// The thread that draws a bar.
struct Ticker {
    /// Nothing is ever sent. Dropping the sender wakes the thread and ends it.
    sender: Sender<()>,
    thread: JoinHandle<()>,
}

impl Ticker {
    /// Returns `None` if the system has no thread to give. The work then goes on without a bar.
    fn spawn(bar: ProgressBar) -> Option<Self> {
        let (sender, receiver) = mpsc::channel();
        let thread = thread::Builder::new().spawn(move || draw_until_stopped(&bar, &receiver)).ok()?;
        Some(Self { sender, thread })
    }

    /// Returns once the bar is cleared.
    fn stop(self) {
        drop(self.sender);
        _ = self.thread.join();
    }
}

fn draw_until_stopped(bar: &ProgressBar, receiver: &Receiver<()>) {
    let still_runs_after = |time: Duration| receiver.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
    if !still_runs_after(DELAY) {
        return;
    }
    bar.set_draw_target(ProgressDrawTarget::stderr());
    while still_runs_after(TICK) {
        bar.tick();
    }
    bar.finish_and_clear();
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the template is valid")
}
