//! Any bytes are a model, or an error that names its place.

use puggle::Interrupt;
use puggle::internals::{decode, read_minibex};

pub fn run(bytes: &[u8]) {
    match read_minibex("m.bch", &decode(bytes.to_vec()), &Interrupt::default()) {
        Ok(read) => assert!(read.variables.iter().all(|variable| !variable.name.is_empty())),
        Err(error) => assert!(error.to_string().starts_with("m.bch:"), "{error}"),
    }
}
