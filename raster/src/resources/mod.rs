//! The buffers, textures and images that shaders reach.
