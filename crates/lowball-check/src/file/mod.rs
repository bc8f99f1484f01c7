//! Reading and writing the files that hold certificates.

pub(crate) mod document;
mod keys;
mod output;

pub use document::Document;
pub use keys::repeated_key;
pub use output::{is_standard_output, write_atomically, write_verified};
