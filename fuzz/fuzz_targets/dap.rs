//! A debugging session. A line that starts with a brace gets its header, and any other is sent as it is.

#![no_main]

libfuzzer_sys::fuzz_target!(init: softshade_fuzz::enter_folder(), |bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    // A `cwd`, however it is spelt, would lead out of the folder.
    if text.contains("cwd") || text.contains("\\u006") || text.contains("\\u007") {
        return;
    }
    let frame = |line: &str| match line.starts_with('{') {
        true => format!("Content-Length: {}\r\n\r\n{line}", line.len()),
        false => line.to_owned(),
    };
    softshade::fuzzing::adapter(text.split_inclusive('\n').map(frame).collect::<String>().as_bytes());
});
