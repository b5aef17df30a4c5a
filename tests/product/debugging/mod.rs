//! The tools that see into running shaders. Expected values are worked out by hand.

mod counts;
mod history;
mod printf;
mod sanitize;
mod session;
mod trace;
