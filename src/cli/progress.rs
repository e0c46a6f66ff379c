//! What a terminal shows while a single paper takes long.

use indicatif::{ProgressBar, ProgressState, ProgressStyle};
use std::fmt::Write;
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// A quicker run shows nothing.
const PATIENCE: Duration = Duration::from_millis(700);
const TICK: Duration = Duration::from_millis(200);

/// One line on standard error, if that is a terminal. It is cleared when this is dropped.
pub struct Activity {
    bar: ProgressBar,
    step: Arc<Mutex<String>>,
}

impl Activity {
    pub fn start(step: &str) -> Self {
        let (bar, step) = (ProgressBar::new_spinner(), Arc::new(Mutex::new(step.to_owned())));
        if !bar.is_hidden() {
            let shown = Arc::clone(&step);
            let line = move |state: &ProgressState, out: &mut dyn Write| {
                if let Some(step) = shown.lock().ok().filter(|_| state.elapsed() > PATIENCE) {
                    let _ = write!(out, "{} s: {}", state.elapsed().as_secs(), crate::report::plain(&step));
                }
            };
            let style = ProgressStyle::with_template("{step}").unwrap_or_else(|_| ProgressStyle::default_spinner());
            bar.set_style(style.with_key("step", line));
            bar.enable_steady_tick(TICK);
        }
        Self { bar, step }
    }

    pub fn tell(&self, step: &str) {
        if let Ok(mut shown) = self.step.lock() {
            step.clone_into(&mut shown);
        }
    }
}

impl Drop for Activity {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
