//! Stokes flow and forms, against known solutions.
