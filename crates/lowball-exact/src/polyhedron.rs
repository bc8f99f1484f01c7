//! Closed convex polyhedra by the double description method.

use crate::{Constraint, Form, Real};

/// The cone of the vectors that satisfy some rows, as its lines and its extreme rays.
#[derive(Clone, Debug)]
pub struct Cone {
    lines: Vec<Form>,
    rays: Vec<Ray>,
    rows: usize,
}

#[derive(Clone, Debug)]
struct Ray {
    vector: Form,
    /// One bit for each row that the ray satisfies strictly.
    slack: Vec<u64>,
}

impl Ray {
    fn with_slack(mut self, row: usize) -> Self {
        self.slack.resize(row / 64 + 1, 0);
        self.slack[row / 64] |= 1 << (row % 64);
        self
    }
}

impl Cone {
    fn everything(width: usize) -> Self {
        Self { lines: (0..width).map(Form::variable).collect(), rays: Vec::new(), rows: 0 }
    }

    /// The closure of the points that satisfy the constraints.
    pub fn of<'a>(width: usize, constraints: impl IntoIterator<Item = &'a Constraint>) -> Self {
        let mut cone = Self::everything(width);
        cone.cut(&Form::variable(0));
        cone.within(constraints)
    }

    /// Adds a variable that no constraint mentions yet.
    pub fn with_variable(mut self, index: usize) -> Self {
        self.lines.push(Form::variable(index));
        self
    }

    /// The part that satisfies the closures of more constraints.
    pub fn within<'a>(mut self, constraints: impl IntoIterator<Item = &'a Constraint>) -> Self {
        constraints.into_iter().for_each(|constraint| self.cut(&constraint.form));
        self
    }

    fn cut(&mut self, row: &Form) {
        match self.lines.iter().position(|line| !row.dot(line).is_zero()) {
            Some(index) => self.cut_line(row, index),
            None => self.cut_rays(row),
        }
    }

    /// The line becomes a ray, and everything else slides along it onto the row's hyperplane.
    fn cut_line(&mut self, row: &Form, index: usize) {
        let line = self.lines.remove(index);
        let unit = line.scaled(&(Real::ONE / row.dot(&line)));
        for vector in self.lines.iter_mut().chain(self.rays.iter_mut().map(|ray| &mut ray.vector)) {
            vector.add_scaled(&-row.dot(vector), &unit);
        }
        self.rays.push(Ray { vector: unit.normalised(), slack: Vec::new() }.with_slack(self.rows));
        self.rows += 1;
    }

    fn cut_rays(&mut self, row: &Form) {
        let values: Vec<Real> = self.rays.iter().map(|ray| row.dot(&ray.vector)).collect();
        let signs: Vec<_> = values.iter().map(|value| value.cmp(&Real::ZERO)).collect();
        if !signs.iter().any(|sign| sign.is_lt()) {
            return;
        }
        self.rays.iter_mut().for_each(|ray| ray.slack.resize(self.rows / 64 + 1, 0));
        let mut crossings = Vec::new();
        for inside in (0..signs.len()).filter(|&i| signs[i].is_gt()) {
            for outside in (0..signs.len()).filter(|&i| signs[i].is_lt()) {
                let (a, b) = (&self.rays[inside], &self.rays[outside]);
                let slack: Vec<u64> = a.slack.iter().zip(&b.slack).map(|(a, b)| a | b).collect();
                let on_face = |ray: &&Ray| ray.slack.iter().zip(&slack).all(|(own, allowed)| own & !allowed == 0);
                // Two rays span an edge when no third lies on the least face that holds both.
                if self.rays.iter().filter(on_face).nth(2).is_none() {
                    let mut vector = b.vector.scaled(&values[inside]);
                    vector.add_scaled(&-&values[outside], &a.vector);
                    crossings.push(Ray { vector: vector.normalised(), slack });
                }
            }
        }
        let kept = std::mem::take(&mut self.rays).into_iter().zip(signs).filter(|(_, sign)| sign.is_ge());
        self.rays = kept.map(|(ray, sign)| if sign.is_gt() { ray.with_slack(self.rows) } else { ray }).collect();
        self.rays.append(&mut crossings);
        self.rows += 1;
    }

    /// Vectors whose sums with weights of at least 0 make up the cone. A line gives two.
    pub fn generators(&self) -> Vec<Form> {
        let lines = self.lines.iter().flat_map(|line| [line.clone(), -line]);
        lines.chain(self.rays.iter().map(|ray| ray.vector.clone())).collect()
    }
}

/// The fewest constraints that describe what the generators span, and how many equations are among them.
pub fn facets<'a>(width: usize, generators: impl IntoIterator<Item = &'a Form>) -> (Vec<Constraint>, usize) {
    let mut dual = Cone::everything(width);
    generators.into_iter().for_each(|generator| dual.cut(generator));
    let forms = dual.generators().into_iter().filter(|form| form.as_constant().is_none());
    (forms.map(|form| Constraint { form: form.normalised(), strict: false }).collect(), dual.lines.len())
}

/// Whether the closed constraint holds on everything that the generators span.
pub fn holds_on(generators: &[Form], constraint: &Constraint) -> bool {
    generators.iter().all(|generator| !constraint.form.dot(generator).is_negative())
}

/// Whether the generators, which satisfy the constraints' closures, span a point that satisfies the strict ones too.
pub fn has_point<'a>(generators: &[Form], constraints: impl IntoIterator<Item = &'a Constraint>) -> bool {
    let somewhere = |form: &Form| generators.iter().any(|generator| !form.dot(generator).is_zero());
    generators.iter().any(|generator| !generator.entry(0).is_zero())
        && constraints.into_iter().all(|constraint| !constraint.strict || somewhere(&constraint.form))
}

/// A point that satisfies the constraints, as near to the middle as an average is.
pub fn inner_point(width: usize, constraints: &[Constraint]) -> Option<Form> {
    let generators = Cone::of(width, constraints).generators();
    let sum = || generators.iter().fold(Form::default(), |sum, g| sum + &g.clone().normalised());
    has_point(&generators, constraints).then(|| sum().normalised())
}
