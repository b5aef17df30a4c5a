//! Texture lookups for a batch of lanes (sections 8.13 to 8.15, 8.23 and 11.1.3).
//!
//! A lookup is a series of short steps over rows of lanes, each a small SIMD kernel:
//!
//! | Step | From | To |
//! |---|---|---|
//! | [`cube`] | a direction | a face and coordinates on it |
//! | [`lod`] | how fast the coordinates change | one or two levels, and a filter |
//! | [`axis`] | a coordinate | two texel positions, and the weight between them |
//! | [`load`] | positions | stored words |
//! | [`taps`], [`bilinear`] | words | values, compared and filtered |
//!
//! [`lookup`] runs them, unless [`magnified`] can take a shortcut.
//! A step may choose its way by looking at the whole batch, but every way gives the same bits.

mod anisotropy;
mod axis;
mod bilinear;
mod bound;
mod components;
mod cube;
mod fetch;
mod load;
mod lod;
mod lookup;
mod magnified;
mod neighbourhood;
mod query;
mod shadow;
mod taps;

use fearless_simd::Level;
use softshade_interp::{Row, TextureOperation, TextureRequest};

pub(crate) use bound::{BoundTexture, ReadableLevels};
use lookup::Lookup;
pub(crate) use lookup::Scratch;

use crate::format::Source;
use crate::texture::lanes::Batch;

/// Serves a request. `None` is a unit without a texture of the right kind.
///
/// Returns the estimated nanoseconds that each lane took.
pub(crate) fn serve(
    texture: Option<&BoundTexture<'_>>,
    request: &TextureRequest<'_>,
    simd: Level,
    scratch: &mut Scratch,
    result: &mut [Row; 4],
) -> u32 {
    let batch = Batch::new(simd, request.lanes);
    let Some(texture) = texture else {
        answer_unbound(request, batch, result);
        return 0;
    };
    let lookup = Lookup { texture, request, batch };
    match request.operation {
        TextureOperation::Sample(_) | TextureOperation::Gather(_) if !texture.is_complete => {
            answer_unbound(request, batch, result);
        }
        TextureOperation::Sample(lod) => return lookup.sample(lod, scratch, result) * texture.filter_time,
        TextureOperation::Gather(component) => {
            lookup.gather(component, scratch, result);
            return texture.filter_time;
        }
        TextureOperation::Fetch(level) => {
            lookup.fetch(level, scratch, result);
            return texture.fetch_time;
        }
        TextureOperation::Size(level) => lookup.query_size(level, result),
        TextureOperation::QueryLod => lookup.query_lod(scratch, result),
        TextureOperation::QueryLevels => batch.fill(&mut result[0], texture.levels.len() as u32),
        TextureOperation::Samples => batch.fill(&mut result[0], texture.levels[0].samples),
    }
    0
}

/// Texels are (0, 0, 0, 1), and everything else is zero.
fn answer_unbound(request: &TextureRequest<'_>, batch: Batch, result: &mut [Row; 4]) {
    let texel = [0, 0, 0, Source::one_of(request.ty.sampled)];
    let answer = match request.operation {
        TextureOperation::Sample(_) | TextureOperation::Fetch(_) => texel,
        TextureOperation::Gather(component) => [texel[usize::from(component) % 4]; 4],
        _ => [0; 4],
    };
    for (component, row) in result.iter_mut().enumerate().filter(|(component, _)| request.wanted[*component]) {
        batch.fill(row, answer[component]);
    }
}
