//! The `restage` command: the local stack, the API client and administration.
//!
//! This library exists so that the tests can start a stack. The interface is the command line.

#[doc(hidden)]
pub mod admin;
#[doc(hidden)]
pub mod commands;
#[doc(hidden)]
pub mod local;
mod private_file;
mod weights;
