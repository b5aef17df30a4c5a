//! ASTC. Most tests use the sRGB formats, where an endpoint decodes to its own eight bits.

#![allow(clippy::unusual_byte_groupings, reason = "the digits are grouped by field")]

use softshade_compression::CompressedFormat::*;

use crate::block::{channel, decode_block, pack};

const MAGENTA: [i32; 4] = [255, 0, 255, 255];

/// The block mode of a 4×4 grid of 2-bit weights.
const GRID_4X4: u128 = 0b0_0_00_10_0_00_10;
/// The block mode of a 3×2 grid of 4-bit weights.
const GRID_3X2: u128 = 0b0_1_1_1_00_0_11_10;
const DUAL_PLANE: u128 = 1 << 10;

/// 2-bit weights of 0, 21, 43 and 64 in the first row, and of 0 elsewhere.
const FIRST_ROW_RISES: u128 = 0b11_10_01_00;

fn bytes(values: &[u8]) -> u128 {
    values.iter().rev().fold(0, |packed, &value| packed << 8 | u128::from(value))
}

/// A block with one partition. The weights are given with the first in the lowest bits.
fn one_partition(block_mode: u128, endpoint_mode: u128, values: u128, weights: u128) -> u128 {
    pack(&[(block_mode, 11), (0, 2), (endpoint_mode, 4), (values, 111)]) | weights.reverse_bits()
}

/// The endpoints that a colour endpoint mode makes of 8-bit values.
fn endpoints(endpoint_mode: u128, values: &[u8]) -> [Vec<i32>; 2] {
    let block = one_partition(GRID_4X4, endpoint_mode, bytes(values), FIRST_ROW_RISES);
    let texels = decode_block(Srgb8Alpha8Astc4x4, block);
    [texels[0].clone(), texels[3].clone()]
}

fn void_extent(flags: u128, [min_s, max_s, min_t, max_t]: [u128; 4]) -> u128 {
    let color = 0xFFFF_0003_1234_8000;
    pack(&[(0x1FC, 9), (flags, 3), (min_s, 13), (max_s, 13), (min_t, 13), (max_t, 13), (color, 64)])
}

#[test]
fn a_void_extent_is_one_color() {
    // 0x1234 / 65536 is 1.1376953125 × 2^-4, and 3 / 65536 is subnormal.
    assert_eq!(decode_block(RgbaAstc12x10, void_extent(0b110, [0x1FFF; 4])), [[0x3800, 0x2C8D, 0x0300, 0x3C00]; 120]);
    assert_eq!(decode_block(Srgb8Alpha8Astc5x4, void_extent(0b110, [0, 1, 2, 3])), [[0x80, 0x12, 0, 0xFF]; 20]);
}

#[test]
fn linear_values_round_towards_zero_and_srgb_values_keep_their_high_byte() {
    let block = one_partition(GRID_4X4, 0, bytes(&[0, 255]), FIRST_ROW_RISES);
    // In 16 bits the middle two are 21504 and 44031.
    assert_eq!(channel(&decode_block(RgbaAstc4x4, block), 0)[..4], [0, 0x3540, 0x395F, 0x3C00]);
    assert_eq!(channel(&decode_block(Srgb8Alpha8Astc4x4, block), 0)[..4], [0, 84, 171, 255]);
}

#[test]
fn luminance_modes() {
    assert_eq!(endpoints(0, &[9, 7]), [[9, 9, 9, 255], [7, 7, 7, 255]]);
    assert_eq!(endpoints(1, &[40, 0x85]), [[138, 138, 138, 255], [143, 143, 143, 255]]);
    assert_eq!(endpoints(1, &[255, 255]), [[255; 4]; 2]);
    assert_eq!(endpoints(4, &[1, 2, 3, 4]), [[1, 1, 1, 3], [2, 2, 2, 4]]);
    // Luminance is 128 + 10 with an offset of 3, and alpha is 5 with an offset of -32.
    assert_eq!(endpoints(5, &[20, 0x86, 10, 0x40]), [[138, 138, 138, 5], [141, 141, 141, 0]]);
}

