//! The numeric route: points of a claim's domain, and the search among them for a counterexample.

mod counterexample;
mod filter;
mod leads;
mod locate;
mod random;
mod sample;
mod search;
mod shrink;
mod space;
mod trial;

pub use counterexample::{counterexample, relevant_variables};
pub use filter::{RepairFilter, Target};
pub use locate::locate;
pub use sample::{Candidate, Sample, Values};
pub use search::{Found, Search, Until};
pub use shrink::shrink;
pub use space::SampleSpace;
pub use trial::{Agreement, Boundary, Seen, Sides, Trial, Weight, most_favourable};
