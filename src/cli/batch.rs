//! Works through many papers on all cores, and hands the results over in order.

use super::arguments::{Papers, SystemChoice};
use super::input::{Input, Loaded};
use super::progress::Activity;
use super::{Fallible, remark};
use crate::diagnose::Progress;
use crate::limits::STACK;
use indicatif::{ProgressBar, ProgressStyle};
use std::collections::BTreeMap;
use std::sync::mpsc::channel;

/// Without a `choice`, each input comes with all its systems.
/// `work` runs on any thread; `take` runs on this one, and stops the batch by failing.
pub fn each<T: Send>(
    papers: &Papers,
    choice: Option<&SystemChoice>,
    work: impl Fn(Loaded, Progress) -> T + Sync,
    mut take: impl FnMut(Fallible<T>) -> Fallible<()>,
) -> Fallible<()> {
    let inputs = Input::all(papers);
    let load = |input: &Input| {
        let mut loaded = input.load(papers.lines.clone())?;
        let notices = choice.map(|choice| choice.apply(&mut loaded)).transpose()?;
        loaded.notices.extend(notices.into_iter().flatten());
        Ok(loaded)
    };
    let run = |input: &Input, progress: Progress| match load(input) {
        Ok(mut loaded) => (std::mem::take(&mut loaded.notices), Ok(work(loaded, progress))),
        Err(error) => (Vec::new(), Err(error)),
    };
    let mut hand_over = |(notices, result): (Vec<String>, Fallible<T>)| {
        notices.iter().for_each(|notice| remark(notice));
        take(result)
    };
    let pool = (inputs.len() > 1).then(|| rayon::ThreadPoolBuilder::new().stack_size(STACK).build().ok()).flatten();
    let watched = |input: &Input| {
        let activity = Activity::start("reading");
        run(input, &|step| activity.tell(step))
    };
    let Some(pool) = pool else { return inputs.iter().map(watched).try_for_each(hand_over) };

    let style =
        ProgressStyle::with_template("{bar:30} {pos}/{len} papers").unwrap_or_else(|_| ProgressStyle::default_bar());
    let (progress, (sender, receiver)) = (ProgressBar::new(inputs.len() as u64).with_style(style), channel());
    let outcome = pool.in_place_scope_fifo(|scope| {
        for (index, input) in inputs.iter().enumerate() {
            let (sender, run) = (sender.clone(), &run);
            scope.spawn_fifo(move |_| drop(sender.send((index, run(input, &|_| ())))));
        }
        drop(sender);
        let (mut waiting, mut next) = (BTreeMap::new(), 0);
        for (index, result) in receiver {
            waiting.insert(index, result);
            progress.inc(1);
            while let Some(result) = waiting.remove(&next) {
                progress.suspend(|| hand_over(result))?;
                next += 1;
            }
        }
        Ok(())
    });
    progress.finish_and_clear();
    outcome
}
