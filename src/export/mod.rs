//! Models to SBML, and findings to a SymPy script.

pub mod sbml;
pub mod sympy;
