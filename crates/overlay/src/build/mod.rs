//! Building an overlay: first what is visible of each cell, then what joins the visible parts.

mod boundary;
mod cover;
mod ghost;
mod interface;
mod links;
mod open_solid;
mod overlap;
mod solid;
mod stack;
mod visible;

use std::any::Any;
use std::collections::HashMap;

use multimesh_geometry::{Bounds, Convex, Frame, Simplex};
use multimesh_mesh::{CellId, Mesh};
use rayon::prelude::*;

use crate::overlay::{Active, CutCell, Data, Index, NONE};
use crate::{ActiveId, Error, Layer};
use links::Links;
use stack::Stack;
use visible::{Cut, Found};

/// Patches are found in runs of this many cells or facets, which share their scratch space.
const RUN: usize = 64;

type Build<const D: usize> = fn(Vec<Layer<D>>) -> Result<Data<D>, Error>;

/// Compiled here once for each dimension, and not again in every crate that uses it.
static BUILD: [&(dyn Any + Send + Sync); 2] =
    [&(in_stages::<2> as Build<2>), &(in_stages::<3> as Build<3>)];

pub(crate) fn build<const D: usize>(layers: Vec<Layer<D>>) -> Result<Data<D>, Error> {
    BUILD[D - 2]
        .downcast_ref::<Build<D>>()
        .expect("the dimension is 2 or 3")(layers)
}

fn in_stages<const D: usize>(layers: Vec<Layer<D>>) -> Result<Data<D>, Error> {
    let stack = Stack::new(&layers)?;
    let scene = Scene::new(&stack);
    if scene.index.active.is_empty() {
        return Err(Error::NoFluid);
    }
    let ((interfaces, overlaps), boundary) = rayon::join(
        || {
            rayon::join(
                || interface::interfaces(&scene),
                || overlap::overlaps(&scene),
            )
        },
        || boundary::boundary(&scene),
    );
    let links = Links::new(&scene, &boundary);
    let (ghosts, thickness) = ghost::ghosts(&scene, &links, &interfaces);
    let copies = links.corner_copies(&scene);
    let cuts = finish_cuts(&scene, &thickness);
    let index = scene.index;
    let mesh_tree = stack.mesh_tree;
    Ok(Data {
        layers,
        mesh_tree,
        index,
        cuts,
        interfaces,
        overlaps,
        ghosts,
        boundary,
        copies,
        pockets: Default::default(),
    })
}

fn finish_cuts<const D: usize>(
    scene: &Scene<D>,
    thickness: &HashMap<ActiveId, f64>,
) -> Vec<CutCell<D>> {
    let finish = |(id, cut): &(ActiveId, Cut<D>)| {
        let mut visible = Vec::new();
        cut.visible
            .iter()
            .for_each(|piece| tile(piece, &mut visible));
        visible.shrink_to_fit();
        let thickness = thickness
            .get(id)
            .copied()
            .unwrap_or_else(|| Frame::new(&scene.simplex(*id)).height());
        CutCell {
            visible,
            clipped: cut.is_clipped(),
            thickness,
        }
    };
    scene
        .cuts
        .par_iter()
        .with_max_len(8 * RUN)
        .map(finish)
        .collect()
}

/// Adds the simplices of a piece that can carry a positive weight.
#[inline]
fn tile<const D: usize>(piece: &Convex<D>, simplices: &mut Vec<Simplex<D>>) {
    piece.for_each_simplex(|simplex| {
        simplices.extend((simplex.measure() >= f64::MIN_POSITIVE.sqrt()).then_some(simplex))
    });
}

/// Sets `piece` to a cell or facet of a mesh.
#[inline]
fn load<'a, const D: usize>(piece: &'a mut Convex<D>, simplex: &Simplex<D>) -> &'a [Convex<D>] {
    piece
        .set(simplex)
        .expect("a mesh's cells and facets are sound");
    std::slice::from_ref(piece)
}

