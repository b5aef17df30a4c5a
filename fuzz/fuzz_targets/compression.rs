//! A column of compressed blocks, decoded and then encoded again.

#![no_main]

use softshade_compression::{CompressedFormat, decode, encode};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, blocks)) = bytes.split_first() else { return };
    let format = CompressedFormat::ALL[usize::from(choice) % CompressedFormat::ALL.len()];
    let block_count = blocks.len() / format.block_bytes();
    let [width, block_height] = format.block_size();
    let size = [width, block_height * block_count as u32];

    let texels = decode(format, size, &blocks[..block_count * format.block_bytes()]).unwrap();
    assert_eq!(encode(format, size, &texels).is_ok(), format.can_encode());
});
