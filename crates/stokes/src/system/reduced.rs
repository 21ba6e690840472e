//! The system for the unknowns alone, with the imposed velocities moved to the right-hand side.

use std::array::from_fn;
use std::collections::BTreeMap;

use multimesh_geometry::vector::{add, dot, scale, sub};
use multimesh_solver::{Csr, Options, Report, Saddle};
use multimesh_space::Field;

use super::free_body::FreeBody;
use super::sparse::{self, Extras};
use super::unknowns::{IMPOSED, Surroundings, Unknowns};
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
            sparse::build::<1>(
                [imposed.len(), viscous.columns(), 0],
                Vec::new(),
                |i, j, v| sparse::copy_row(&viscous, imposed[i], j, v),
            )?,
            sparse::build::<D>(
                [imposed.len(), gradient.columns(), 0],
                Vec::new(),
                |i, j, v| sparse::copy_row(&gradient, imposed[i], j, v),
            )?,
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
            let (columns, values) = divergence.as_ref().unwrap_or(&gradient).row(node);
            columns
                .iter()
                .zip(values.as_chunks().0)
                .for_each(|(&column, &entry)| {
                    pressure_rhs[column as usize] -= dot(entry, imposed.given)
                });
        }

        let reduction = Reduction {
            unknowns: &unknowns,
            free_bodies: &free_bodies,
            surroundings: &surroundings,
        };
        let (velocity, coupling) = rayon::join(
            || reduction.viscous(viscous, node_loads),
            || {
                let reduce = |matrix| reduction.coupling(matrix, pressures, strains.clone());
                Ok::<_, Error>((reduce(gradient)?, divergence.map(reduce).transpose()?))
            },
        );
        let ((a, velocity_rhs), (gradient, divergence)) = (velocity?, coupling?);
        let c = sparse::entries(&stabilisation, -1.0);
        strain_masses.extend_from_slice(&c);
        let mass = sparse::build(
            [pressures, pressures, mass.entry_count()],
            strain_masses,
            |i, j, v| sparse::copy_row(&mass, i, j, v),
        )?;
        let c = sparse::build([pressures, pressures, 0], c, |_, _, _| {})?;

        let mut saddle = Saddle::new(a, gradient, c, mass)?.floating(sealed);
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
        setting: &Setting<D>,
        guess: Option<(Field<D>, &[State<D>])>,
        states: &mut [State<D>],
        options: &Options,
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
        let report = self.saddle.solve(&self.rhs, &mut x, options)?;
        drop(self.saddle);

        let (solved, pressure) = x.split_at_mut(D * unknowns.count());
        let (solved, pressure): (&[[f64; D]], _) =
            (solved.as_chunks().0, &mut pressure[..pressures.len()]);
        setting
            .pockets
            .subtract_means(&setting.space, None, pressure)?;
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
        let velocity: Vec<_> = (0..unknowns.of_node.len()).map(at_node).collect();
        let (viscous, gradient, loads) = &self.dropped;
        let reaction = |i: usize| {
            let friction = viscous
                .row(i)
                .0
                .iter()
                .zip(viscous.row(i).1)
                .map(|(&node, &entry)| scale(entry, velocity[node as usize]));
            let push = gradient
                .row(i)
                .0
                .iter()
                .zip(gradient.row(i).1.as_chunks().0)
                .map(|(&node, &entry)| scale(pressure[node as usize], entry));
            sub(friction.chain(push).fold([0.0; D], add), loads[i])
        };
        let reactions = unknowns
            .imposed
            .keys()
            .enumerate()
            .map(|(i, &node)| (node, reaction(i)))
            .collect();
        Ok(Solution {
            values: [velocity.as_flattened(), pressure].concat(),
            reactions,
            report,
        })
    }
}

/// Takes blocks over all nodes to blocks over the unknowns, and adds the free bodies' own entries.
struct Reduction<'a, const D: usize> {
    unknowns: &'a Unknowns<D>,
    free_bodies: &'a [FreeBody<D>],
    surroundings: &'a [Surroundings],
}

