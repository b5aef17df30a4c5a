//! softshade.
