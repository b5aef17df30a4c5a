//! Images, shared memory and the order of work groups, through the interface that the interpreter calls.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use fearless_simd::Level;
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng};
use softshade_frontend::program::BlockId;
use softshade_frontend::tree::AtomicOperation;
use softshade_frontend::types::{Dimension, Scalar, TextureType};
use softshade_interp::{Atomic, ImageOperation, ImageRequest, LANES, LaneMask, Memory, Resources, Row, SimdLevel};

use super::{Bindings, BorrowedTextures, Buffer, BufferRange, ImageUnit, TextureLocks, ThreadResources};
use crate::format::Format;
use crate::texture::{Texture, TextureDescriptor, TextureHandle, TextureKind};

const BLOCK: Memory = Memory::Block(BlockId(0));

/// What a row holds before a result is written to it.
const STALE: Row = Row([9; LANES]);

fn ints(mut value: impl FnMut(usize) -> i32) -> Row {
    Row(std::array::from_fn(|lane| value(lane) as u32))
}

fn atomic<'a>(operation: AtomicOperation, value: &'a Row) -> Atomic<'a> {
    Atomic { operation, signed: false, value, compare: &Row::ZERO, result_used: true }
}

fn load(resources: &mut ThreadResources<'_>, memory: Memory, address: &Row) -> Row {
    let mut result = STALE;
    resources.load(memory, address, LaneMask::ALL, &mut result);
    result
}

fn image_of(descriptor: TextureDescriptor) -> ImageUnit {
    ImageUnit::new(TextureHandle::new(Texture::new(descriptor).expect("the descriptor is valid")))
}

/// Runs an operation in two lanes, and gives the second lane's result.
fn use_image(unit: &ImageUnit, dimension: Dimension, operation: ImageOperation<'_>, position: [i32; 3]) -> [u32; 4] {
    let bindings = Bindings { images: [(0, unit.clone())].into(), ..Bindings::default() };
    let coordinates = position.map(|value| ints(|_| value));
    let ty = TextureType { dimension, sampled: Scalar::Uint, arrayed: false, shadow: false, multisample: false };
    let lanes = LaneMask::first(2);
    let request =
        ImageRequest { operation, ty, unit: 0, coordinates: coordinates.each_ref(), sample: &Row::ZERO, lanes };
    let mut locks = TextureLocks::new(std::iter::empty(), &[&bindings]).expect("nothing has to be copied");
    let (textures, _) = locks.borrow();
    let mut result = [STALE; 4];
    ThreadResources::new(&bindings, &textures, Level::new()).image(&request, &mut result);
    result.map(|row| row.0[1])
}

#[test]
fn an_image_shows_one_level_and_perhaps_one_layer_in_its_own_format() {
    let descriptor = TextureDescriptor::new(TextureKind::Cube, Format::Rgba8ui, [4, 4, 6]).with_mipmaps();
    let value = ints(|_| 0x0102_0304);
    let cube = ImageUnit { level: 1, ..image_of(descriptor) };
    let face = ImageUnit { layers: 3..4, format: Format::R32ui, ..cube.clone() };
    use_image(&face, Dimension::D2, ImageOperation::Store([&value; 4]), [1, 0, 5]);
    use_image(&face, Dimension::D2, ImageOperation::Store([&value; 4]), [2, 0, 0]);
    let add = ImageOperation::Atomic(atomic(AtomicOperation::Add, &value));
    assert_eq!(use_image(&face, Dimension::D2, add, [1, 0, 0])[0], 0x0204_0608);
    assert_eq!(use_image(&cube, Dimension::Cube, ImageOperation::Load, [1, 0, 3]), [12, 9, 6, 3]);
    assert_eq!(use_image(&cube, Dimension::Cube, ImageOperation::Load, [0, 1, 3]), [0; 4]);
    assert_eq!(use_image(&cube, Dimension::Cube, ImageOperation::Load, [-1, 1, 3]), [0; 4]);
    assert_eq!(use_image(&cube, Dimension::Cube, ImageOperation::Size, [0; 3])[..2], [2, 2]);
    for invalid in [ImageUnit { format: Format::Rg32ui, ..face.clone() }, ImageUnit { level: 3, ..face }] {
        assert_eq!(use_image(&invalid, Dimension::D2, ImageOperation::Load, [1, 0, 0]), [0; 4]);
    }
}

