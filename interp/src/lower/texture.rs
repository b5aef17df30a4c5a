//! Texture functions (section 8.9) and image functions (section 8.12): sorts their arguments by meaning.

use softshade_frontend::scalar::Operand;
use softshade_frontend::source::Span;
use softshade_frontend::stage::Stage;
use softshade_frontend::tree::{Expression, GatherOffset, ImageFunction, LodSource, TextureFunction};
use softshade_frontend::types::{Dimension, Opaque, Scalar, TextureType, Type};

use super::Lowering;
use crate::Event;
use crate::op::Op;
use crate::ssa::{ImageAction, Intrinsic, TextureAction, Value, Values};

/// The operands of [`Intrinsic::Texture`].
#[derive(Clone)]
struct Lookup {
    ty: TextureType,
    handle: Value,
    coordinates: Values,
    reference: Option<Value>,
    /// The level, the bias or the sample, as the action says.
    level: Option<Value>,
    gradients: [Values; 2],
    offset: Option<Values>,
}

impl Lookup {
    fn new(ty: TextureType, handle: Value, coordinates: Values) -> Self {
        Lookup { ty, handle, coordinates, reference: None, level: None, gradients: Default::default(), offset: None }
    }

    /// Takes the arguments that follow a filtered lookup's coordinates: the level or gradients, the offset and the
    /// bias.
    fn take_level_and_offset(&mut self, lod: LodSource, has_offset: bool, later: &mut impl Iterator<Item = Values>) {
        match lod {
            LodSource::Implicit => {}
            LodSource::Explicit => self.level = later.next().map(|level| level[0]),
            LodSource::Gradient => self.gradients = [(); 2].map(|()| later.next().unwrap_or_default()),
        }
        self.offset = if has_offset { later.next() } else { None };
        self.level = self.level.or(later.next().map(|bias| bias[0]));
    }
}

