//! search
pub mod split;
