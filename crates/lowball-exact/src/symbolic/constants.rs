//! Keeps all the numbers of one proof in one number field, and so within the limit on its degree.

use std::cell::RefCell;

use crate::{Error, Real};

/// Holds a number in the field of all the constants so far.
#[derive(Default)]
pub struct Constants(RefCell<Real>);

impl Constants {
    /// The same number, written in the common field.
    pub fn admit(&self, mut value: Real) -> Result<Real, Error> {
        let mut known = self.0.borrow_mut();
        if known.is_rational() {
            *known = value.clone();
        } else if !value.is_rational() {
            Real::unify([&mut *known, &mut value])?;
        }
        Ok(value)
    }
}
