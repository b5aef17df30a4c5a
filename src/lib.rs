//! softshade.

mod piglit;