#[test]
fn scaled_modes() {
    assert_eq!(endpoints(6, &[200, 100, 51, 128]), [[100, 50, 25, 255], [200, 100, 51, 255]]);
    assert_eq!(endpoints(10, &[200, 100, 51, 64, 7, 8]), [[50, 25, 12, 7], [200, 100, 51, 8]]);
}

#[test]
fn direct_modes_contract_blue_when_the_brighter_endpoint_is_first() {
    assert_eq!(endpoints(8, &[10, 20, 30, 40, 50, 60]), [[10, 30, 50, 255], [20, 40, 60, 255]]);
    assert_eq!(endpoints(8, &[20, 10, 40, 30, 60, 50]), [[30, 40, 50, 255], [40, 50, 60, 255]]);
    assert_eq!(endpoints(12, &[10, 20, 30, 40, 50, 60, 2, 1]), [[10, 30, 50, 2], [20, 40, 60, 1]]);
    assert_eq!(endpoints(12, &[20, 10, 40, 30, 60, 50, 2, 1]), [[30, 40, 50, 1], [40, 50, 60, 2]]);
}

#[test]
fn offset_modes_contract_blue_when_the_offsets_are_negative() {
    assert_eq!(endpoints(9, &[20, 2, 60, 4, 100, 6]), [[10, 30, 50, 255], [11, 32, 53, 255]]);
    // Red's offset is -32, which is clamped only after the contraction.
    assert_eq!(endpoints(13, &[20, 0x40, 60, 0, 100, 0, 8, 0x82]), [[14, 40, 50, 133], [30, 40, 50, 132]]);
}

#[test]
fn a_coarse_grid_is_stretched_over_the_block() {
    // Only the middle of the grid's first row has weight. Columns are at 0, 6, 13, 19, 26 and 32 16ths of a cell.
    let texels = decode_block(Srgb8Alpha8Astc6x5, one_partition(GRID_3X2, 0, bytes(&[0, 64]), 0x0F0));
    let weights = channel(&texels, 0);
    assert_eq!(weights[..6], [0, 24, 52, 52, 24, 0]);
    // Halfway down, the shares of the four corners are rounded to 16ths, which makes the row lopsided.
    assert_eq!(weights[12..18], [0, 12, 24, 28, 12, 0]);
    assert_eq!(weights[24..], [0; 6]);
}

#[test]
fn weights_can_be_trits_or_quints() {
    let first_weights = |block_mode, stream| {
        let block = one_partition(block_mode, 0, bytes(&[0, 64]), stream);
        channel(&decode_block(Srgb8Alpha8Astc4x4, block), 0)[..6].to_vec()
    };
    // The trits are 2, 1, 0, 2 and 1. The quints are 3, 1 and 2, then 4, 4 and 4.
    assert_eq!(first_weights(0b0_0_00_10_1_00_01, 0b1_10_0_01_10), [64, 32, 0, 64, 32, 0]);
    assert_eq!(first_weights(0b0_0_00_10_1_00_10, 0b00_00_111 << 7 | 0b10_01_011), [48, 16, 32, 64, 64, 64]);
}

#[test]
fn endpoints_take_the_largest_range_that_fits() {
    // An 8×4 grid of 3-bit weights leaves 15 bits, and two values of a quint and five bits take just that.
    let block_mode = 0b0_0_00_10_1_01_11;
    let values = pack(&[(0b00000, 5), (0b001, 3), (0b00001, 5), (0b10, 2)]);
    let texels = decode_block(Srgb8Alpha8Astc8x5, one_partition(block_mode, 0, values, 0o70));
    // The quints are 1 and 2, in steps of 6/4. The second value is odd, so it counts down.
    assert_eq!(channel(&texels, 0)[..2], [1, 252]);
}

