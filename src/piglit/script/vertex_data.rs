//! The `[vertex data]` section: a line of column headings, then a line for each vertex.

use half::f16;
use softshade_frontend::types::{Scalar, Type};
use softshade_raster::resources::{Buffer, BufferRange};
use softshade_raster::{ComponentType, Conversion, VertexArray, VertexFormat};

use super::names::{COMPONENT_TYPES, parse_type};
use super::sections::Section;
use super::words::{Parsed, Words};
use crate::piglit::Stop;

pub(in crate::piglit) struct VertexData<'a> {
    pub columns: Vec<Column<'a>>,
    pub rows: u32,
}

/// One vector of an attribute, from a heading `NAME[ELEMENT]/STORED_TYPE/GLSL_TYPE/MATRIX_COLUMN`.
pub(in crate::piglit) struct Column<'a> {
    /// A name, perhaps with a subscript, or a location.
    pub attribute: &'a str,
    pub matrix_column: u32,
    format: VertexFormat,
    bytes: Vec<u8>,
}

impl<'a> VertexData<'a> {
    pub(super) fn parse(section: &Section<'a>) -> Result<Option<VertexData<'a>>, Stop> {
        let mut data: Option<VertexData<'a>> = None;
        section.parse_lines(|_, words| {
            match &mut data {
                None => data = Some(VertexData { columns: words.remaining(Column::parse_heading)?, rows: 0 }),
                Some(data) => {
                    data.columns.iter_mut().try_for_each(|column| column.read_vector(words))?;
                    data.rows += 1;
                }
            }
            Ok(())
        })?;
        Ok(data)
    }
}

impl<'a> Column<'a> {
    fn parse_heading(words: &mut Words<'a>) -> Parsed<Column<'a>> {
        words.expect("a column heading such as `position/float/vec3`", |heading| {
            let mut parts = heading.split('/');
            let attribute = parts.next()?;
            let stored = parts.next()?;
            let glsl_type = parts.next()?;
            let &(_, (ty, usual_scalar)) = COMPONENT_TYPES.iter().find(|(name, _)| *name == stored)?;
            let (scalar, components) = match (glsl_type.parse(), parse_type(glsl_type)) {
                (Ok(count @ 1..=4), _) => (usual_scalar, count),
                (_, Some(Type::Scalar(scalar))) => (scalar, 1),
                (_, Some(Type::Vector(scalar, rows) | Type::Matrix { scalar, rows, .. })) => (scalar, rows),
                _ => return None,
            };
            let conversion = if scalar == Scalar::Float { Conversion::Float } else { Conversion::Preserved };
            let matrix_column = parts.next().map_or(Ok(0), str::parse::<u8>).ok()?.into();
            let format = VertexFormat { ty, components, conversion, bgra: false };
            Some(Column { attribute, matrix_column, format, bytes: Vec::new() })
        })
    }

    fn read_vector(&mut self, words: &mut Words<'_>) -> Parsed<()> {
        for _ in 0..self.format.components {
            let bits = match self.format.ty {
                ComponentType::F64 => words.double()?.to_bits(),
                ComponentType::F32 => words.float()?.to_bits().into(),
                ComponentType::F16 if !words.rest().starts_with("0x") => f16::from_f32(words.float()?).to_bits().into(),
                _ => words.integer()? as u64,
            };
            self.bytes.extend(&bits.to_le_bytes()[..self.component_size()]);
        }
        Ok(())
    }

    fn component_size(&self) -> usize {
        match self.format.ty {
            ComponentType::I8 | ComponentType::U8 => 1,
            ComponentType::I16 | ComponentType::U16 | ComponentType::F16 => 2,
            ComponentType::F64 => 8,
            _ => 4,
        }
    }

    /// Copies the column into a buffer of its own.
    pub(in crate::piglit) fn array(&self) -> Result<VertexArray, Stop> {
        let buffer = Buffer::from_bytes(&self.bytes).map_err(Stop::error)?;
        let range = BufferRange::new(buffer.into(), 0, self.bytes.len());
        let stride = self.component_size() * usize::from(self.format.components);
        Ok(VertexArray { range, stride, format: self.format, divisor: 0 })
    }
}