/// Applies `find` to each item on all threads, and joins the results in the items' order.
fn gather<I: Sync, S: Default, T: Send>(
    items: &[I],
    find: impl Fn(&I, &mut S, &mut Vec<T>) + Sync,
) -> Vec<T> {
    let run = |items: &[I]| {
        let (mut scratch, mut found) = (S::default(), Vec::new());
        items
            .iter()
            .for_each(|item| find(item, &mut scratch, &mut found));
        found
    };
    let runs: Vec<_> = items.par_chunks(RUN).with_max_len(1).map(run).collect();
    let mut all = Vec::with_capacity(runs.iter().map(Vec::len).sum());
    runs.into_iter().for_each(|run| all.extend(run));
    all
}

/// A stack with its active cells, whose visible parts are still exact.
struct Scene<'a, const D: usize> {
    stack: &'a Stack<'a, D>,
    index: Index,
    cuts: Vec<(ActiveId, Cut<D>)>,
}

impl<'a, const D: usize> Scene<'a, D> {
    fn new(stack: &'a Stack<'a, D>) -> Self {
        let meshes = (0..stack.layers.len()).into_par_iter();
        let found: Vec<_> = meshes
            .with_max_len(1)
            .map(|mesh| visible::classify(stack, mesh))
            .collect();
        let (mut index, mut cuts) = (Index::default(), Vec::new());
        index.active.reserve(
            stack
                .layers
                .iter()
                .map(|layer| layer.mesh().cell_count())
                .sum(),
        );
        for (mesh, found) in found.into_iter().enumerate() {
            index.starts.push(index.active.len());
            let mut first = vec![NONE; stack.mesh(mesh).cell_count()];
            let mut add = |cell: u32, cut: u32| {
                let id = index.active.len();
                first[cell as usize] = first[cell as usize].min(id as u32);
                index.active.push(Active {
                    mesh: mesh as u32,
                    cell,
                    cut,
                });
                ActiveId(id)
            };
            for found in found {
                match found {
                    Found::Whole(cells) => cells.iter().for_each(|&cell| _ = add(cell, NONE)),
                    Found::Cut(cell, cut) => cuts.push((add(cell, cuts.len() as u32), *cut)),
                }
            }
            index.first.push(first);
        }
        index.starts.push(index.active.len());
        Self { stack, index, cuts }
    }

    /// The mesh and the cell of an active cell.
    #[inline]
    fn place(&self, id: ActiveId) -> (usize, CellId) {
        let active = self.index.active[id.0];
        (active.mesh as usize, CellId(active.cell as usize))
    }

    #[inline]
    fn mesh(&self, mesh: usize) -> &'a Mesh<D> {
        self.stack.mesh(mesh)
    }

    #[inline]
    fn simplex(&self, id: ActiveId) -> Simplex<D> {
        let (mesh, cell) = self.place(id);
        self.mesh(mesh).cell(cell)
    }

    #[inline]
    fn cut(&self, id: ActiveId) -> Option<&Cut<D>> {
        self.cuts
            .get(self.index.active[id.0].cut as usize)
            .map(|(_, cut)| cut)
    }

    /// The visible pieces of an active cell. `whole` is scratch space.
    #[inline]
    fn visible<'s>(&'s self, id: ActiveId, whole: &'s mut Convex<D>) -> &'s [Convex<D>] {
        self.cut(id)
            .map_or_else(|| load(whole, &self.simplex(id)), |cut| &cut.visible)
    }

    /// The pieces of an active cell that are in the fluid, visible or not.
    fn fluid<'s>(&'s self, id: ActiveId, whole: &'s mut Convex<D>) -> &'s [Convex<D>] {
        match self.cut(id) {
            Some(cut) if cut.is_clipped() => &cut.fluid,
            _ => load(whole, &self.simplex(id)),
        }
    }

    /// Visits the active cells of one mesh whose boxes meet `bounds`.
    #[inline]
    fn for_each_near(&self, mesh: usize, bounds: &Bounds<D>, mut visit: impl FnMut(ActiveId)) {
        self.mesh(mesh).tree().for_each_meeting(bounds, |cell| {
            self.index.of_cell(mesh, cell).for_each(&mut visit)
        });
    }
}
