//! A scene file, or a Shadertoy export if it starts with a brace, from reading to drawing.

#![no_main]

libfuzzer_sys::fuzz_target!(init: softshade_fuzz::enter_folder(), |bytes: &[u8]| {
    let name = if bytes.starts_with(b"{") { "scene.json" } else { "scene.toml" };
    std::fs::write(name, bytes).unwrap();
    softshade::fuzzing::scene(name.as_ref());
});
