//! The macros of the `aufbau` crate. Depend on that crate, not on this one.
