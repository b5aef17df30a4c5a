//! Reads a vertex shader's inputs (OpenGL 4.6, sections 10.3.5 and 11.1.3.9).

use std::sync::atomic::Ordering::Relaxed;

use softshade_frontend::program::Slot;
use softshade_frontend::tree::BuiltIn;
use softshade_interp::Row;

use crate::command::{
    AttributeSource, AttributeTarget, ComponentType, Conversion, DrawCall, VertexArray, VertexFormat,
};
use crate::format::Format;
use crate::resources::Bytes;

const ONE: u32 = 1f32.to_bits();

/// Where one word of input comes from.
#[derive(Clone, Copy)]
pub(super) enum Input<'a> {
    Constant(u32),
    /// `gl_VertexID`.
    Vertex,
    /// The instance's number plus this.
    Instance(u32),
    /// One word of the elements of an array.
    Array {
        array: &'a VertexArray,
        word: usize,
        base_instance: u32,
    },
}

impl<'a> Input<'a> {
    pub(super) fn new(slot: Slot, draw: &'a DrawCall) -> Input<'a> {
        match slot {
            Slot::BuiltIn(BuiltIn::VertexId | BuiltIn::VertexIndex, _) => Input::Vertex,
            Slot::BuiltIn(BuiltIn::InstanceId, _) => Input::Instance(0),
            Slot::BuiltIn(BuiltIn::InstanceIndex, _) => Input::Instance(draw.base_instance),
            Slot::BuiltIn(BuiltIn::DrawId, _) => Input::Constant(draw.draw_id),
            Slot::BuiltIn(BuiltIn::BaseVertex, _) => Input::Constant(draw.base_vertex as u32),
            Slot::BuiltIn(BuiltIn::BaseInstance, _) => Input::Constant(draw.base_instance),
            Slot::BuiltIn(builtin, word) => Input::attribute(AttributeTarget::BuiltIn(builtin), word.into(), draw),
            Slot::Location { location, component } => {
                Input::attribute(AttributeTarget::Location(location), component.into(), draw)
            }
            Slot::Patch { .. } | Slot::SecondSource { .. } => Input::Constant(0),
        }
    }

    fn attribute(target: AttributeTarget, word: usize, draw: &'a DrawCall) -> Input<'a> {
        let find =
            |target| draw.attributes.iter().rfind(|attribute| attribute.target == target).map(|found| &found.source);
        let previous = match target {
            AttributeTarget::Location(location) if location > 0 => find(AttributeTarget::Location(location - 1)),
            _ => None,
        };
        // An array of three or four doubles runs on from the location before.
        match (find(target), previous, target) {
            (Some(AttributeSource::Constant(words)), ..) => Input::Constant(words[word]),
            (Some(AttributeSource::Array(array)), ..) => Input::array(array, word, draw),
            (None, Some(AttributeSource::Array(array)), _) if array.format.words() > 4 => {
                Input::array(array, word + 4, draw)
            }
            (.., AttributeTarget::BuiltIn(BuiltIn::Color)) => Input::Constant(ONE),
            (.., AttributeTarget::BuiltIn(BuiltIn::Normal)) => Input::Constant([0, 0, ONE, 0][word]),
            _ => Input::Constant([0, 0, 0, ONE][word]),
        }
    }

    fn array(array: &'a VertexArray, word: usize, draw: &DrawCall) -> Input<'a> {
        let format = array.format;
        if word < format.words() {
            let word = if format.bgra && word < 3 { 2 - word } else { word };
            return Input::Array { array, word, base_instance: draw.base_instance };
        }
        // The missing components are (0, 0, 0, 1). Of doubles, words 6 and 7 are the fourth.
        Input::Constant(match word {
            3 if format.keeps_doubles() => 0,
            3 if format.conversion == Conversion::Preserved && !format.ty.is_real() => 1,
            3 => ONE,
            7 => (1f64.to_bits() >> 32) as u32,
            _ => 0,
        })
    }

    /// Fills the first lanes of an input row. `vertices` and `instances` say which vertex each of those lanes shades.
    pub(super) fn fetch(self, vertices: &[u32], instances: &[u32], row: &mut Row) {
        let values = &mut row.0[..vertices.len()];
        match self {
            Input::Constant(value) => values.fill(value),
            Input::Vertex => values.copy_from_slice(vertices),
            Input::Instance(base) => {
                values.iter_mut().zip(instances).for_each(|(value, instance)| *value = instance.wrapping_add(base));
            }
            Input::Array { array, word, base_instance } => match array.divisor {
                0 => array.read(word, vertices.iter().copied(), values),
                divisor => {
                    array.read(word, instances.iter().map(|at| (at / divisor).wrapping_add(base_instance)), values)
                }
            },
        }
    }
}

impl VertexArray {
    /// Reads one word of the shader's input from each of some elements.
    fn read(&self, word: usize, elements: impl Iterator<Item = u32>, values: &mut [u32]) {
        let values = values.iter_mut().zip(elements);
        let bytes = self.range.bytes();
        let needs_no_conversion = self.format.ty == ComponentType::F32 || self.format.keeps_doubles();
        if let Some(words) = bytes.aligned_words().filter(|_| needs_no_conversion && self.stride.is_multiple_of(4)) {
            let words = words.get(word..).unwrap_or_default();
            let read = |element: u32| words.get((element as usize).saturating_mul(self.stride / 4));
            return values.for_each(|(value, element)| *value = read(element).map_or(0, |word| word.load(Relaxed)));
        }
        for (value, element) in values {
            let element = Element { bytes, start: (element as usize).saturating_mul(self.stride) };
            *value = if needs_no_conversion { element.component(4, word) } else { self.format.convert(element, word) };
        }
    }
}

/// The bytes of one element of a vertex array.
#[derive(Clone, Copy)]
struct Element<'a> {
    bytes: Bytes<'a>,
    start: usize,
}

impl Element<'_> {
    /// One of the element's components, if each has `size` bytes. It is zero if it is past the end of the array.
    #[inline(always)]
    fn component(self, size: usize, index: usize) -> u32 {
        self.bytes.number(self.start.saturating_add(size * index), size)
    }

    fn double(self, index: usize) -> f64 {
        let [low, high] = [2 * index, 2 * index + 1].map(|word| u64::from(self.component(4, word)));
        f64::from_bits(high << 32 | low)
    }
}

impl ComponentType {
    /// Whether it holds fractions, and not integers.
    fn is_real(self) -> bool {
        use ComponentType::*;
        matches!(self, F16 | F32 | F64 | Fixed | U10F11F11FRev)
    }
}

impl VertexFormat {
    fn keeps_doubles(self) -> bool {
        (self.ty, self.conversion) == (ComponentType::F64, Conversion::Preserved)
    }

