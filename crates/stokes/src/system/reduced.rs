//! The system for the unknowns alone, with the imposed velocities moved to the right-hand side.

use std::array::from_fn;
use std::collections::BTreeMap;

use multimesh_form::Matrix;
use multimesh_geometry::vector::{add, dot, scale, sub};
use multimesh_solver::{Csr, Kind, Report, Saddle};
use multimesh_space::Field;

use super::free_body::FreeBody;
use super::polish::{Polish, VERY_NARROW};
use super::reduction::Reduction;
use super::sparse::{self, Extras, Row, Rows};
use super::unknowns::{Surroundings, Unknowns};
use super::{Setting, System, hints};
use crate::problem::prepared::Prepared;
use crate::{Error, State};

/// The velocity's unknowns by node and component, then the pressures, then the strain multipliers.
pub(crate) struct Reduced<const D: usize> {
    pub(crate) saddle: Saddle,
    rhs: Vec<f64>,
    unknowns: Unknowns<D>,
    free_bodies: Vec<FreeBody<D>>,
    /// The equations of the imposed nodes, in ascending order: viscous rows, gradient rows and loads.
    dropped: (Csr, Csr, Vec<[f64; D]>),
}

pub(crate) struct Solution<const D: usize> {
    /// For all unknowns of the space.
    pub(crate) values: Vec<f64>,
    /// What is left of the equation of each node whose velocity is imposed.
    pub(crate) reactions: BTreeMap<usize, [f64; D]>,
    pub(crate) report: Report,
}

impl<const D: usize> Reduced<D> {
    pub(crate) fn new(
        problem: &Prepared<D>,
        setting: &Setting<D>,
        system: System<D>,
    ) -> Result<Self, Error> {
        let System {
            viscous,
            gradient,
            divergence,
            stabilisation,
            mass,
            load,
            free_bodies,
        } = system;
        let unknowns = Unknowns::new(problem, setting, &free_bodies)?;
        let (node_loads, pressure_loads) = load.split_at(D * unknowns.of_node.len());
        let node_loads: &[[f64; D]] = node_loads.as_chunks().0;
        let imposed: Vec<_> = unknowns.imposed.keys().copied().collect();
        let dropped = (
            sparse::build::<1>([imposed.len(), viscous.columns()], Vec::new(), |i, row| {
                row.extend(viscous.pairs(imposed[i]))
            })?,
            sparse::build::<D>([imposed.len(), gradient.columns()], Vec::new(), |i, row| {
                row.extend(gradient.pairs(imposed[i]))
            })?,
            imposed.iter().map(|&node| node_loads[node]).collect(),
        );

        let (mut strains, mut strain_masses) = (Extras::<D>::new(), Extras::<1>::new());
        let mut sealed = setting.pockets.sealed.clone();
        let surroundings = Surroundings::of(setting, &free_bodies);
        for (i, body) in free_bodies.iter().enumerate() {
            let first = unknowns.first_modes[i];
            for strain in body.strains() {
                let multiplier = (pressure_loads.len() + strain_masses.len()) as u32;
                // The multipliers are a stress in the solid, whose trace floats with the pressure.
                if let Surroundings::Sealed(pocket) = surroundings[i]
                    && strain[0] == strain[1]
                {
                    sealed[pocket].push(multiplier);
                }
                strains.extend(strain.map(|(mode, c, weight)| {
                    (
                        (first + mode) as u32,
                        multiplier,
                        from_fn(|i| -weight * f64::from(i == c)),
                    )
                }));
                strain_masses.push((multiplier, multiplier, [body.volume / problem.terms.mu]));
            }
        }
        let pressures = pressure_loads.len() + strain_masses.len();
        let mut pressure_rhs = pressure_loads.to_vec();
        pressure_rhs.resize(pressures, 0.0);
        for (&node, imposed) in &unknowns.imposed {
            let mut subtract = |(column, entry): (u32, [f64; D])| {
                pressure_rhs[column as usize] -= dot(entry, imposed.given)
            };
            match &divergence {
                Some(divergence) => divergence.pairs(node).for_each(&mut subtract),
                None => gradient.pairs(node).for_each(&mut subtract),
            }
        }

        let reduction = Reduction {
            unknowns: &unknowns,
            free_bodies: &free_bodies,
            surroundings: &surroundings,
        };
        let (velocity, coupling) = rayon::join(
            || reduction.viscous(viscous, node_loads),
            || {
                let gradient = reduction.coupling(gradient, pressures, strains.clone())?;
                let divergence =
                    divergence.map(|full| reduction.coupling(full, pressures, strains));
                Ok::<_, Error>((gradient, divergence.transpose()?))
            },
        );
        let ((a, velocity_rhs), (gradient, divergence)) = (velocity?, coupling?);
        let (velocities, determined) =
            (D * unknowns.count(), pressures.saturating_sub(sealed.len()));
        let is_zero = |i| stabilisation.row(i).1.iter().all(|&value| value == 0.0);
        if velocities < determined && (0..stabilisation.rows()).all(is_zero) {
            return Err(Error::TooCoarse {
                velocities,
                pressures: determined,
            });
        }
        // The multipliers come after the pressure's nodes, and have no rows in its blocks.
        let push = |matrix: &Matrix, sign: f64, i: usize, row: &mut Row<1>| {
            if i < matrix.rows() {
                row.extend(matrix.pairs(i).map(|(j, [value])| (j, [sign * value])));
            }
        };
        let c = sparse::build([pressures; 2], Vec::new(), |i, row| {
            push(&stabilisation, -1.0, i, row)
        })?;
        let mass = sparse::build([pressures; 2], strain_masses, |i, row| {
            push(&mass, 1.0, i, row);
            push(&stabilisation, -1.0, i, row);
        })?;

        let mut saddle = Saddle::new(a, gradient, mass)?
            .stabilisation(c)
            .floating(sealed);
        if let Some(divergence) = divergence {
            saddle = saddle.divergence(divergence);
        }
        let saddle = hints::with_hints(saddle, setting.space.parts()[0].nodes(), &unknowns)?;
        Ok(Self {
            saddle,
            rhs: [velocity_rhs.as_flattened(), &pressure_rhs].concat(),
            unknowns,
            free_bodies,
            dropped,
        })
    }

