//! Exact real algebraic numbers, the expression language of lowball, and the algebra that its engines share.
//!
//! ```
//! use lowball_exact::Real;
//!
//! let ratio: Real = "(√13+1)/4".parse()?;
//! assert_eq!(ratio.to_string(), "(sqrt(13)+1)/4");
//! assert_eq!(ratio.minimal_polynomial(), [4, -2, -3].map(Real::from));
//! assert_eq!(ratio.decimal_down(4), "1.1513");
//! # Ok::<(), lowball_exact::Error>(())
//! ```

mod error;
mod expr;
mod factor;
mod field;
mod linear;
mod modular;
pub mod polyhedron;
mod polynomial;
mod power_basis;
mod ratio;
mod real;
mod ring;
pub mod symbolic;

pub use error::Error;
pub use expr::{Bindings, Comparison, Expr, Function, Operator, canonical_name};
pub use linear::{Constraint, Form, Linear};
pub use polynomial::Polynomial;
pub use ratio::Ratio;
pub use real::Real;
pub use ring::Ring;