    /// The number of words that an element gives the shader.
    fn words(self) -> usize {
        usize::from(self.components.min(4)) * if self.keeps_doubles() { 2 } else { 1 }
    }

    /// The shader's word for one component of an element.
    fn convert(self, element: Element<'_>, index: usize) -> u32 {
        let word = |index| element.component(4, index);
        let half_word = || element.component(2, index);
        let packed = |signed| self.convert_integer(word(0) >> (10 * index), if index == 3 { 2 } else { 10 }, signed);
        match self.ty {
            ComponentType::I8 | ComponentType::U8 => {
                self.convert_integer(element.component(1, index), 8, self.ty == ComponentType::I8)
            }
            ComponentType::I16 | ComponentType::U16 => {
                self.convert_integer(half_word(), 16, self.ty == ComponentType::I16)
            }
            ComponentType::I32 | ComponentType::U32 => {
                self.convert_integer(word(index), 32, self.ty == ComponentType::I32)
            }
            ComponentType::I2101010Rev => packed(true),
            ComponentType::U2101010Rev => packed(false),
            ComponentType::F16 => Format::R16f.decode_texel([half_word(), 0, 0, 0])[0],
            ComponentType::U10F11F11FRev => Format::R11fG11fB10f.decode_texel([word(0), 0, 0, 0])[index],
            ComponentType::F32 => word(index),
            ComponentType::F64 => crate::row::canonical(element.double(index) as f32),
            ComponentType::Fixed => (word(index) as i32 as f32 / 65536.0).to_bits(),
        }
    }

    /// Converts the low `bits` of a word, as equations 2.1 and 2.2 say.
    fn convert_integer(self, word: u32, bits: u32, signed: bool) -> u32 {
        let high = word << (32 - bits);
        let value = if signed { i64::from(high as i32) } else { i64::from(high) } >> (32 - bits);
        let max = (1i64 << (bits - u32::from(signed))) - 1;
        match self.conversion {
            Conversion::Preserved => value as u32,
            Conversion::Float => (value as f32).to_bits(),
            Conversion::Normalized => ((value.max(-max) as f64 / max as f64) as f32).to_bits(),
        }
    }
}