#[test]
fn one_channel_follows_the_second_plane() {
    for selected in 0..4 {
        // The selector lies just below the 64 bits of weights.
        let block = one_partition(GRID_4X4 | DUAL_PLANE, 4, bytes(&[0, 64, 0, 64]), 0b11_01) | selected << 62;
        let mut expected = [21; 4];
        expected[selected as usize] = 64;
        assert_eq!(decode_block(Srgb8Alpha8Astc4x4, block)[0], expected);
    }
}

/// A block with several partitions and weights of zero. `endpoint_modes` is the six bits of them in the header.
fn partitioned(count: u128, seed: u128, endpoint_modes: u128, values: &[u8]) -> u128 {
    pack(&[(GRID_4X4, 11), (count - 1, 2), (seed, 10), (endpoint_modes, 6), (bytes(values), 99)])
}

/// The patterns are those that Arm's astcenc decodes from the same blocks.
#[test]
fn the_seed_selects_a_pattern_of_partitions() {
    let pattern = |format, count, seed| {
        let texels = decode_block(format, partitioned(count, seed, 0, &[0, 0, 1, 1, 2, 2, 3, 3]));
        let digits = |row: &[Vec<i32>]| row.iter().map(|texel| texel[0].to_string()).collect::<String>();
        texels.chunks(format.block_size()[0] as usize).map(digits).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(pattern(Srgb8Alpha8Astc4x4, 2, 1), "0110 1110 1100 1100");
    assert_eq!(pattern(Srgb8Alpha8Astc6x5, 3, 1023), "101221 001221 021121 021121 021121");
    assert_eq!(pattern(Srgb8Alpha8Astc8x5, 4, 56), "00003332 00033333 00033332 00333321 00333221");
}

#[test]
fn partitions_have_their_own_modes_and_only_hdr_ones_are_errors() {
    // The base class is 0. The first partition has class 1 and low bits 0, and the second has class 0.
    let with_second_mode = |low_bits: u128| partitioned(2, 1, 0b00_0_1_01, &[1, 2, 3, 4, 5, 6]) | low_bits << 94;
    let colors = |block| {
        let mut texels = decode_block(Srgb8Alpha8Astc4x4, block);
        texels.sort();
        texels.dedup();
        texels
    };
    assert_eq!(colors(with_second_mode(0)), [[1, 1, 1, 3], [5, 5, 5, 255]]);
    assert_eq!(colors(with_second_mode(2)), [[1, 1, 1, 3], MAGENTA]);
}

#[test]
fn illegal_and_hdr_blocks_are_magenta() {
    let illegal = [
        ("a reserved range of weights", 0),
        ("a reserved grid", 0b00_111_0_0_01_00),
        ("an HDR void extent", void_extent(0b111, [0x1FFF; 4])),
        ("a void extent with a reserved bit clear", void_extent(0b100, [0x1FFF; 4])),
        ("an empty void extent", void_extent(0b110, [0, 1, 2, 2])),
        ("a grid of 12×2", 0b0_0_00_00_0_10_00),
        ("80 weights", 0b1_0_00_11_0_01_01),
        ("16 bits of weights", 0b0_0_00_10_0_00_01),
        ("100 bits of weights", 0b0_1_01_11_0_00_10),
        ("24 endpoint values", partitioned(3, 0, 12 << 2, &[])),
        ("15 bits for 6 endpoint values", one_partition(0b0_0_00_10_1_01_11, 8, 0, 0)),
        ("two planes and four partitions", partitioned(4, 0, 0, &[]) | DUAL_PLANE),
    ];
    for (reason, block) in illegal {
        assert_eq!(decode_block(Srgb8Alpha8Astc8x8, block), [MAGENTA; 64], "{reason}");
        assert_eq!(decode_block(RgbaAstc8x8, block), [[0x3C00, 0, 0x3C00, 0x3C00]; 64], "{reason}");
    }
    for hdr_mode in [2, 3, 7, 11, 14, 15] {
        assert_eq!(endpoints(hdr_mode, &[]), [MAGENTA; 2]);
    }
}
