//! The `.auf` grammar compiler. Depend on the `aufbau` crate, not on this one.
