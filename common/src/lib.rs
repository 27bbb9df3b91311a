//! What the server and the workers share: values, the query tree, dialects, SQL text and worlds.
//!
//! Nothing here opens a network connection, or any database but a file that is given as data.

pub mod ast;
pub mod case;
pub mod cause;
pub mod collate;
pub mod compare;
pub mod control;
pub mod database;
pub mod dataset;
pub mod declared;
pub mod dialect;
pub mod fd;
pub mod feature;
pub mod finding;
pub mod function;
pub mod normalise;
pub mod parse;
pub mod physical;
pub mod render;
pub mod rewrite;
pub mod rows;
pub mod script;
pub mod seed;
pub mod types;
pub mod typing;
pub mod value;
pub mod wide;
pub mod work;
pub mod world;
