//! Textures whose images are defined one by one, against a model that keeps each image apart.

use std::collections::BTreeMap;

use proptest::collection;
use proptest::prelude::*;
use softshade_raster::format::Format;
use softshade_raster::texture::*;
use softshade_raster::*;

use crate::harness::*;
use crate::picture::queue;

/// What the model knows of a square image.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Image {
    format: Format,
    side: u32,
    /// The word that each of its texels has.
    word: u32,
}

#[derive(Clone, Copy, Debug)]
enum Step {
    Define(u32, Image),
    Undefine(u32),
    Gather { first: u32, count: u32 },
}

fn step() -> impl Strategy<Value = Step> {
    // Most images belong to one chain, so that gathering often succeeds.
    let base_side = prop_oneof![8 => Just(8u32), 1 => Just(9), 1 => Just(16)];
    let format = prop_oneof![9 => Just(Format::R32ui), 1 => Just(Format::R32i)];
    let define = (0..4u32, base_side, format, 0..3u32).prop_map(|(level, base_side, format, word)| {
        Step::Define(level, Image { format, side: base_side >> level, word })
    });
    let gather = (0..3u32, 1..4u32).prop_map(|(first, count)| Step::Gather { first, count });
    prop_oneof![6 => define, 1 => (0..4u32).prop_map(Step::Undefine), 3 => gather]
}

fn at_level(level: u32) -> ImageIndex {
    ImageIndex { level, face: 0 }
}

/// Defines an image. A word of zero is left to the definition itself.
fn define(texture: &mut MutableTexture, index: ImageIndex, image: Image, queue: &mut Queue) {
    texture.define(index, image.format, [image.side, image.side, 1], queue).unwrap();
    let (target, region) = texture.locate(index).unwrap();
    if image.word != 0 {
        queue.submit(Command::Fill(Fill { target: target.clone(), region, value: [image.word; 4] })).unwrap();
    }
}

fn image_in(texture: &TextureHandle, level: u32, layer: u32) -> Image {
    let texels = texture.read().read(level, layer, 0).unwrap();
    assert!(texels.iter().all(|texel| *texel == texels[0]));
    let descriptor = texture.descriptor();
    Image { format: descriptor.format, side: descriptor.level_size(level)[0], word: texels[0][0] }
}

/// Whether the levels are mipmap complete (OpenGL 4.6, section 8.17).
fn is_complete(model: &BTreeMap<u32, Image>, first: u32, count: u32) -> bool {
    let Some(base) = model.get(&first) else { return false };
    let fits = |step: u32, image: &Image| image.format == base.format && image.side == base.side >> step;
    (0..count).all(|step| model.get(&(first + step)).is_some_and(|image| fits(step, image)))
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn images_keep_their_texels_wherever_they_move(steps in collection::vec(step(), 1..30)) {
        let mut texture = MutableTexture::new(TextureKind::D2);
        let mut model = BTreeMap::new();
        let mut queue = queue();
        for step in steps {
            match step {
                Step::Define(level, image) => {
                    define(&mut texture, at_level(level), image, &mut queue);
                    model.insert(level, image);
                }
                Step::Undefine(level) => {
                    texture.undefine(at_level(level));
                    model.remove(&level);
                }
                Step::Gather { first, count } => {
                    let gathered = texture.gather(first..=first + count - 1, &mut queue).unwrap();
                    prop_assert_eq!(gathered.is_some(), is_complete(&model, first, count));
                    if let Some((home, base_level)) = gathered {
                        let images = (0..count).map(|step| image_in(&home, base_level + step, 0));
                        prop_assert!(images.eq((0..count).map(|step| model[&(first + step)])));
                    }
                }
            }
            for level in 0..4 {
                let found = texture.locate(at_level(level)).map(|(store, region)| image_in(store, region.level, 0));
                prop_assert_eq!(found.as_ref(), model.get(&level));
            }
        }
    }
}

#[test]
fn a_cube_is_gathered_only_when_it_has_every_face() {
    let mut texture = MutableTexture::new(TextureKind::Cube);
    let mut queue = queue();
    let image = |level: u32, face: u32| Image { format: Format::R32ui, side: 2 >> level, word: 10 * level + face };
    for (level, face) in [1, 0].into_iter().flat_map(|level| (0..6).rev().map(move |face| (level, face))) {
        assert_eq!(texture.gather(0..=1, &mut queue), Ok(None));
        define(&mut texture, ImageIndex { level, face }, image(level, face), &mut queue);
    }
    let (cube, base_level) = texture.gather(0..=1, &mut queue).unwrap().unwrap();
    assert_eq!(base_level, 0);
    assert!((0..2).all(|level| (0..6).all(|face| image_in(&cube, level, face) == image(level, face))));
}