fn texture_type(handle: &Expression) -> TextureType {
    match handle.ty {
        Type::Opaque(Opaque::Sampler(ty) | Opaque::Image(ty) | Opaque::Texture(ty)) => ty,
        Type::Opaque(Opaque::SubpassInput { sampled, multisample }) => {
            TextureType { dimension: Dimension::D2, sampled, arrayed: false, shadow: false, multisample }
        }
        _ => unreachable!("`{}` names no texture", handle.ty),
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn texture(&mut self, function: TextureFunction, arguments: &'a [Expression], result: &Type) -> Values {
        let ty = texture_type(&arguments[0]);
        let mut values = self.values(arguments).into_iter();
        let handle = values.next().unwrap_or_default()[0];
        let mut lookup = Lookup::new(ty, handle, Values::new());
        if function != TextureFunction::Size {
            lookup.coordinates = values.next().unwrap_or_default();
        }
        let action = match function {
            TextureFunction::Sample { projective, lod, offset } => {
                self.split_coordinates(&mut lookup, projective, &mut values);
                lookup.take_level_and_offset(lod, offset, &mut values);
                self.sample_action(lod, &lookup)
            }
            TextureFunction::Fetch { offset } => {
                lookup.offset = if offset { values.next_back() } else { None };
                lookup.level = values.next().map(|level| level[0]);
                TextureAction::Fetch
            }
            TextureFunction::Gather(offsets) => {
                lookup.reference = if ty.shadow { values.next().map(|reference| reference[0]) } else { None };
                lookup.offset = if offsets == GatherOffset::None { None } else { values.next() };
                let component = self.constant_argument(values.next().and(arguments.last()));
                let action = TextureAction::Gather(component.min(3) as u8);
                if offsets == GatherOffset::Four {
                    return self.gather_apart(action, lookup);
                }
                action
            }
            TextureFunction::Size => {
                lookup.level = values.next().map(|level| level[0]);
                TextureAction::Size
            }
            TextureFunction::QueryLod => TextureAction::QueryLod,
            TextureFunction::QueryLevels => TextureAction::QueryLevels,
            TextureFunction::Samples => TextureAction::Samples,
        };
        let words = self.look_up(action, &lookup, result.words() as usize);
        self.check_lookup(action, &lookup);
        self.trace_lookup(action, &lookup, arguments[0].span, Operand { ty: result, words: &words });
        words
    }

    /// Only a fragment shader has derivatives. Elsewhere an implicit level of detail is zero.
    fn sample_action(&self, lod: LodSource, lookup: &Lookup) -> TextureAction {
        match lod {
            LodSource::Gradient => TextureAction::Gradient,
            LodSource::Implicit if self.module.stage == Stage::Fragment => {
                lookup.level.map_or(TextureAction::Implicit, |_| TextureAction::Biased)
            }
            _ => TextureAction::Explicit,
        }
    }

    fn trace_lookup(&mut self, action: TextureAction, lookup: &Lookup, sampler: Span, result: Operand<'_>) {
        if !self.is_tracing() || lookup.coordinates.is_empty() || action == TextureAction::QueryLod {
            return;
        }
        let scalar = if action == TextureAction::Fetch { Scalar::Int } else { Scalar::Float };
        let coordinates = Type::vector(scalar, lookup.coordinates.len() as u8);
        let event = Event::Fetch { sampler, coordinates, result: result.ty.clone() };
        let level = self.level_of_detail(action, lookup);
        self.observe(self.ssa.span, event, &[&lookup.coordinates[..], &[level], result.words].concat());
    }

    fn check_lookup(&mut self, action: TextureAction, lookup: &Lookup) {
        match action {
            TextureAction::Implicit | TextureAction::Biased | TextureAction::QueryLod => {
                self.check_quad_is_whole("choosing a texture's level of detail");
            }
            TextureAction::Fetch if self.is_sanitizing() => {
                let level = lookup.level.filter(|_| !lookup.ty.multisample);
                let size =
                    self.look_up(TextureAction::Size, &Lookup { level, ..lookup.clone() }, lookup.coordinates.len());
                let mut texel = lookup.coordinates.clone();
                for (coordinate, &offset) in texel.iter_mut().zip(lookup.offset.iter().flatten()) {
                    *coordinate = self.ssa.binary(Op::IntAdd, *coordinate, offset);
                }
                self.check_texel(&texel, &size);
            }
            _ => {}
        }
    }

    /// The level that a lookup asks for, before it is clamped to those that the texture has.
    fn level_of_detail(&mut self, action: TextureAction, lookup: &Lookup) -> Value {
        let given = lookup.level.unwrap_or(self.ssa.constant(0));
        match action {
            TextureAction::Implicit | TextureAction::Biased => {
                let query = Lookup { reference: None, level: None, offset: None, ..lookup.clone() };
                let computed = self.look_up(TextureAction::QueryLod, &query, 2)[1];
                self.ssa.binary(Op::Add, computed, given)
            }
            TextureAction::Gradient => {
                let size = self.look_up(TextureAction::Size, lookup, 3);
                let squares = lookup.gradients.clone().map(|gradient| {
                    gradient.iter().zip(&size).fold(self.ssa.constant(0), |sum, (&change, &texels)| {
                        let texels = self.ssa.unary(Op::IntToFloat, texels);
                        let step = self.ssa.binary(Op::Mul, change, texels);
                        let square = self.ssa.unary(Op::Square, step);
                        self.ssa.binary(Op::Add, sum, square)
                    })
                });
                let longest = self.ssa.binary(Op::Max, squares[0], squares[1]);
                let twice = self.ssa.unary(Op::Log2, longest);
                self.ssa.binary_with(Op::Mul, twice, 0.5f32.to_bits())
            }
            TextureAction::Fetch if !lookup.ty.multisample => self.ssa.unary(Op::IntToFloat, given),
            TextureAction::Fetch => self.ssa.constant(0),
            _ => given,
        }
    }

    /// Divides by the last component if `projective`, and takes out a shadow sampler's reference.
    fn split_coordinates(&mut self, lookup: &mut Lookup, projective: bool, later: &mut impl Iterator<Item = Values>) {
        let count = lookup.ty.dimension.coordinates() + usize::from(lookup.ty.arrayed);
        if let Some(divisor) = projective.then(|| lookup.coordinates.pop()).flatten() {
            lookup.coordinates.iter_mut().for_each(|word| *word = self.ssa.binary(Op::Div, *word, divisor));
        }
        if lookup.ty.shadow {
            // It is the third component or the one after the coordinates or, if there is no room, an argument.
            let packed = lookup.coordinates.get(count.max(2)).copied();
            lookup.reference = packed.or_else(|| later.next().map(|reference| reference[0]));
        }
        lookup.coordinates.truncate(count);
    }

    /// `textureGatherOffsets`: the texel (i0, j0) of a footprint at each offset.
    fn gather_apart(&mut self, action: TextureAction, mut lookup: Lookup) -> Values {
        let offsets = lookup.offset.take().unwrap_or_default();
        let texel =
            |offset: &[Value]| self.look_up(action, &Lookup { offset: Some(offset.into()), ..lookup.clone() }, 4)[3];
        offsets.chunks(2).map(texel).collect()
    }

    fn look_up(&mut self, action: TextureAction, lookup: &Lookup, results: usize) -> Values {
        let compares = lookup.reference.is_some();
        let legacy_shadow = compares && results == 4 && !matches!(action, TextureAction::Gather(_));
        let operands = self.padded(&[
            (&[lookup.handle], 1),
            (&lookup.coordinates, 4),
            (lookup.reference.as_slice(), 1),
            (lookup.level.as_slice(), 1),
            (&lookup.gradients[0], 3),
            (&lookup.gradients[1], 3),
            (lookup.offset.as_deref().unwrap_or_default(), 3),
        ]);
        let has_offset = lookup.offset.is_some();
        self.ssa.call(
            Intrinsic::Texture { action, ty: lookup.ty, compares, legacy_shadow, has_offset },
            &operands,
            results,
        )
    }

    pub(super) fn subpass_load(&mut self, arguments: &'a [Expression]) -> Values {
        let values = self.values(arguments);
        let pixel =
            self.fragment_position.iter().map(|&coordinate| self.ssa.unary(Op::FloatToInt, coordinate)).collect();
        let lookup = Lookup::new(texture_type(&arguments[0]), values[0][0], pixel);
        self.look_up(TextureAction::Fetch, &Lookup { level: values.get(1).map(|sample| sample[0]), ..lookup }, 4)
    }

    pub(super) fn image(&mut self, function: ImageFunction, arguments: &'a [Expression], result: &Type) -> Values {
        let ty = texture_type(&arguments[0]);
        let (address, data) = arguments.split_at(arguments.len().min(2 + usize::from(ty.multisample)));
        let address = self.values(address);
        let (action, data) = match function {
            ImageFunction::Load => (ImageAction::Load, Values::new()),
            ImageFunction::Store => (ImageAction::Store, self.exported(&data[0])),
            ImageFunction::Atomic(operation) => (ImageAction::Atomic(operation), self.atomic_data(data)[..].into()),
            ImageFunction::Size => (ImageAction::Size, Values::new()),
            ImageFunction::Samples => (ImageAction::Samples, Values::new()),
        };
        let part = |index: usize| address.get(index).map_or(&[][..], |words| words);
        let operands = self.padded(&[(part(0), 1), (part(1), 3), (part(2), 1), (&data, 4)]);
        if !data.is_empty() {
            self.check_stored(&data);
        }
        self.check_image_access(action, &operands[..5]);
        self.ssa.call(Intrinsic::Image(action, ty), &operands, result.words() as usize)
    }

    /// Joins the parts, each filled up with zeros to its length.
    fn padded(&mut self, parts: &[(&[Value], usize)]) -> Vec<Value> {
        let zero = self.ssa.constant(0);
        parts
            .iter()
            .flat_map(|&(words, length)| words.iter().copied().chain(std::iter::repeat(zero)).take(length))
            .collect()
    }
}
