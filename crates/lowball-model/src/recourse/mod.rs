//! What the algorithm may do with items, for any way of naming them: place, hold back and rearrange.

mod buffer;
mod rearrange;

pub use buffer::Reply;
pub use rearrange::Shift;
