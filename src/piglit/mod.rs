//! Runs piglit's `.shader_test` scripts and `[config]` compile tests.
