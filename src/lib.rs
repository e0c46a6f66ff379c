#![allow(dead_code, unused_imports)]
mod algebra;
mod limits;
mod syntax;
mod paper;
mod numeric;
mod derive;
