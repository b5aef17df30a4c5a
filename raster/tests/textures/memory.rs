//! Buffers, images and the order of work groups.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use fearless_simd::Level;
use softshade_frontend::program::BlockId;
use softshade_frontend::tree::AtomicOperation;
use softshade_frontend::types::Scalar;
use softshade_interp::{Atomic, ImageOperation, ImageRequest, LANES, LaneMask, Memory, Resources, Row, SimdLevel};
use softshade_raster::format::Format;
use softshade_raster::resources::{Bindings, Buffer, ImageUnit, ThreadResources};
use softshade_raster::texture::{Texture, TextureDescriptor, TextureKind};

use crate::harness::{Random, flat, ints, splat, type_of};

const BLOCK: Memory = Memory::Block(BlockId(0));

fn bind(buffer: &Buffer) -> Bindings<'_> {
    Bindings { blocks: [(0, buffer.whole())].into(), ..Bindings::default() }
}

fn atomic<'a>(operation: AtomicOperation, value: &'a Row) -> Atomic<'a> {
    Atomic { operation, signed: false, value, compare: &Row::ZERO, result_used: true }
}

fn load(resources: &mut ThreadResources<'_>, memory: Memory, address: &Row) -> Row {
    let mut result = splat(9.0);
    resources.load(memory, address, LaneMask::ALL, &mut result);
    result
}

#[test]
fn a_range_hides_the_rest_of_its_buffer() {
    let buffer = Buffer::from_words(&[1, 2, 3, 4, 5]);
    let bindings = Bindings { blocks: [(0, buffer.range(4, 12))].into(), ..Bindings::default() };
    let (mut resources, address) = (ThreadResources::new(&bindings, Level::new()), ints(|lane| 4 * lane as i32 - 4));
    assert_eq!(load(&mut resources, BLOCK, &address).0[..5], [0, 2, 3, 4, 0]);
    assert_eq!(load(&mut resources, Memory::Counters(0), &address), Row::ZERO);
    assert_eq!([BLOCK, Memory::Counters(0)].map(|memory| resources.size(memory)), [12, 0]);
    resources.store(BLOCK, &address, &ints(|_| 9), !LaneMask::only(2));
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
        let (buffer, mut old) = (Buffer::from_words(&[12]), Row::ZERO);
        let atomic = Atomic { signed, compare: &compare, ..atomic(operation, &values) };
        ThreadResources::new(&bind(&buffer), Level::new()).atomic(
            BLOCK,
            &Row::ZERO,
            atomic,
            LaneMask::first(3),
            &mut old,
        );
        assert_eq!(
            [old.0[0], old.0[1], old.0[2], buffer.to_words()[0]].map(|word| word as i32),
            expected,
            "{operation:?}"
        );
    }
}

fn use_image(unit: ImageUnit<'_>, kind: TextureKind, operation: ImageOperation<'_>, position: [i32; 3]) -> [u32; 4] {
    let (bindings, mut result) = (Bindings { images: [(0, unit)].into(), ..Bindings::default() }, [splat(9.0); 4]);
    let coordinates = position.map(|value| ints(|_| value));
    let (ty, lanes) = (type_of(kind, Scalar::Uint), LaneMask::first(2));
    let request =
        ImageRequest { operation, ty, unit: 0, coordinates: coordinates.each_ref(), sample: &Row::ZERO, lanes };
    ThreadResources::new(&bindings, Level::new()).image(&request, &mut result);
    result.map(|row| row.0[1])
}

