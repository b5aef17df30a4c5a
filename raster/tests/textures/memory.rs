//! Buffers, as shaders reach them.

use fearless_simd::Level;
use softshade_frontend::program::BlockId;
use softshade_frontend::tree::AtomicOperation;
use softshade_interp::{Atomic, LaneMask, Memory, Resources, Row};
use softshade_raster::resources::{Bindings, Buffer, BufferRange};

use crate::harness::{ints, splat};

const BLOCK: Memory = Memory::Block(BlockId(0));

fn bind(range: BufferRange) -> Bindings {
    Bindings { blocks: [(0, range)].into(), ..Bindings::default() }
}

fn load(resources: &mut dyn Resources, memory: Memory, address: &Row) -> Row {
    let mut result = splat(9.0);
    resources.load(memory, address, LaneMask::ALL, &mut result);
    result
}

#[test]
fn a_range_hides_the_rest_of_its_buffer() {
    let buffer = std::sync::Arc::new(Buffer::from_words(&[1, 2, 3, 4, 5]));
    let address = ints(|lane| 4 * lane as i32 - 4);
    bind(BufferRange::new(buffer.clone(), 4, 12)).sample_with(Level::new(), |resources| {
        assert_eq!(load(resources, BLOCK, &address).0[..5], [0, 2, 3, 4, 0]);
        assert_eq!(load(resources, Memory::Counters(0), &address), Row::ZERO);
        assert_eq!([BLOCK, Memory::Counters(0)].map(|memory| resources.size(memory)), [12, 0]);
        resources.store(BLOCK, &address, &ints(|_| 9), !LaneMask::only(2));
    });
    assert_eq!(buffer.to_words(), [1, 9, 3, 9, 5]);
}

#[test]
fn bytes_are_written_at_any_offset() {
    let buffer = Buffer::new(7).unwrap();
    buffer.write_bytes(3, &[1, 2]).unwrap();
    assert_eq!(buffer.to_words(), [0x0100_0000, 2]);
    assert!(buffer.write_bytes(7, &[1, 2]).is_err() && Buffer::new(usize::MAX).is_err());
}

#[test]
fn atomics_take_lanes_in_rising_order() {
    use AtomicOperation::*;
    let (values, compare) = (ints(|lane| [6, -3, 5][lane % 3]), ints(|lane| [12, 0, 6][lane % 3]));
    for (operation, signed, expected) in [
        (Add, false, [12, 18, 15, 20]),
        (Subtract, false, [12, 6, 9, 4]),
        (Min, false, [12, 6, 6, 5]),
        (Min, true, [12, 6, -3, -3]),
        (Max, false, [12, 12, -3, -3]),
        (Max, true, [12, 12, 12, 12]),
        (And, false, [12, 4, 4, 4]),
        (Or, false, [12, 14, -1, -1]),
        (Xor, false, [12, 10, -9, -14]),
        (Exchange, false, [12, 6, -3, 5]),
        (CompSwap, false, [12, 6, 6, 5]),
    ] {
        let buffer = BufferRange::whole(Buffer::from_words(&[12]));
        let mut old = Row::ZERO;
        let atomic = Atomic { operation, signed, value: &values, compare: &compare, result_used: true };
        bind(buffer.clone()).sample_with(Level::new(), |resources| {
            resources.atomic(BLOCK, &Row::ZERO, atomic, LaneMask::first(3), &mut old)
        });
        assert_eq!(
            [old.0[0], old.0[1], old.0[2], buffer.to_words()[0]].map(|word| word as i32),
            expected,
            "{operation:?}"
        );
    }
}
