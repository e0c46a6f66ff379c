//! Tests of theorems.