#[test]
fn an_image_shows_one_level_and_perhaps_one_layer_in_its_own_format() {
    let descriptor = TextureDescriptor::new(TextureKind::Cube, Format::Rgba8ui, [4, 4, 6]).with_mipmaps();
    let (mut texture, value) = (Texture::new(descriptor).unwrap(), ints(|_| 0x0102_0304));
    let cube = ImageUnit { level: 1, ..ImageUnit::new(texture.share()) };
    let face = ImageUnit { layer: Some(3), format: Format::R32ui, ..cube };
    use_image(face, TextureKind::D2, ImageOperation::Store([&value; 4]), [1, 0, 5]);
    use_image(face, TextureKind::D2, ImageOperation::Store([&value; 4]), [2, 0, 0]);
    let add = ImageOperation::Atomic(atomic(AtomicOperation::Add, &value));
    assert_eq!(use_image(face, TextureKind::D2, add, [1, 0, 0])[0], 0x0204_0608);
    assert_eq!(use_image(cube, TextureKind::Cube, ImageOperation::Load, [1, 0, 3]), [12, 9, 6, 3]);
    assert_eq!(use_image(cube, TextureKind::Cube, ImageOperation::Load, [0, 1, 3]), [0; 4]);
    assert_eq!(use_image(cube, TextureKind::Cube, ImageOperation::Load, [-1, 1, 3]), [0; 4]);
    assert_eq!(use_image(cube, TextureKind::Cube, ImageOperation::Size, [0; 3])[..2], [2, 2]);
    for invalid in [ImageUnit { format: Format::Rg32ui, ..face }, ImageUnit { level: 3, ..face }] {
        assert_eq!(use_image(invalid, TextureKind::D2, ImageOperation::Load, [1, 0, 0]), [0; 4]);
    }
}

#[test]
fn a_float_image_keeps_the_bits_of_a_nan() {
    let (mut texture, value) = (Texture::new(flat(Format::Rgba32f, 2, 2)).unwrap(), ints(|_| -2));
    let unit = ImageUnit::new(texture.share());
    use_image(unit, TextureKind::D2, ImageOperation::Store([&value; 4]), [1, 1, 0]);
    assert_eq!(use_image(unit, TextureKind::D2, ImageOperation::Load, [1, 1, 0]), [0xffff_fffe; 4]);
}

#[test]
fn shared_memory_acts_as_if_each_lane_went_alone() {
    const WORDS: usize = 150;
    let run = |(): &mut (), resources: &mut ThreadResources<'_>, _| {
        let (mut random, mut expected) = (Random::new(), [0; WORDS]);
        for _ in 0..2000 {
            let (start, run, stride) =
                (random.below(190) as i32 - 30, random.pick(&[1, 5, 16, 128]), random.pick(&[1, 1, 0, -1]));
            let stray = random.below(400) as usize;
            let address = ints(|lane| 4 * if lane == stray { 7 } else { start + stride * (lane as i32 % run) });
            let (some, value, mut loaded) = (random.lanes(), ints(|_| random.word() as i32), Row::ZERO);
            let lanes = random.pick(&[LaneMask::ALL, some, some & !LaneMask::first(40)]);
            resources.load(Memory::Shared, &address, lanes, &mut loaded);
            resources.store(Memory::Shared, &address, &value, lanes);
            for lane in lanes.lanes() {
                assert_eq!(loaded.0[lane], expected.get(address.0[lane] as usize / 4).copied().unwrap_or(0));
            }
            for lane in lanes.lanes().filter(|&lane| (address.0[lane] as usize) < 4 * WORDS) {
                expected[address.0[lane] as usize / 4] = value.0[lane];
            }
        }
        Ok::<(), ()>(())
    };
    for (_, level) in SimdLevel::available() {
        Bindings::default().run_work_groups(level, 1, WORDS as u32, || (), run).unwrap();
    }
}

const GROUPS: u64 = 150;

