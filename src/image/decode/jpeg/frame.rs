//! The frame header (section B.2.2), and the coefficients that the scans fill in.

use super::{Fault, Input, table_slot};
use crate::image::decode::check_size;
use crate::limits;

/// The quantized coefficients of 8x8 samples, in zigzag order. The first is the DC one, and the others are AC.
pub(super) type Block = [i16; 64];

/// The step of each coefficient, in zigzag order.
pub(super) type QuantizationTable = [u16; 64];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Process {
    /// One scan has all of a component.
    Sequential,
    /// A scan has some bits of some coefficients.
    Progressive,
}

#[derive(Clone, Copy)]
pub(super) enum Coding {
    Huffman,
    Arithmetic,
}

pub(super) struct Frame {
    pub process: Process,
    pub coding: Coding,
    pub width: usize,
    pub height: usize,
    /// The largest horizontal and vertical sampling factors. A component with these has a sample for each pixel.
    pub finest_sampling: [usize; 2],
    /// The one, three or four channels of the image.
    pub components: Vec<Component>,
}

/// One channel of the image, such as Y or Cb.
#[derive(Default)]
pub(super) struct Component {
    /// The number by which scans name it.
    pub id: u8,
    /// Its horizontal and vertical sampling factors, from 1 to 4.
    pub sampling: [usize; 2],
    pub quantization_slot: usize,
    /// The table that was in `quantization_slot` at the component's first scan.
    pub quantization: Option<QuantizationTable>,
    /// The number of blocks across and down that cover the image.
    pub size_in_blocks: [usize; 2],
    /// The blocks that cover the image, in rows from the top.
    pub blocks: Vec<Block>,
    /// A bit for each coefficient whose lowest bit has been read.
    pub finished_coefficients: u64,
}

impl Frame {
    pub(super) fn read(mut segment: Input<'_>, process: Process, coding: Coding) -> Result<Frame, Fault> {
        let precision = segment.byte()?;
        let height = segment.short()?;
        let width = segment.short()?;
        let component_count = segment.byte()?;
        if precision != 8 {
            return Err(Fault::unsupported(format_args!("{precision}-bit JPEG")));
        }
        if height == 0 {
            return Err(Fault::unsupported("a height that is given only after the first scan"));
        }
        if !matches!(component_count, 1 | 3 | 4) {
            return Err(Fault::unsupported(format_args!("a colour space of {component_count} components")));
        }
        check_size([width.into(), height.into()], 4)?;

        let components: Vec<_> =
            (0..component_count).map(|_| Component::read(&mut segment)).collect::<Result<_, _>>()?;
        let finest_sampling =
            [0, 1].map(|axis| components.iter().map(|component| component.sampling[axis]).fold(1, usize::max));
        let mut frame =
            Frame { process, coding, width: width.into(), height: height.into(), finest_sampling, components };
        frame.allocate_blocks()?;
        Ok(frame)
    }

    /// Gives each component enough blocks of zeros to cover the image (section A.1.1).
    fn allocate_blocks(&mut self) -> Result<(), Fault> {
        for component in &mut self.components {
            let across = (self.width * component.sampling[0]).div_ceil(8 * self.finest_sampling[0]);
            let down = (self.height * component.sampling[1]).div_ceil(8 * self.finest_sampling[1]);
            component.size_in_blocks = [across, down];
            limits::reserve(&mut component.blocks, across * down)?;
            component.blocks.resize(across * down, [0; 64]);
        }
        Ok(())
    }

    /// Whether every bit of every coefficient has been read.
    pub(super) fn is_complete(&self) -> bool {
        self.components.iter().all(|component| component.finished_coefficients == u64::MAX)
    }
}

impl Component {
    fn read(segment: &mut Input<'_>) -> Result<Component, Fault> {
        let id = segment.byte()?;
        let sampling = segment.nibbles()?.map(usize::from);
        let quantization_slot = table_slot(segment.byte()?)?;
        if !sampling.iter().all(|factor| (1..=4).contains(factor)) {
            return Err(Fault::broken("a sampling factor is not from 1 to 4"));
        }
        Ok(Component { id, sampling, quantization_slot, ..Component::default() })
    }

    /// Gives `None` for a block that only pads a minimum coded unit at the right or bottom edge.
    pub(super) fn block_mut(&mut self, column: usize, row: usize) -> Option<&mut Block> {
        let [across, down] = self.size_in_blocks;
        (column < across && row < down).then(|| &mut self.blocks[row * across + column])
    }
}
