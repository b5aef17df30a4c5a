//! Collects the textures, images and buffers that a program uses from the context's binding points.

use softshade_frontend::program::BlockKind;
use softshade_frontend::types::{Opaque, Type};
use softshade_raster::resources::Bindings;

use crate::context::{Context, Executable};
use crate::error::Result;
use crate::objects::IndexedBinding;

impl Context {
    /// `uniforms` are the words of the default block, which say what unit each sampler and image reads.
    pub(super) fn bindings_for(&mut self, executable: &Executable, uniforms: &[u32]) -> Result<Bindings> {
        let mut bindings = Bindings::default();
        for (id, binding) in self.bound_blocks(executable) {
            bindings.blocks.extend(binding.range()?.map(|range| (id, range)));
        }
        for uniform in executable.program.linked().reflection.uniforms.iter().filter(|uniform| uniform.active) {
            let Type::Opaque(opaque) = *uniform.ty.innermost() else { continue };
            for &value in &uniforms[uniform.word as usize..][..uniform.ty.elements() as usize] {
                self.bind_opaque(opaque, value, &mut bindings)?;
            }
        }
        Ok(bindings)
    }

    fn bind_opaque(&mut self, opaque: Opaque, value: u32, bindings: &mut Bindings) -> Result {
        match opaque {
            Opaque::Sampler(ty) => bindings.textures.extend(self.texture_unit(value, ty)?.map(|unit| (value, unit))),
            Opaque::Image(ty) => bindings.images.extend(self.image_unit(value, ty)?.map(|unit| (value, unit))),
            Opaque::AtomicCounter => {
                // A counter's value is its binding point in the top byte, above its offset.
                let binding_point = value >> 24;
                if let Some(binding) = self.buffers.atomic_counter.get(binding_point as usize) {
                    bindings.counters.extend(binding.range()?.map(|range| (binding_point, range)));
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// What is bound for each block that the program uses, with the block's id.
    fn bound_blocks<'a>(&'a self, executable: &'a Executable) -> impl Iterator<Item = (u32, &'a IndexedBinding)> {
        let blocks = executable.program.linked().reflection.blocks.iter().zip(&executable.block_bindings);
        (0..).zip(blocks).filter(|(_, (block, _))| block.active).filter_map(|(id, (block, &binding_point))| {
            let binding_points =
                if block.kind == BlockKind::Storage { &self.buffers.shader_storage } else { &self.buffers.uniform };
            Some((id, binding_points.get(binding_point as usize)?))
        })
    }

    /// Whether the program can change the contents of a block through a mapping.
    pub(super) fn has_mapped_blocks(&self, executable: &Executable) -> bool {
        let mut buffers = self.bound_blocks(executable).filter_map(|(_, binding)| binding.buffer.as_ref());
        buffers.any(|buffer| buffer.lock().is_mapped_persistently())
    }
}
