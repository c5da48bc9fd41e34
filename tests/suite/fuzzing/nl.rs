//! Any bytes are an `.nl` model, or an error that names its place.

use puggle::Interrupt;
use puggle::internals::read_nl;

pub fn run(bytes: &[u8]) {
    match read_nl("m.nl", bytes.to_vec(), &Interrupt::default()) {
        Ok(read) => assert!(read.variables.is_sorted_by_key(|variable| variable.name.is_empty())),
        Err(error) => assert!(error.to_string().starts_with("m.nl:"), "{error}"),
    }
}
