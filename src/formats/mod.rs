//! Readers of model files. Each turns text into a problem, and knows nothing of how it will be solved.

pub mod minibex;
