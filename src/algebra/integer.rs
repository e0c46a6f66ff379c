//! Carries integers across the boundary to FLINT.

use super::Z;
use flint3_sys as flint;
use std::ffi::{CStr, CString};

/// Frees FLINT's per-thread caches when a thread ends.
struct ThreadCaches;

impl Drop for ThreadCaches {
    fn drop(&mut self) {
        // SAFETY: no FLINT object is `Send` or thread-local, so none of this thread's outlives this call.
        unsafe { flint::flint_cleanup() }
    }
}

thread_local!(static CACHES: ThreadCaches = const { ThreadCaches });

/// Called before a thread first makes a FLINT object.
pub(super) fn enter_flint() {
    CACHES.with(|_| ());
}

/// An owned FLINT integer.
pub(super) struct Fmpz(pub flint::fmpz);

impl Fmpz {
    pub fn new(value: &Z) -> Self {
        let mut raw = Self(0);
        // SAFETY: 0 is an initialised fmpz, and the text is a NUL-terminated decimal.
        unsafe {
            match value.to_i64() {
                Some(small) => flint::fmpz_set_si(&mut raw.0, small),
                None => {
                    let digits = CString::new(value.to_string()).unwrap_or_default();
                    flint::fmpz_set_str(&mut raw.0, digits.as_ptr(), 10);
                }
            }
        }
        raw
    }
}

impl Drop for Fmpz {
    fn drop(&mut self) {
        // SAFETY: the integer is initialised and owned.
        unsafe { flint::fmpz_clear(&mut self.0) }
    }
}

/// # Safety
/// `raw` points to an initialised fmpz.
pub(super) unsafe fn read(raw: *const flint::fmpz) -> Z {
    unsafe {
        if flint::fmpz_fits_si(raw) != 0 {
            return Z::from(flint::fmpz_get_si(raw));
        }
        let text = flint::fmpz_get_str(std::ptr::null_mut(), 10, raw);
        let value = CStr::from_ptr(text).to_string_lossy().parse().expect("FLINT prints a decimal integer");
        flint::flint_free(text.cast());
        value
    }
}
