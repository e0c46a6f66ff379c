//! Arguments, exit codes and progress.

mod arguments;
mod batch;
mod commands;
mod files;
mod input;
mod listing;
mod progress;
mod reviews;
mod simulate;
mod systems;

use crate::limits::STACK;
use crate::report::errors::Located;
use arguments::{Arguments, Command};
use clap::Parser;
use std::io::{ErrorKind, IsTerminal, Write};
use std::process::ExitCode;

/// The worse status wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done,
    /// `--deny` was met, or a report is stale.
    Denied,
    BadInput,
}

type Fallible<T> = Result<T, Box<Located>>;

fn wants_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Writes a result. A reader that has gone away is no fault.
fn emit(text: &str) -> Fallible<()> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Located::message(None, format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes anything that is not a result.
fn remark(text: &str) {
    let _ = writeln!(std::io::stderr(), "{text}");
}

fn complain(error: &Located) -> Status {
    remark(&error.render(wants_colour(&std::io::stderr())));
    Status::BadInput
}

fn dispatch(command: Command) -> Fallible<Status> {
    match command {
        Command::Check(options) => return reviews::check(&options),
        Command::Report(options) => return reviews::report(&options),
        Command::Derive(options) => return commands::derive(&options),
        Command::Import(options) => commands::import(&options),
        Command::Simulate(options) => simulate::run(&options),
        Command::Export(options) => commands::export(&options),
        Command::New(options) => commands::new(&options),
        Command::List => commands::list(),
        Command::Schema => emit(&crate::paper::schema()),
        Command::Completions { shell } => commands::completions(shell),
    }
    .map(|()| Status::Done)
}

/// Runs the `tbverify` command with this process's arguments.
pub fn run() -> ExitCode {
    let command = Arguments::parse().command;
    let worker = std::thread::Builder::new()
        .stack_size(STACK)
        .spawn(|| dispatch(command).unwrap_or_else(|error| complain(&error)));
    match worker.map(std::thread::JoinHandle::join) {
        Ok(Ok(status)) => ExitCode::from(status as u8),
        Ok(Err(panic)) => std::panic::resume_unwind(panic),
        Err(error) => {
            ExitCode::from(complain(&Located::message(None, format!("cannot start a thread: {error}"))) as u8)
        }
    }
}
