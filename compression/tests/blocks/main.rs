//! Tests of each family of formats on blocks that are built by hand, and of whole images and the encoders.

mod astc;
mod block;
mod bptc;
mod encoders;
mod etc;
mod formats;
mod images;
mod random;
mod s3tc_and_rgtc;