#[test]
fn a_float_image_keeps_the_bits_of_a_nan() {
    let value = ints(|_| -2);
    let unit = image_of(TextureDescriptor::new(TextureKind::D2, Format::Rgba32f, [2, 2, 1]));
    use_image(&unit, Dimension::D2, ImageOperation::Store([&value; 4]), [1, 1, 0]);
    assert_eq!(use_image(&unit, Dimension::D2, ImageOperation::Load, [1, 1, 0]), [0xffff_fffe; 4]);
}

#[test]
fn shared_memory_acts_as_if_each_lane_went_alone() {
    const WORDS: usize = 150;
    let run = |(): &mut (), resources: &mut ThreadResources<'_>, _| {
        let mut random = TestRng::deterministic_rng(RngAlgorithm::XorShift);
        let mut expected = [0; WORDS];
        for _ in 0..2000 {
            let mut below = |end: usize| random.next_u32() as usize % end;
            let start = below(190) as i32 - 30;
            let run = [1, 5, 16, 128][below(4)];
            let stride = [1, 1, 0, -1][below(4)];
            let stray = below(400);
            let mask_choice = below(3);
            let address = ints(|lane| 4 * if lane == stray { 7 } else { start + stride * (lane as i32 % run) });
            let some = LaneMask(bytemuck::cast([(); 4].map(|()| random.next_u32())));
            let lanes = [LaneMask::ALL, some, some & !LaneMask::first(40)][mask_choice];
            let value = ints(|_| random.next_u32() as i32);
            let mut loaded = Row::ZERO;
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
        Bindings::default()
            .run_work_groups(&BorrowedTextures::default(), level, 1, WORDS as u32, || (), run)
            .expect("no group fails");
    }
}

const GROUPS: u64 = 150;

type Kernel<'a> = &'a (dyn Fn(&mut ThreadResources<'_>, i32) -> Result<(), i32> + Sync);

/// Returns the outcome and the buffer, which must not depend on the threads, and the most groups that were run.
fn dispatch(kernel: Kernel<'_>) -> (Result<(), i32>, Vec<u32>, u64) {
    let runs = [1, 2, 7].map(|threads| {
        let buffer = BufferRange::whole(Buffer::new(4 * LANES * GROUPS as usize).expect("it is small"));
        let runs = AtomicU64::new(0);
        let counters = [(0, BufferRange::new(buffer.buffer().clone(), 4, 4))].into();
        let bindings = Bindings { counters, blocks: [(0, buffer.clone())].into(), ..Bindings::default() };
        let run = |(): &mut (), resources: &mut ThreadResources<'_>, group| {
            runs.fetch_add(1, Ordering::Relaxed);
            // Gives the other threads time to take groups too.
            std::thread::sleep(Duration::from_micros(20));
            kernel(resources, group as i32)
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("threads can be made");
        let outcome = pool.install(|| {
            bindings.run_work_groups(&BorrowedTextures::default(), Level::new(), GROUPS, LANES as u32, || (), run)
        });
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
        let value = ints(|_| group + 1);
        let mut old = Row::ZERO;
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
        let one = ints(|_| 1);
        let mut old = Row::ZERO;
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
        let bins = ints(|lane| 4 * (lane as i32 % 2));
        let value = ints(|lane| group + lane as i32 % 2);
        let atomic = Atomic { result_used: false, ..atomic(operation, &value) };
        resources.atomic(BLOCK, &bins, atomic, LaneMask::first(4), &mut ints(|_| 0));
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