    /// Solves from a guess of the field and the states, if any, and completes the free bodies' states.
    pub(crate) fn solve(
        self,
        problem: &Prepared<D>,
        setting: &Setting<D>,
        guess: Option<(Field<D>, &[State<D>])>,
        states: &mut [State<D>],
    ) -> Result<Solution<D>, Error> {
        let (unknowns, pressures) = (&self.unknowns, setting.space.parts()[1].unknowns());
        let mut x = Vec::with_capacity(self.rhs.len());
        if let Some((field, before)) = guess {
            unknowns
                .nodes
                .iter()
                .for_each(|&node| x.extend_from_slice(&field.values()[node as usize * D..][..D]));
            x.extend(
                self.free_bodies
                    .iter()
                    .flat_map(|body| body.write(&before[body.mesh.0]))
                    .flatten(),
            );
            x.extend_from_slice(&field.values()[pressures.clone()]);
        }
        x.resize(self.rhs.len(), 0.0);
        let mut report = self.saddle.solve(&self.rhs, &mut x, &problem.options)?;
        // Multigrid stops far above what polishing mends, and free bodies keep their distance.
        let is_polished = setting.least_thickness < VERY_NARROW
            && report.kind == Kind::Direct
            && self.free_bodies.is_empty();
        let saddle = Some(self.saddle).filter(|_| is_polished);

        let (solved, pressure) = x.split_at(D * unknowns.count());
        let solved: &[[f64; D]] = solved.as_chunks().0;
        for (body, &first) in self.free_bodies.iter().zip(&unknowns.first_modes) {
            body.read(&solved[first..], &mut states[body.mesh.0]);
        }
        let at_node = |node: usize| {
            let given = unknowns.given(node).unwrap_or([0.0; D]);
            unknowns
                .combination(node)
                .fold(given, |sum, (unknown, weight)| {
                    add(sum, scale(weight, solved[unknown as usize]))
                })
        };
        let mut values = Vec::with_capacity(pressures.end);
        (0..unknowns.of_node.len()).for_each(|node| values.extend(at_node(node)));
        values.extend_from_slice(&pressure[..pressures.len()]);
        if let Some(saddle) = &saddle {
            let polish = Polish {
                problem,
                setting,
                unknowns,
                saddle,
            };
            polish.apply(&mut values, &mut report)?;
        }
        let (velocity, pressure) = values.split_at_mut(pressures.start);
        let velocity: &[[f64; D]] = velocity.as_chunks().0;
        setting
            .pockets
            .subtract_means(&setting.space, None, pressure)?;
        let (viscous, gradient, loads) = &self.dropped;
        let reaction = |i: usize| {
            let friction = viscous
                .pairs(i)
                .map(|(node, [entry])| scale(entry, velocity[node as usize]));
            let push = gradient
                .pairs(i)
                .map(|(node, entry)| scale(pressure[node as usize], entry));
            sub(friction.chain(push).fold([0.0; D], add), loads[i])
        };
        let reactions = unknowns
            .imposed
            .keys()
            .enumerate()
            .map(|(i, &node)| (node, reaction(i)))
            .collect();
        Ok(Solution {
            values,
            reactions,
            report,
        })
    }
}
