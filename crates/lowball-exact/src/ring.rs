//! What polynomials and linear forms need of their coefficients.

use dashu::rational::RBig;

use crate::Real;

/// Values that can be added and multiplied. The default is 0.
pub trait Ring: Clone + Default + PartialEq {
    /// The sum.
    fn plus(&self, other: &Self) -> Self;
    /// The product.
    fn times(&self, other: &Self) -> Self;
    /// The value with the opposite sign.
    fn negated(&self) -> Self;
    /// Whether the value is 0.
    fn is_zero(&self) -> bool {
        *self == Self::default()
    }
}

macro_rules! by_operators {
    ($($number:ty)*) => {$(
        impl Ring for $number {
            fn plus(&self, other: &Self) -> Self {
                self + other
            }
            fn times(&self, other: &Self) -> Self {
                self * other
            }
            fn negated(&self) -> Self {
                -self
            }
        }
    )*};
}
by_operators!(RBig Real f64);
