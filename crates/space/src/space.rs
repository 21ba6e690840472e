//! Scalar, vector and mixed spaces.

use std::ops::Range;

use multimesh_overlay::Overlay;
use rayon::prelude::*;

use crate::{Error, Nodes};

/// A finite element space on an overlay. Clones share their memory.
#[derive(Clone, Debug)]
pub struct Space<const D: usize> {
    parts: Vec<Part<D>>,
}

/// One scalar or vector part of a [`Space`].
#[derive(Clone, Debug)]
pub struct Part<const D: usize> {
    nodes: Nodes<D>,
    components: usize,
    first: usize,
}

impl<const D: usize> Part<D> {
    /// Its nodes.
    #[inline]
    pub fn nodes(&self) -> &Nodes<D> {
        &self.nodes
    }

    /// 1 for a scalar, `D` for a vector.
    #[inline]
    pub fn component_count(&self) -> usize {
        self.components
    }

    /// The number, in the whole space, of the unknown for one component at one node.
    ///
    /// # Panics
    ///
    /// If the part has no such node or component.
    #[inline]
    #[doc(alias = "dof")]
    pub fn unknown(&self, node: usize, component: usize) -> usize {
        assert!(
            node < self.nodes.count() && component < self.components,
            "the part has no such unknown"
        );
        self.first + node * self.components + component
    }

    /// The numbers of all its unknowns.
    pub fn unknowns(&self) -> Range<usize> {
        self.first..self.first + self.nodes.count() * self.components
    }
}

impl<const D: usize> Space<D> {
    /// The scalar functions that are polynomials of this degree on each cell.
    pub fn scalar(overlay: &Overlay<D>, degree: usize) -> Result<Self, Error> {
        Ok(Self::of_parts([(Nodes::new(overlay, degree, None)?, 1)]))
    }

    /// The vector fields that are polynomials of this degree on each cell.
    pub fn vector(overlay: &Overlay<D>, degree: usize) -> Result<Self, Error> {
        Ok(Self::of_parts([(Nodes::new(overlay, degree, None)?, D)]))
    }

    /// The product of spaces on one overlay, whose parts it has in order.
    pub fn mixed(spaces: impl IntoIterator<Item = Self>) -> Result<Self, Error> {
        let parts = spaces.into_iter().flat_map(|space| space.parts);
        let space = Self::of_parts(parts.map(|part| (part.nodes, part.components)));
        let belongs = |part: &Part<D>| part.nodes.overlay().is_same(space.overlay());
        if space.parts.is_empty() || !space.parts.iter().all(belongs) {
            Err(Error::Mixture)
        } else {
            Ok(space)
        }
    }

    /// The same kind of space on another overlay. Meshes that have only moved are not numbered again.
    pub fn carried_to(&self, overlay: &Overlay<D>) -> Result<Self, Error> {
        let again = |part: &Part<D>| {
            Ok((
                Nodes::new(overlay, part.nodes.element().degree(), Some(&part.nodes))?,
                part.components,
            ))
        };
        Ok(Self::of_parts(
            self.parts
                .par_iter()
                .map(again)
                .collect::<Result<Vec<_>, Error>>()?,
        ))
    }

    pub(crate) fn of_parts(parts: impl IntoIterator<Item = (Nodes<D>, usize)>) -> Self {
        let mut space = Self { parts: Vec::new() };
        for (nodes, components) in parts {
            space.parts.push(Part {
                nodes,
                components,
                first: space.unknown_count(),
            });
        }
        space
    }

    /// The overlay.
    #[inline]
    pub fn overlay(&self) -> &Overlay<D> {
        self.parts[0].nodes.overlay()
    }

    /// The parts, of which there is at least one.
    #[inline]
    pub fn parts(&self) -> &[Part<D>] {
        &self.parts
    }

    /// One part.
    pub fn part(&self, part: usize) -> Result<&Part<D>, Error> {
        self.parts.get(part).ok_or(Error::NoPart {
            part,
            parts: self.parts.len(),
        })
    }

    /// The number of unknowns.
    #[doc(alias = "dof_count", alias = "degrees of freedom")]
    pub fn unknown_count(&self) -> usize {
        self.parts.last().map_or(0, |part| part.unknowns().end)
    }
}
