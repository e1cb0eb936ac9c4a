//! Tests through the real handlers.
