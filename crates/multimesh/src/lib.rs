#![doc = include_str!("../README.md")]

pub use multimesh_element as element;
pub use multimesh_form as form;
pub use multimesh_geometry as geometry;
pub use multimesh_io as io;
pub use multimesh_mesh as mesh;
pub use multimesh_overlay as overlay;
#[cfg(feature = "plot")]
pub use multimesh_plot as plot;
pub use multimesh_quadrature as quadrature;
pub use multimesh_shape as shape;
pub use multimesh_solver as solver;
pub use multimesh_space as space;
pub use multimesh_stokes as stokes;

/// What it takes to state and solve a flow problem. For forms of your own, add `form::*`.
pub mod prelude {
    pub use crate::form::Function;
    pub use crate::mesh::{Mesh, Placement, Rotation};
    pub use crate::overlay::{Layer, MeshId, Overlay};
    pub use crate::shape::Shape;
    pub use crate::space::{Constraints, Field, Space};
    pub use crate::stokes::{
        Body, Condition, Exact, Flow, Formulation, Motion, Pose, Simulation, Solver, Stokes, Timed,
    };
}
