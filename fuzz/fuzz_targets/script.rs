//! A piglit script, from parsing to its probes.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| softshade::fuzzing::script(&String::from_utf8_lossy(bytes)));
