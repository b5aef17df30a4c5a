//! Textures, images and sampling.
