//! Groups of pressure unknowns that are fixed only up to a constant.

use super::gradient::add_gradient;
use crate::Csr;
use crate::error::{Error, require};

/// The scaled gradient of a unit null vector is round-off. If it is above this, the constant is
/// not floating, and to project it out would solve some other problem.
const LARGEST_GRADIENT: f64 = 1e-4;

#[derive(Clone, Debug, Default)]
pub(super) struct Floating(Vec<Vec<Member>>);

/// An unknown of a group, in the scaled system.
#[derive(Clone, Debug)]
struct Member {
    index: usize,
    /// Its value in the group's null vector, which has norm 1.
    null: f64,
    /// Its value in the mass matrix times the null vector, scaled to a product of 1 with that. A
    /// multiplier has none.
    share: f64,
}

impl Floating {
    /// `mass` has been scaled by `scales`.
    pub fn new(groups: Vec<Vec<u32>>, mass: &Csr, scales: &[f64]) -> Result<Self, Error> {
        let size = scales.len();
        let mut group_of = vec![usize::MAX; size];
        let mut all = Vec::new();
        for (g, group) in groups
            .iter()
            .enumerate()
            .filter(|(_, group)| !group.is_empty())
        {
            let indices = || group.iter().map(|&i| i as usize);
            for i in indices() {
                require(group_of.get(i) == Some(&usize::MAX), || {
                    format!(
                        "floating unknown {i} is listed twice, or is not among the {size} pressures"
                    )
                })?;
                group_of[i] = g;
            }
            let length = indices().map(|i| scales[i].powi(-2)).sum::<f64>().sqrt();
            let null = |i: usize| (scales[i] * length).recip();
            let member = |index: usize| {
                let within = mass.entries(index).filter(|&(j, _)| group_of[j] == g);
                Member {
                    index,
                    null: null(index),
                    share: within.map(|(j, m)| m * null(j)).sum(),
                }
            };
            let mut members: Vec<Member> = indices().map(member).collect();
            normalise_shares(&mut members);
            all.push(members);
        }
        Ok(Self(all))
    }

    /// Leaves the unknowns from `first` on out of what a mismatch is spread over.
    pub fn spare(&mut self, first: usize) {
        for members in &mut self.0 {
            for member in members.iter_mut().filter(|member| member.index >= first) {
                member.share = 0.0;
            }
            normalise_shares(members);
        }
    }

    /// Fails if the constants are plainly not null vectors of the scaled gradient.
    pub fn check(&self, gradient: &Csr) -> Result<(), Error> {
        if self.0.is_empty() {
            return Ok(());
        }
        let mut null = vec![0.0; gradient.columns()];
        self.0
            .iter()
            .flatten()
            .for_each(|member| null[member.index] = member.null);
        let mut image = vec![0.0; gradient.rows() * gradient.width()];
        add_gradient(gradient, 1.0, &null, &mut image);
        require(crate::vector::norm(&image) <= LARGEST_GRADIENT, || {
            "a group of pressures is said to float, but a constant on it has a gradient; \
             list only regions with no outflow"
                .into()
        })
    }

    /// Makes a right-hand side or an image consistent, spreading the mismatch by mass.
    ///
    /// Where B is not Gᵀ, as at a curved wall, the constant is only near a left null vector. Then B u and g
    /// have mismatches that nearly cancel, but only if both are spread alike.
    pub fn balance(&self, g: &mut [f64]) {
        self.remove(g, |member| member.share);
    }

    /// Takes the null vectors out, orthogonally.
    pub fn project(&self, p: &mut [f64]) {
        self.remove(p, |member| member.null);
    }

    fn remove(&self, p: &mut [f64], along: impl Fn(&Member) -> f64) {
        for group in &self.0 {
            let amount: f64 = group
                .iter()
                .map(|member| member.null * p[member.index])
                .sum();
            group
                .iter()
                .for_each(|member| p[member.index] -= amount * along(member));
        }
    }

    /// The weightiest unknown of each group. A change to its diagonal entry makes the matrix
    /// nonsingular, and picks from the solutions of a consistent system the one that is zero there.
    pub fn pins(&self) -> impl Iterator<Item = usize> {
        let pins = self
            .0
            .iter()
            .filter_map(|group| group.iter().max_by(|a, b| a.null.total_cmp(&b.null)));
        pins.map(|member| member.index)
    }
}

fn normalise_shares(members: &mut [Member]) {
    let total: f64 = members
        .iter()
        .map(|member| member.null * member.share)
        .sum();
    for member in members {
        // The mass of a sliver can be lost to rounding beside its part of C.
        member.share = if total > 1e-10 {
            member.share / total
        } else {
            member.null
        };
    }
}
