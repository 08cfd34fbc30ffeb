//! Tests of the shader IR through its public interface.

mod builder;
mod link;
mod programs;
mod random_programs;
