//! Building an overlay: first what is visible of each cell, then what joins the visible parts.

mod boundary;
mod cover;
mod flood;
mod gather;
mod ghost;
mod immersed;
mod interface;
mod links;
mod open_solid;
mod overlap;
mod pieces;
mod scene;
mod sheet;
mod solid;
mod stack;
mod visible;

use std::any::Any;
use std::collections::HashMap;

use multimesh_geometry::Frame;
use rayon::prelude::*;

use crate::data::{CutCell, Data};
use crate::{ActiveId, Error, Layer, periodic};
use gather::RUN;
use links::Links;
use pieces::tile;
use scene::Scene;
use stack::Stack;
use visible::Cut;

type Build<const D: usize> = fn(Vec<Layer<D>>) -> Result<Data<D>, Error>;

/// Compiled here once for each dimension, and not again in every crate that uses it.
static BUILD: [&(dyn Any + Send + Sync); 2] =
    [&(in_stages::<2> as Build<2>), &(in_stages::<3> as Build<3>)];

pub(crate) fn build<const D: usize>(layers: Vec<Layer<D>>) -> Result<Data<D>, Error> {
    BUILD[D - 2]
        .downcast_ref::<Build<D>>()
        .expect("the dimension is 2 or 3")(layers)
}

fn in_stages<const D: usize>(sources: Vec<Layer<D>>) -> Result<Data<D>, Error> {
    let (layers, images) = periodic::images(&sources)?;
    let stack = Stack::new(&layers).map_err(|error| error.of_source(|mesh| images[mesh].source))?;
    let scene = Scene::new(&stack);
    if scene.index.active.is_empty() {
        return Err(Error::NoFluid);
    }
    immersed::require_contained(&scene)?;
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
    let joins = periodic::joins(layers[0].mesh(), &images, &scene.index, &boundary);
    let unfitted = joins.iter().filter(|join| !boundary[join[0]].fitted);
    let twins: Vec<_> = unfitted
        .map(|join| join.map(|patch| boundary[patch].cell))
        .collect();
    let (ghosts, thickness) = ghost::ghosts(&scene, &links, &interfaces, &twins);
    let copies = links.corner_copies(&scene);
    let cuts = finish_cuts(&scene, &thickness);
    let index = scene.index;
    let mesh_tree = stack.mesh_tree;
    Ok(Data {
        layers,
        sources,
        images,
        joins,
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
        for piece in cut.visible.pieces().all {
            tile(piece, &mut visible);
        }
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
