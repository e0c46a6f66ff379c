//! Checks the mathematics printed in epidemic-model papers.
//!
//! [`check`] takes the text of a paper file, and holds each printed claim against the paper's own equations.
//!
//! ```
//! use tbverify::Verdict;
//!
//! let report = tbverify::check(r#"
//!     format = 1
//!     id = "sir"
//!
//!     [model]
//!     states = ["S", "I"]
//!     infected = ["I"]
//!     parameters = ["Lambda", "beta", "gamma", "mu"]
//!     odes = { S = "Lambda - beta*S*I - mu*S", I = "beta*S*I - (gamma + mu)*I" }
//!
//!     [[claim]]
//!     id = "r0"
//!     kind = "r0"
//!     printed = "beta*Lambda/(mu*(gamma - mu))"
//! "#)?;
//!
//! let claim = report.claims().next().unwrap();
//! assert_eq!((claim.id(), claim.verdict()), ("r0", Verdict::Erratum));
//! assert_eq!(claim.diagnosis(), Some("sign-slip"));
//! assert_eq!(claim.correction().unwrap(), ["beta*Lambda/(mu*(gamma + mu))"]);
//! # Ok::<(), tbverify::Error>(())
//! ```
#![warn(missing_docs)]
#![deny(unsafe_code)]

#[allow(unsafe_code)]
mod algebra;
mod analysis;
mod api;
mod check;
mod cli;
mod derive;
mod diagnose;
mod export;
mod formats;
mod import;
mod limits;
mod numeric;
mod paper;
mod report;
mod syntax;

pub use api::{Claim, Error, Report, bundled, check};
pub use check::Verdict;
#[doc(hidden)]
pub use cli::run;

/// Entry points for the fuzz targets. They exist only in a fuzzing build.
#[cfg(fuzzing)]
pub mod fuzzing;
