//! One more correction of a solution that has very narrow gaps.
//!
//! A gap magnifies errors by the cube of its narrowness, and a sliver that leans on a needle by
//! the square of their ratio. Rounded matrix entries are errors of that kind. So the residual is
//! taken from the forms, with u − g and the jumps subtracted at each point: what rounding leaves
//! then is no worse than a rounding of g.

use multimesh_form::{Expr, POSITION, dot, grad};
use multimesh_geometry::vector::sub;
use multimesh_solver::{Options, Report, Saddle};
use multimesh_space::{Field, Space};

use super::Setting;
use super::unknowns::Unknowns;
use crate::Error;
use crate::problem::prepared::Prepared;
use crate::problem::terms::Unknown;

/// A gap is very narrow if the thickness of some cell is below this share of its height.
pub(super) const VERY_NARROW: f64 = 0.25;

/// The correction is itself tiny, so a few digits of it are enough.
const TOLERANCE: f64 = 1e-6;

/// A solved system that has no free bodies.
pub(super) struct Polish<'a, const D: usize> {
    pub(super) problem: &'a Prepared<D>,
    pub(super) setting: &'a Setting<D>,
    pub(super) unknowns: &'a Unknowns<D>,
    pub(super) saddle: &'a Saddle,
}

impl<const D: usize> Polish<'_, D> {
    /// Corrects the values of all unknowns of the space. If the correction cannot be found, they
    /// stay as they are, which is within the tolerance.
    pub(super) fn apply(&self, values: &mut Vec<f64>, report: &mut Report) -> Result<(), Error> {
        let space = &self.setting.space;
        let mut better = self.imposed_where_given(&Field::new(space, values.clone())?);
        let residual = self.residual(&Field::new(space, better.clone())?)?;
        let nodes = self.unknowns.nodes.iter();
        let velocities = nodes.flat_map(|&node| D * node as usize..D * (node as usize + 1));
        let places = velocities.chain(space.parts()[1].unknowns());
        let rhs: Vec<_> = places.clone().map(|place| residual[place]).collect();
        let mut correction = vec![0.0; rhs.len()];
        let options = Options::default().kind(report.kind).tolerance(TOLERANCE);
        if let Ok(more) = self.saddle.solve(&rhs, &mut correction, &options) {
            places
                .zip(correction)
                .for_each(|(place, step)| better[place] += step);
            report.iterations += more.iterations;
            *values = better;
        }
        Ok(())
    }

    /// An imposed velocity was given at the rounded position of its node. Far from the origin that
    /// is measurably elsewhere, and this makes the field agree with it there.
    fn imposed_where_given(&self, field: &Field<D>) -> Vec<f64> {
        let (nodes, mut values) = (field.space().parts()[0].nodes(), field.values().to_vec());
        for (&node, imposed) in &self.unknowns.imposed {
            let found = field.in_cell(nodes.home(node).0, nodes.position(node));
            (0..D).for_each(|c| values[D * node + c] += imposed.given[c] - found[c]);
        }
        values
    }

    fn residual(&self, field: &Field<D>) -> Result<Vec<f64>, Error> {
        let Self {
            problem, setting, ..
        } = self;
        let flow = Unknown {
            u: (&field.part(0)?).into(),
            p: (&field.part(1)?).into(),
        };
        // Likewise on other walls, where g is taken at rounded points.
        let overlay = setting.space.overlay();
        let origin = overlay.layers()[0].mesh().bounds().min;
        let exact = Field::interpolate(&Space::vector(overlay, 1)?, |x| sub(x, origin))?;
        let rounded: Expr = &flow.u + dot(grad(&flow.u), POSITION - origin - &exact);

        let [mut left, right] = setting.sides(problem, &flow)?;
        for stretch in &setting.boundary.stretches {
            if !stretch.is_open() && !stretch.unfitted.is_empty() {
                let slip = stretch
                    .velocity()
                    .map_or_else(|| flow.u.clone(), |g| &rounded - g);
                left = left + problem.terms.nitsche(&flow, slip, &stretch.nitsche());
            }
        }
        Ok((right - left).vector(&setting.space)?)
    }
}
