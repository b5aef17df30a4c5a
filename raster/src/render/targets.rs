//! Hands the borrowed levels of a framebuffer's textures to its attachments.

use std::collections::BTreeMap;

use fearless_simd::Level;

use crate::command::{Attachment, Framebuffer};
use crate::format::Aspect;
use crate::id::ObjectId;
use crate::resources::AttachedLevels;
use crate::tile::{Target, TargetPlane, Targets};

/// The slices of the attached levels that no attachment has taken yet. Several attachments can be different layers,
/// or the depth and the stencil, of one level.
struct FreeSlices<'a>(BTreeMap<(ObjectId, u32), Vec<SlicesOfWord<'a>>>);

/// One word of each sample of each layer, by `layer * samples + sample`.
type SlicesOfWord<'a> = Vec<Option<&'a mut [u32]>>;

/// The framebuffer must be complete, and `levels` must hold all that it attaches.
pub(super) fn of_framebuffer<'a>(
    simd: Level,
    framebuffer: &Framebuffer,
    mut levels: AttachedLevels<'a>,
) -> Targets<'a> {
    let mut free = FreeSlices(BTreeMap::new());
    for (attachment, _) in framebuffer.attachments() {
        let key = (attachment.texture().id(), attachment.level());
        if let Some(planes) = levels.remove(&key) {
            let extent = attachment.extent();
            let slice_length = (extent.width * extent.height) as usize;
            let slices = |plane: &'a mut [u32]| plane.chunks_exact_mut(slice_length).map(Some).collect();
            free.0.insert(key, planes.into_iter().map(slices).collect());
        }
    }
    let mut color_target = |attachment| free.take_target(simd, &[(attachment, Aspect::All)]);
    let colors = framebuffer.colors.iter().map(|color| color.as_ref().and_then(&mut color_target)).collect();
    let tested: Vec<_> = framebuffer.attachments().filter(|&(_, aspect)| aspect != Aspect::All).collect();
    Targets { colors, depth_stencil: free.take_target(simd, &tested) }
}

impl<'a> FreeSlices<'a> {
    /// One target whose texels have the words of all these parts in turn. `None` if there are no parts.
    fn take_target(&mut self, simd: Level, parts: &[(&Attachment, Aspect)]) -> Option<Target<'a>> {
        let layer_count = parts.iter().map(|(attachment, _)| attachment.extent().layers).min()?;
        let samples = parts[0].0.extent().samples;
        let mut planes_of_layer = |layer: u32| {
            let mut planes = Vec::new();
            for sample in 0..samples {
                for &(attachment, aspect) in parts {
                    let words = attachment.format().words_of(aspect);
                    planes.extend(words.map(|word| self.take_plane(attachment, layer * samples + sample, word)));
                }
            }
            planes
        };
        Some(Target::new(simd, (0..layer_count).map(&mut planes_of_layer)))
    }

    /// The `slice` counts from the attachment's first layer.
    fn take_plane(&mut self, attachment: &Attachment, slice: u32, word: usize) -> TargetPlane<'a> {
        let extent = attachment.extent();
        let slice_of_level = attachment.layers().start * extent.samples + slice;
        let level = self.0.get_mut(&(attachment.texture().id(), attachment.level()));
        let words = level.and_then(|level| level[word][slice_of_level as usize].take());
        TargetPlane {
            words: words.expect("a complete framebuffer attaches no image twice"),
            width: extent.width as usize,
        }
    }
}
