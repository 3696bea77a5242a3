//! x
mod outcome; mod system;
pub use outcome::*; pub use system::*;
