//! This machine: its folders, files, databases, network, encodings and terminal text. Nothing here knows analytics.

pub mod decode;
pub mod desktop;
pub mod disk;
pub mod home;
pub mod job;
pub mod loose_ends;
pub mod memory;
pub mod net;
pub mod panics;
pub mod parallel;
pub mod spool;
pub mod sqlite;
pub mod text;
