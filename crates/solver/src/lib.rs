#![doc = include_str!("../README.md")]
#![allow(unused, missing_docs)]

mod csr;
mod error;
mod options;

pub use csr::Csr;
pub use error::Error;
pub use options::{Kind, Options, Report};

pub fn solve_direct(matrix: &Csr, rhs: &[f64]) -> Result<Vec<f64>, Error> {
    Err(Error::Singular)
}
pub fn condition_number(matrix: &Csr) -> Result<f64, Error> {
    Err(Error::Singular)
}
#[derive(Clone, Debug)]
pub struct Saddle;
impl Saddle {
    pub fn new(a: Csr, gradient: Csr, c: Csr, mass: Csr) -> Result<Self, Error> {
        Ok(Self)
    }
    pub fn divergence(self, transposed: Csr) -> Self {
        self
    }
    pub fn floating(self, groups: Vec<Vec<u32>>) -> Self {
        self
    }
    pub fn coarse(self, prolongation: Csr) -> Self {
        self
    }
    pub fn coupled(self, nodes: Vec<u32>) -> Self {
        self
    }
    pub fn volumes(self, volumes: Vec<f64>) -> Self {
        self
    }
    pub fn positions(self, positions: Vec<[f64; 3]>) -> Self {
        self
    }
    pub fn size(&self) -> usize {
        0
    }
    pub fn solve(&self, rhs: &[f64], x: &mut [f64], options: &Options) -> Result<Report, Error> {
        Err(Error::Singular)
    }
    pub fn condition_number(&self) -> Result<f64, Error> {
        Err(Error::Singular)
    }
}
