//! The `restage` command.
