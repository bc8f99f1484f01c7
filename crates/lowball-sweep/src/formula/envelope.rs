//! The best piece at each value of the parameter.

use std::cmp::Reverse;

use lowball_exact::Real;

use super::piece::Piece;

/// How far inside the ends of a segment the trees are tried. Its digits make a coincidence there unlikely.
const OFFSET: f64 = 2.718_3e-4;
/// Numbers nearer than this are taken for equal.
const TIE: f64 = 1e-12;
/// The values at which two pieces are compared to see whether they cross.
const COMPARISONS: u32 = 8;

/// An interval, and its piece unless it is a gap.
pub(super) struct Segment<'p, 'a> {
    pub from: Real,
    pub to: Real,
    pub piece: Option<&'p Piece<'a>>,
}

impl Segment<'_, '_> {
    /// Where a better piece is likeliest to show: just inside the ends, and near the middle.
    pub fn probes(&self) -> Vec<f64> {
        let (from, to) = (self.from.to_f64(), self.to.to_f64());
        let inside = OFFSET.min((to - from) / std::f64::consts::PI);
        if inside < 1e-7 { Vec::new() } else { vec![from + inside, from.midpoint(to) + inside / 7.0, to - inside] }
    }
}

/// Segments that cover the range, in ascending order. Of equally good pieces, the one that reaches furthest is taken.
pub(super) fn envelope<'p, 'a>(pieces: &'p [Piece<'a>], range: &(Real, Real)) -> Vec<Segment<'p, 'a>> {
    let (cuts, high) = (cuts(pieces, range), range.1.to_f64());
    let mut segments: Vec<Segment> = Vec::new();
    for (from, to) in cuts.iter().zip(&cuts[1..]) {
        let middle = from.0.midpoint(to.0);
        let holding = pieces.iter().filter(|piece| piece.span.0 < middle && middle < piece.span.1);
        let mut best: Vec<(&Piece, f64)> = holding.map(|piece| (piece, piece.ratio_near(middle))).collect();
        let top = best.iter().map(|(_, ratio)| *ratio).fold(0.0, f64::max);
        best.retain(|(_, ratio)| *ratio > top - TIE);
        let goes_on = |last: &Segment| match last.piece {
            Some(last) => best.iter().any(|(piece, _)| std::ptr::eq(*piece, last)),
            None => best.is_empty(),
        };
        if let Some(last) = segments.last_mut().filter(|last| goes_on(last)) {
            last.to = to.1.clone();
        } else {
            let reach = |piece: &&Piece| ((piece.span.1.min(high) * 1e9) as i64, Reverse(piece.shape.moves.len()));
            let piece = best.iter().map(|(piece, _)| *piece).max_by_key(reach);
            segments.push(Segment { from: from.1.clone(), to: to.1.clone(), piece });
        }
    }
    segments
}

/// Where in the range a piece ends or crosses another, ascending.
fn cuts(pieces: &[Piece], (low, high): &(Real, Real)) -> Vec<(f64, Real)> {
    let with_float = |value: &Real| (value.to_f64(), value.clone());
    let (low, high) = (with_float(low), with_float(high));
    let (mut cuts, mut solved) = (Vec::new(), Vec::new());
    for (index, piece) in pieces.iter().enumerate() {
        cuts.extend([(piece.span.0, piece.range.0.clone()), (piece.span.1, piece.range.1.clone())]);
        for other in &pieces[..index] {
            if !solved.contains(&(&piece.curve, &other.curve)) && cross(piece, other, (low.0, high.0)) {
                solved.push((&piece.curve, &other.curve));
                cuts.extend(piece.curve.crossings(&other.curve).iter().map(with_float));
            }
        }
    }
    cuts.retain(|(cut, _)| low.0 + TIE < *cut && *cut < high.0 - TIE);
    cuts.extend([low, high]);
    cuts.sort_by(|a, b| a.0.total_cmp(&b.0));
    cuts.dedup_by(|later, earlier| later.0 - earlier.0 < TIE);
    cuts
}

fn cross(a: &Piece, b: &Piece, (low, high): (f64, f64)) -> bool {
    let (from, to) = (low.max(a.span.0).max(b.span.0), high.min(a.span.1).min(b.span.1));
    let values = (0..=COMPARISONS).map(|index| from + (to - from) * f64::from(index) / f64::from(COMPARISONS));
    let mut gaps = values.map(|value| a.ratio_near(value) - b.ratio_near(value));
    from < to && a.curve != b.curve && gaps.clone().any(|gap| gap > TIE) && gaps.any(|gap| gap < -TIE)
}
