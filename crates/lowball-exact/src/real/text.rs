//! Numbers as text. Every exact form reads back as the same number.

use std::fmt;
use std::str::FromStr;

use dashu::base::{Abs, UnsignedAbs};
use dashu::integer::{IBig, UBig};
use dashu::rational::RBig;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Real, Repr};
use crate::field::Field;
use crate::polynomial::Poly;
use crate::{Bindings, Error, Expr};

impl Real {
    /// The decimal with this many places that is next below or equal: the safe form of a lower bound.
    pub fn decimal_down(&self, places: usize) -> String {
        decimal((self * Self::rational(UBig::from(10u8).pow(places).into())).floor_integer(), places)
    }

    /// The decimal with this many places that is next above or equal: the safe form of an upper bound.
    pub fn decimal_up(&self, places: usize) -> String {
        decimal(-(-self * Self::rational(UBig::from(10u8).pow(places).into())).floor_integer(), places)
    }

    /// The form for files. Above degree 2 it is a polynomial in one `root(…)` that the numbers of a field share, so
    /// they read back without a search for their common field.
    pub fn to_stored_string(&self) -> String {
        match &self.0 {
            Repr::Irrational(field, poly) if self.minimal_poly().degree() > 2 => polynomial(poly, &root_call(field)),
            _ => self.to_string(),
        }
    }

    /// For a root of a quadratic, or of a quartic that a shift makes even: the mean of its conjugates and the square
    /// of its distance from that mean, which has half the degree.
    fn centre_and_square(&self) -> Option<(RBig, Self)> {
        let minimal = self.minimal_poly();
        let degree = minimal.degree();
        let centre = -minimal.coefficient(degree - 1) / RBig::from(degree);
        let square = (self - Self::rational(centre.clone())).pow(2);
        (degree <= 4 && square.minimal_poly().degree() * 2 == degree).then_some((centre, square))
    }
}

fn decimal(scaled: IBig, places: usize) -> String {
    let sign = if scaled < IBig::ZERO { "-" } else { "" };
    let digits = format!("{:0>width$}", scaled.unsigned_abs().to_string(), width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    format!("{sign}{whole}{}{fraction}", if places == 0 { "" } else { "." })
}

fn polynomial(poly: &Poly, variable: &str) -> String {
    let mut text = String::new();
    for (power, coefficient) in poly.coefficients().iter().enumerate().rev().filter(|(_, c)| !c.is_zero()) {
        text += if *coefficient < RBig::ZERO { "-" } else { "+" };
        let size = coefficient.clone().abs();
        let factor = if size.is_one() { String::new() } else { format!("{size}*") };
        text += &match power {
            0 => size.to_string(),
            1 => format!("{factor}{variable}"),
            _ => format!("{factor}{variable}^{power}"),
        };
    }
    text.trim_start_matches('+').to_owned()
}

/// `root(p, x₀)` for the generator, with enough places that no other root is as near to x₀.
fn root_call(field: &Field) -> String {
    let roots: Vec<Real> = Field::of_roots(&field.modulus).iter().map(|f| Real::in_field(f, Poly::x())).collect();
    let mut places = 6;
    loop {
        let step = RBig::from_parts(IBig::ONE, UBig::from(10u8).pow(places));
        let cells: Vec<IBig> = roots.iter().map(|root| (root / Real::rational(step.clone())).floor_integer()).collect();
        if cells.windows(2).all(|pair| &pair[1] - &pair[0] > IBig::from(2)) {
            let near = decimal(cells[field.root_index].clone(), places);
            return format!("root({}, {near})", polynomial(&field.modulus, "x"));
        }
        places *= 2;
    }
}

/// `centre ± √square` over one denominator, as papers write it: `(sqrt(13)+1)/4`, `(3-sqrt(5))/2`.
fn quadratic(centre: &RBig, square: &RBig, above: bool) -> String {
    let (outside, inside) = super::roots::split_square(square.numerator().unsigned_abs() * square.denominator());
    let factor = RBig::from_parts(outside.into(), square.denominator().clone());
    let denominator = (&factor * RBig::from(centre.denominator().clone())).denominator() * centre.denominator();
    let [constant, factor] = [centre, &factor].map(|value| value * RBig::from(denominator.clone()));
    let root = if factor.is_one() { format!("sqrt({inside})") } else { format!("{factor}*sqrt({inside})") };
    let numerator = match (above, constant.cmp(&RBig::ZERO)) {
        (true, std::cmp::Ordering::Equal) => root,
        (false, std::cmp::Ordering::Equal) => format!("-{root}"),
        (true, std::cmp::Ordering::Greater) => format!("{root}+{constant}"),
        (true, std::cmp::Ordering::Less) => format!("{root}{constant}"),
        (false, _) => format!("{constant}-{root}"),
    };
    match (denominator.is_one(), constant.is_zero()) {
        (true, _) => numerator,
        (false, true) => format!("{numerator}/{denominator}"),
        (false, false) => format!("({numerator})/{denominator}"),
    }
}

/// A fraction, square roots where they suffice, and otherwise `root(polynomial, nearby decimal)`.
impl fmt::Display for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(value) = self.as_rational() {
            return f.pad(&value.to_string());
        }
        let Some((centre, square)) = self.centre_and_square() else {
            return f.pad(&root_call(&self.own_field()));
        };
        let above = *self > Self::rational(centre.clone());
        f.pad(&match square.as_rational() {
            Some(square) => quadratic(&centre, square, above),
            None if centre.is_zero() => format!("{}sqrt({square})", if above { "" } else { "-" }),
            None => format!("{centre}{}sqrt({square})", if above { "+" } else { "-" }),
        })
    }
}

impl fmt::Debug for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Reads an expression without names, such as `2/3`, `0.65` or `(√13+1)/4`.
impl FromStr for Real {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self, Error> {
        text.parse::<Expr>()?.eval(&Bindings::new())
    }
}

impl Serialize for Real {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.to_stored_string())
    }
}

impl<'de> Deserialize<'de> for Real {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
