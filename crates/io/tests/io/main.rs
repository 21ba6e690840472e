//! Tests of the readers and writers through their public interface.

mod binary;
mod curves;
mod fields;
mod gmsh;
mod output;
mod solids;
mod surfaces;
