//! When a search ends.

use lowball_model::Limits;

/// Counts work, in units of a few nanoseconds, so that a search ends at the same place on every computer.
pub struct Meter<'a> {
    pub work: u64,
    allowed: u64,
    next_check: u64,
    limits: &'a Limits,
}

impl<'a> Meter<'a> {
    pub fn new(allowed: u64, limits: &'a Limits) -> Self {
        Self { work: 0, allowed, next_check: 0, limits }
    }

    pub fn is_spent(&mut self) -> bool {
        if self.work >= self.next_check {
            self.next_check = self.work + 100_000;
            if self.limits.check().is_err() {
                self.allowed = 0;
            }
        }
        self.work >= self.allowed
    }
}
