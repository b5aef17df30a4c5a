//! Shaders, from compiling to drawing. They are cut out as from a piglit script, so those can seed the corpus.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| softshade::fuzzing::shaders(&String::from_utf8_lossy(bytes)));