impl<const D: usize> Reduction<'_, D> {
    /// Each free body's mode, with its unknown.
    fn modes(&self) -> impl Iterator<Item = (&FreeBody<D>, usize, u32)> {
        let bodies = self.free_bodies.iter().zip(&self.unknowns.first_modes);
        bodies.flat_map(|(body, &first)| {
            (0..body.modes.len()).map(move |mode| (body, mode, (first + mode) as u32))
        })
    }

    fn viscous(&self, full: Csr, loads: &[[f64; D]]) -> Result<(Csr, Vec<[f64; D]>), Error> {
        let (unknowns, count) = (self.unknowns, self.unknowns.count());
        let mut rhs: Vec<_> = unknowns
            .nodes
            .iter()
            .map(|&node| loads[node as usize])
            .collect();
        rhs.extend(self.modes().map(|(body, mode, _)| body.loads[mode]));
        let mut extras = Extras::<1>::new();
        // Adds the entry of a mode with a node, and its mirror image if that is in no row of `full` that is visited.
        let mut add_entry =
            |mode: u32, node: usize, entry: f64, mirrored: bool, rhs: &mut [[f64; D]]| {
                for (other, weight) in unknowns.combination(node) {
                    extras.push((mode, other, [weight * entry]));
                    extras.extend(mirrored.then_some((other, mode, [weight * entry])));
                }
                rhs[mode as usize] = sub(
                    rhs[mode as usize],
                    scale(entry, unknowns.given(node).unwrap_or([0.0; D])),
                );
            };
        for (&node, imposed) in &unknowns.imposed {
            for &(mode, weight) in &imposed.ties {
                rhs[mode as usize] = add(rhs[mode as usize], scale(weight, loads[node]));
            }
            // The matrix is symmetric, so an imposed node's row is also its column.
            for (&other, &entry) in full.row(node).0.iter().zip(full.row(node).1) {
                let unknown = unknowns.of_node[other as usize];
                if unknown != IMPOSED {
                    rhs[unknown as usize] = sub(rhs[unknown as usize], scale(entry, imposed.given));
                }
                imposed.ties.iter().for_each(|&(mode, weight)| {
                    add_entry(
                        mode,
                        other as usize,
                        weight * entry,
                        unknown != IMPOSED,
                        &mut rhs,
                    )
                });
            }
        }
        for (body, mode, unknown) in self.modes() {
            body.with_nodes[mode]
                .iter()
                .for_each(|&(node, entry)| add_entry(unknown, node, entry, true, &mut rhs));
        }
        for (body, mode, unknown) in self.modes() {
            let row = &body.with_modes[mode * body.modes.len()..][..body.modes.len()];
            extras.extend(
                (unknown - mode as u32..)
                    .zip(row)
                    .map(|(other, &entry)| (unknown, other, [entry])),
            );
        }
        let matrix = sparse::build(
            [count, count, full.entry_count()],
            extras,
            |row, indices, values| {
                let Some(&node) = unknowns.nodes.get(row) else {
                    return;
                };
                for (&other, &entry) in full
                    .row(node as usize)
                    .0
                    .iter()
                    .zip(full.row(node as usize).1)
                {
                    if unknowns.of_node[other as usize] != IMPOSED {
                        indices.push(unknowns.of_node[other as usize]);
                        values.push(entry);
                    }
                }
            },
        )?;
        Ok((matrix, rhs))
    }

    /// The gradient, or the transpose of the divergence.
    fn coupling(&self, full: Csr, pressures: usize, mut extras: Extras<D>) -> Result<Csr, Error> {
        let modes: Vec<_> = self.modes().collect();
        let mut add_entry = |unknown: u32, pressure: u32, entry: [f64; D]| {
            let (body, mode, _) = modes[unknown as usize - self.unknowns.nodes.len()];
            let index = self
                .unknowns
                .first_modes
                .partition_point(|&first| first <= unknown as usize);
            if self.surroundings[index - 1] != Surroundings::Several {
                return extras.push((unknown, pressure, entry));
            }
            let rigid = body.rigid_part(mode, entry);
            extras.extend(
                rigid.map(|(other, entry)| (unknown - mode as u32 + other as u32, pressure, entry)),
            );
        };
        for (&node, imposed) in &self.unknowns.imposed {
            for &(mode, weight) in &imposed.ties {
                let (columns, values) = full.row(node);
                columns
                    .iter()
                    .zip(values.as_chunks().0)
                    .for_each(|(&column, &entry)| add_entry(mode, column, scale(weight, entry)));
            }
        }
        for &(body, mode, unknown) in &modes {
            body.with_pressures[mode]
                .iter()
                .for_each(|&(node, entry)| add_entry(unknown, node as u32, entry));
        }
        let node = |row: usize| {
            self.unknowns
                .nodes
                .get(row)
                .map_or(usize::MAX, |&node| node as usize)
        };
        Ok(sparse::build(
            [self.unknowns.count(), pressures, full.entry_count()],
            extras,
            |row, j, v| sparse::copy_row(&full, node(row), j, v),
        )?)
    }
}
