//! A bar on standard error, for work that takes long and only on a terminal.

use std::io::{IsTerminal, stderr};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const DELAY: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);
const STEPS: u64 = 1000;

/// It clears itself when dropped.
pub struct Bar {
    bar: ProgressBar,
    ticker: Option<(Sender<()>, JoinHandle<()>)>,
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the template is valid")
}

impl Bar {
    /// It shows only the time until it hears of progress.
    pub fn start() -> Self {
        let bar = ProgressBar::hidden().with_style(style("{spinner} {elapsed}"));
        let (stop, stopped) = mpsc::channel();
        let shown = bar.clone();
        let tick = move || {
            if stopped.recv_timeout(DELAY) == Err(RecvTimeoutError::Timeout) {
                shown.set_draw_target(ProgressDrawTarget::stderr());
                while stopped.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    shown.tick();
                }
                shown.finish_and_clear();
            }
        };
        let ticker = stderr().is_terminal().then(|| thread::Builder::new().spawn(tick).ok()).flatten();
        Self { bar, ticker: ticker.map(|ticker| (stop, ticker)) }
    }

    pub fn is_seen(&self) -> bool {
        self.ticker.is_some()
    }

    /// As a progress callback, which never cancels.
    pub fn show(&self, done: f64) -> bool {
        if done > 0.0 && self.bar.length().is_none() {
            self.bar.set_style(style("{wide_bar} {percent:>3}% {elapsed}"));
            self.bar.set_length(STEPS);
        }
        self.bar.set_position((done * STEPS as f64) as u64);
        true
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        if let Some((stop, ticker)) = self.ticker.take() {
            drop(stop);
            _ = ticker.join();
        }
    }
}
