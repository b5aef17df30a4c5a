//! The storage, atomic counter and transform feedback buffers that a script makes.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use softshade_frontend::program::{BlockKind, Reflection};
use softshade_raster::FeedbackTarget;
use softshade_raster::resources::{Bindings, Buffer, BufferRange};

use super::check_memory;
use crate::piglit::Stop;
use crate::piglit::script::{BufferBinding, BufferCommand, BufferKind, Comparison, Number};

#[derive(Default)]
pub(super) struct Buffers(BTreeMap<BufferBinding, Arc<Buffer>>);

impl Buffers {
    pub(super) fn apply(&mut self, command: &BufferCommand) -> Result<(), Stop> {
        match *command {
            BufferCommand::Create { buffer, size } => {
                self.0.remove(&buffer);
                check_memory(
                    "buffers",
                    self.0.values().map(|buffer| buffer.size()).chain([size]).map(|size| size as u64).sum(),
                )?;
                self.0.insert(buffer, Arc::new(Buffer::new(size).map_err(Stop::error)?));
                Ok(())
            }
            BufferCommand::Write { buffer, offset, ref words } => {
                let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
                self.get(buffer)?.write_bytes(offset, &bytes).map_err(Stop::error)
            }
        }
    }

    fn get(&self, buffer: BufferBinding) -> Result<&Arc<Buffer>, Stop> {
        self.0.get(&buffer).ok_or_else(|| Stop::Error(format!("the script has not made {buffer}")))
    }

    /// All of each buffer of one kind, with its binding.
    fn of_kind(&self, kind: BufferKind) -> impl Iterator<Item = (u32, BufferRange)> {
        let buffers = self.0.iter().filter(move |(binding, _)| binding.0 == kind);
        buffers.map(|(binding, buffer)| (binding.1, BufferRange::whole(buffer.clone())))
    }

    pub(super) fn feedback_targets(&self) -> Vec<FeedbackTarget> {
        self.of_kind(BufferKind::Feedback).map(|(binding, range)| FeedbackTarget { binding, range }).collect()
    }

    pub(super) fn bind(&self, reflection: &Reflection, bindings: &mut Bindings) {
        bindings.counters.extend(self.of_kind(BufferKind::AtomicCounter));
        for (index, block) in (0..).zip(&reflection.blocks).filter(|(_, block)| block.kind == BlockKind::Storage) {
            let buffer = self.0.get(&BufferBinding(BufferKind::Storage, block.binding.unwrap_or(0)));
            bindings.blocks.extend(buffer.map(|buffer| (index, BufferRange::whole(buffer.clone()))));
        }
    }

    /// Reads a number of the same type as `like`.
    fn read(&self, buffer: BufferBinding, offset: usize, like: Number) -> Result<Number, Stop> {
        let contents = self.get(buffer)?;
        let word = |index: usize| {
            let mut bytes = [0; 4];
            let exists =
                offset.is_multiple_of(4) && contents.read_bytes(offset.saturating_add(4 * index), &mut bytes).is_ok();
            let word = exists.then(|| u32::from_le_bytes(bytes));
            word.ok_or_else(|| Stop::Error(format!("{buffer} has no word at byte {offset}")))
        };
        Ok(match like {
            Number::Int(_) => Number::Int(word(0)? as i32),
            Number::Uint(_) => Number::Uint(word(0)?),
            Number::Float(_) => Number::Float(f32::from_bits(word(0)?)),
            Number::Double(_) => Number::Double(f64::from_bits(u64::from(word(1)?) << 32 | u64::from(word(0)?))),
        })
    }

    pub(super) fn check(
        &self,
        buffer: BufferBinding,
        offset: usize,
        comparison: Comparison,
        expected: Number,
    ) -> Result<(), Stop> {
        let seen = f64::from(self.read(buffer, offset, expected)?);
        let expected = f64::from(expected);
        // piglit takes floats that differ by less than this for equal.
        let compared = if (seen - expected).abs() < f64::EPSILON { expected } else { seen };
        if comparison.holds(compared, expected) {
            return Ok(());
        }
        Err(Stop::Fail(format!("byte {offset} of {buffer} holds {seen}, expected {comparison} {expected}")))
    }

    pub(super) fn check_captured(
        &self,
        binding: u32,
        index: usize,
        expected: Number,
        tolerance: f32,
    ) -> Result<(), Stop> {
        let buffer = BufferBinding(BufferKind::Feedback, binding);
        let size = if matches!(expected, Number::Double(_)) { 8 } else { 4 };
        let seen = f64::from(self.read(buffer, size * index, expected)?);
        let expected = f64::from(expected);
        if (seen - expected).abs() < tolerance.into() {
            return Ok(());
        }
        Err(Stop::Fail(format!("element {index} of {buffer} is {seen}, expected {expected}")))
    }
}

impl From<Number> for f64 {
    fn from(number: Number) -> f64 {
        match number {
            Number::Int(number) => number.into(),
            Number::Uint(number) => number.into(),
            Number::Float(number) => number.into(),
            Number::Double(number) => number,
        }
    }
}

impl fmt::Display for BufferBinding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = match self.0 {
            BufferKind::AtomicCounter => "atomic counter",
            BufferKind::Storage => "storage",
            BufferKind::Feedback => "transform feedback",
        };
        write!(f, "{kind} buffer {}", self.1)
    }
}