type Kernel<'a> = &'a (dyn Fn(&mut ThreadResources<'_>, i32) -> Result<(), i32> + Sync);

/// Returns the outcome and the buffer, which must not depend on the threads, and the most groups that were run.
fn dispatch(kernel: Kernel<'_>) -> (Result<(), i32>, Vec<u32>, u64) {
    let runs = [1, 2, 7].map(|threads| {
        let (buffer, runs) = (Buffer::new(4 * LANES * GROUPS as usize).expect("it is small"), AtomicU64::new(0));
        let bindings = Bindings { counters: [(0, buffer.range(4, 4))].into(), ..bind(&buffer) };
        let run = |(): &mut (), resources: &mut ThreadResources<'_>, group| {
            runs.fetch_add(1, Ordering::Relaxed);
            // Gives the other threads time to take groups too.
            std::thread::sleep(Duration::from_micros(20));
            kernel(resources, group as i32)
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("threads can be made");
        let outcome = pool.install(|| bindings.run_work_groups(Level::new(), GROUPS, LANES as u32, || (), run));
        (outcome, buffer.to_words(), runs.into_inner())
    });
    assert!(runs.iter().all(|run| run.0 == runs[0].0 && run.1 == runs[0].1));
    (runs[0].0, runs[0].1.clone(), runs.iter().map(|run| run.2).fold(0, u64::max))
}

fn own_words(group: i32) -> Row {
    ints(|lane| 4 * (group * LANES as i32 + lane as i32))
}

#[test]
fn independent_work_groups_run_once_each_with_fresh_shared_memory() {
    let (_, words, runs) = dispatch(&|resources, group| {
        let (value, mut old) = (ints(|_| group + 1), Row::ZERO);
        resources.atomic(Memory::Shared, &Row::ZERO, atomic(AtomicOperation::Add, &value), LaneMask::ALL, &mut old);
        resources.store(BLOCK, &own_words(group), &old, LaneMask::ALL);
        Ok(())
    });
    assert!(words.iter().enumerate().all(|(index, &word)| word as usize == index % LANES * (index / LANES + 1)));
    assert_eq!(runs, GROUPS);
}

#[test]
fn work_groups_that_share_words_see_each_other_in_order() {
    let (_, words, _) = dispatch(&|resources, group| {
        let before = load(resources, BLOCK, &own_words(group - 1));
        resources.store(BLOCK, &own_words(group), &ints(|lane| before.ints()[lane] + 1), LaneMask::ALL);
        Ok(())
    });
    assert!(words.iter().enumerate().all(|(index, &word)| word as usize == index / LANES + 1));

    // What the first groups wrote is there again when the last ones have collided and are undone.
    let (_, words, _) = dispatch(&|resources, group| {
        let before = load(resources, BLOCK, &own_words(group % 9));
        resources.store(BLOCK, &own_words(group % 9), &ints(|lane| before.ints()[lane] + 1), LaneMask::ALL);
        Ok(())
    });
    assert_eq!([words[0], words[8 * LANES]], [17, 16]);

    // Only the later groups take tickets, and through another binding than the one that reads them.
    let (_, words, _) = dispatch(&|resources, group| {
        let (one, mut old) = (ints(|_| 1), Row::ZERO);
        if group >= 100 && group % 2 == 0 {
            resources.atomic(
                Memory::Counters(0),
                &Row::ZERO,
                atomic(AtomicOperation::Add, &one),
                LaneMask::first(1),
                &mut old,
            );
        } else if group > 0 {
            let count = load(resources, BLOCK, &ints(|_| 4));
            resources.store(BLOCK, &own_words(group), &count, LaneMask::ALL);
        }
        Ok(())
    });
    assert_eq!([words[1], words[121 * LANES]], [25, 11]);
}

#[test]
fn atomics_whose_results_are_unused_do_not_hold_work_groups_back() {
    use AtomicOperation::*;
    let update = |resources: &mut ThreadResources<'_>, operation, group: i32| {
        let (bins, value) = (ints(|lane| 4 * (lane as i32 % 2)), ints(|lane| group + lane as i32 % 2));
        let atomic = Atomic { result_used: false, ..atomic(operation, &value) };
        resources.atomic(BLOCK, &bins, atomic, LaneMask::first(4), &mut splat(0.0));
        Ok(())
    };
    for (operation, expected) in [(Add, [22350, 22650]), (Subtract, [-22350, -22650]), (Max, [149, 150]), (Min, [0, 0])]
    {
        let (_, words, runs) = dispatch(&|resources, group| update(resources, operation, group));
        assert_eq!(([words[0] as i32, words[1] as i32], runs), (expected, GROUPS), "{operation:?}");
    }
    // These do not commute with each other, or with a load.
    let (_, words, _) = dispatch(&|resources, group| update(resources, if group == 140 { And } else { Add }, group));
    assert_eq!(words[0], (19460 & 140) + 2610);
    let (_, words, _) = dispatch(&|resources, group| {
        if group == 100 {
            let sum = load(resources, BLOCK, &Row::ZERO);
            resources.store(BLOCK, &own_words(group), &sum, LaneMask::ALL);
        }
        update(resources, Add, group)
    });
    assert_eq!(words[100 * LANES], 9900);
}

#[test]
fn the_first_failing_work_group_stops_the_dispatch() {
    let (outcome, words, _) = dispatch(&|resources, group| {
        resources.store(BLOCK, &own_words(group), &ints(|_| 1), LaneMask::ALL);
        if group >= 60 { Err(group) } else { Ok(()) }
    });
    assert_eq!((outcome, words.iter().sum::<u32>() as usize), (Err(60), 61 * LANES));
}
