//! What holds of all solutions in the long run.

/// Results that are worked out once for a derivation.
#[derive(Default)]
pub struct Cache {}
