//! Finite element assembly: from forms to matrices, vectors and numbers.
//!
//! An *entity* e is a cell or a patch, with a local matrix A_e. If P_e picks its nodes out of all,
//!
//! ```text
//! A = Σ_e P_eᵀ A_e P_e = Σ_r P_rᵀ F_r P_r,    F_r = Σ_{e ∈ r} Q_eᵀ A_e Q_e.
//! ```
//!
//! The entities are taken in *runs* r. Each run is summed by one thread into a *fragment* F_r, a
//! small sparse matrix over the run's own nodes, among which Q_e picks. So no sparsity pattern is
//! needed beforehand, and no two threads write to one place. The runs do not depend on the number
//! of threads, and so neither does any bit of the result. A vector is a matrix with one column, and
//! a number is one with one entry.
//!
//! | Step | Where |
//! | --- | --- |
//! | List the entities of each measure | `entities` |
//! | Divide them into runs, and share those among the threads | `runs`, and `uncut` for uncut cells |
//! | Integrate each A_e | `local` |
//! | Number a run's nodes, and sum F_r | `workspace`, `numbering`, `global::scatter` |
//! | Sum the fragments into A | `global::merge` |

mod assembler;
mod block;
mod entities;
mod forms;
mod global;
mod local;
mod numbering;
mod runs;
mod uncut;
mod workspace;

pub use assembler::Assembler;
pub use block::Block;
pub use global::Matrix;

/// Zeros that are going to be read before they are written. Those of `vec!` are not in memory yet,
/// and each page of them would fault twice, the second time stopping all threads.
fn zeros<T: Copy + Default>(count: usize) -> Vec<T> {
    let mut zeros = Vec::new();
    zeros.resize(count, std::hint::black_box(T::default()));
    zeros
}
