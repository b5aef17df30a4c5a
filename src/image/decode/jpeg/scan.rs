//! A scan's header (section B.2.3), and the order in which it codes its blocks (section A.2).
//!
//! A scan of one component takes its blocks row by row. A scan of several interleaves them in *minimum coded units*
//! (MCUs). With Y sampled 2x2 and the others 1x1, an MCU covers 16x16 pixels, and its blocks come in this order:
//!
//! ```text
//! Y: 0 1    Cb: 4    Cr: 5
//!    2 3
//! ```

use super::frame::{Block, Frame, Process};
use super::{Fault, Input, corrupt_scan, cut_short, marker, table_slot};

pub(super) struct Scan {
    /// One to four components, in the order in which an MCU has them.
    pub members: Vec<Member>,
    band: Band,
    /// Whether the scan adds one bit to coefficients whose upper bits an earlier scan gave.
    is_refinement: bool,
    /// The number of MCUs between restart markers, or zero if there are no such markers.
    restart_interval: usize,
}

/// A component's part in a scan.
#[derive(Clone, Copy)]
pub(super) struct Member {
    /// An index of the frame's components.
    pub component: usize,
    /// The slot of the Huffman table, or of the arithmetic coder's statistics, for the DC coefficient.
    pub dc_slot: usize,
    /// The slot of the table or the statistics for the AC coefficients.
    pub ac_slot: usize,
}

/// Which bits of which coefficients a scan has.
#[derive(Clone, Copy)]
pub(super) struct Band {
    /// The zigzag index of the first coefficient.
    pub first: usize,
    /// The zigzag index of the last coefficient, which is at most 63.
    pub last: usize,
    /// The lowest bit of each coefficient that the scan has, which is at most 13.
    pub lowest_bit: u8,
}

/// Reads the coefficients of one restart interval. A sequential scan is read as a progressive one that has all of them.
pub(super) trait EntropyDecoder {
    /// Reads how a block's DC coefficient differs from that of the component's last block.
    fn dc_difference(&mut self, member: Member) -> Result<i16, Fault>;

    /// Reads one more bit of a DC coefficient.
    fn dc_bit(&mut self) -> bool;

    /// Reads the upper bits of a band of AC coefficients.
    fn read_ac(&mut self, member: Member, band: Band, block: &mut Block) -> Result<(), Fault>;

    /// Reads one more bit of a band of AC coefficients.
    fn refine_ac(&mut self, member: Member, band: Band, block: &mut Block) -> Result<(), Fault>;

    /// Whether the decoder has needed data that the file should have had, and lacks.
    fn has_overrun(&self) -> bool;
}

/// The coded data of one restart interval.
pub(super) struct Interval {
    pub data: Vec<u8>,
    /// Whether a marker follows the data, and not the end of the file.
    pub is_terminated: bool,
}

impl Scan {
    pub(super) fn read_header(mut segment: Input<'_>, frame: &Frame, restart_interval: usize) -> Result<Scan, Fault> {
        let mut members: Vec<Member> = Vec::new();
        for _ in 0..segment.byte()? {
            let id = segment.byte()?;
            let [dc_slot, ac_slot] = segment.nibbles()?;
            // Some cameras give all their components one number.
            let is_taken = |index: usize| members.iter().any(|member| member.component == index);
            let component = (0..frame.components.len())
                .find(|&index| frame.components[index].id == id && !is_taken(index))
                .ok_or_else(|| Fault::broken("a scan has a component that the frame lacks"))?;
            members.push(Member { component, dc_slot: table_slot(dc_slot)?, ac_slot: table_slot(ac_slot)? });
        }
        let first = segment.byte()?.into();
        let last = segment.byte()?.into();
        let [previous_lowest_bit, lowest_bit] = segment.nibbles()?;
        let band = match frame.process {
            // Some encoders leave these fields zero.
            Process::Sequential => Band { first: 0, last: 63, lowest_bit: 0 },
            Process::Progressive => Band { first, last, lowest_bit },
        };
        if members.is_empty() || band.first > band.last || band.last > 63 || band.lowest_bit > 13 {
            return Err(Fault::broken("the header of a scan is not valid"));
        }
        let is_refinement = frame.process == Process::Progressive && previous_lowest_bit != 0;
        Ok(Scan { members, band, is_refinement, restart_interval })
    }

    /// Reads the data that follows the header into the frame's blocks, with a new decoder for each restart interval.
    pub(super) fn decode<D: EntropyDecoder>(
        &self,
        frame: &mut Frame,
        input: &mut Input<'_>,
        new_decoder: impl Fn(Interval) -> D,
    ) -> Result<(), Fault> {
        let [across, down] = self.size_in_mcus(frame);
        let mcu_count = across * down;
        let interval_length = if self.restart_interval == 0 { mcu_count } else { self.restart_interval };
        for (interval, first_mcu) in (0..mcu_count).step_by(interval_length).enumerate() {
            if interval > 0 && input.next_marker()? != marker::FIRST_RESTART + ((interval - 1) % 8) as u8 {
                return Err(corrupt_scan());
            }
            let data = input.entropy_coded_data();
            let mut decoder = new_decoder(Interval { data, is_terminated: input.0.len() >= 2 });
            let mut last_dc = [0; 4];
            for mcu in first_mcu..mcu_count.min(first_mcu + interval_length) {
                let outcome = self.decode_mcu(frame, [mcu % across, mcu / across], &mut decoder, &mut last_dc);
                if decoder.has_overrun() {
                    return Err(cut_short());
                }
                outcome?;
            }
        }
        self.record_finished_coefficients(frame);
        Ok(())
    }

    fn size_in_mcus(&self, frame: &Frame) -> [usize; 2] {
        let [horizontal, vertical] = frame.finest_sampling;
        match self.members[..] {
            [only] => frame.components[only.component].size_in_blocks,
            _ => [frame.width.div_ceil(8 * horizontal), frame.height.div_ceil(8 * vertical)],
        }
    }

    /// `last_dc` has the DC coefficient of each component's last block.
    fn decode_mcu(
        &self,
        frame: &mut Frame,
        [mcu_column, mcu_row]: [usize; 2],
        decoder: &mut impl EntropyDecoder,
        last_dc: &mut [i16; 4],
    ) -> Result<(), Fault> {
        let mut padding = [0; 64];
        for &member in &self.members {
            let component = &mut frame.components[member.component];
            let [across, down] = if self.members.len() == 1 { [1, 1] } else { component.sampling };
            for row in mcu_row * down..(mcu_row + 1) * down {
                for column in mcu_column * across..(mcu_column + 1) * across {
                    let block = component.block_mut(column, row).unwrap_or(&mut padding);
                    self.decode_block(member, block, decoder, &mut last_dc[member.component])?;
                }
            }
        }
        Ok(())
    }

    fn decode_block(
        &self,
        member: Member,
        block: &mut Block,
        decoder: &mut impl EntropyDecoder,
        last_dc: &mut i16,
    ) -> Result<(), Fault> {
        if self.band.first == 0 && self.is_refinement {
            block[0] |= i16::from(decoder.dc_bit()) << self.band.lowest_bit;
        } else if self.band.first == 0 {
            *last_dc = last_dc.wrapping_add(decoder.dc_difference(member)?);
            block[0] = *last_dc << self.band.lowest_bit;
        }
        let ac_band = Band { first: self.band.first.max(1), ..self.band };
        if ac_band.last == 0 {
            Ok(())
        } else if self.is_refinement {
            decoder.refine_ac(member, ac_band, block)
        } else {
            decoder.read_ac(member, ac_band, block)
        }
    }

    fn record_finished_coefficients(&self, frame: &mut Frame) {
        if self.band.lowest_bit == 0 {
            let coefficients = (u64::MAX << self.band.first) & (u64::MAX >> (63 - self.band.last));
            for member in &self.members {
                frame.components[member.component].finished_coefficients |= coefficients;
            }
        }
    }
}

impl Band {
    /// The value of the band's lowest bit, with a sign.
    pub(super) fn step(self, is_negative: bool) -> i16 {
        (if is_negative { -1 } else { 1 }) << self.lowest_bit
    }

    /// Adds the band's lowest bit to the magnitude of a coefficient that is not zero.
    pub(super) fn grow(self, coefficient: &mut i16) {
        *coefficient = coefficient.wrapping_add(self.step(*coefficient < 0));
    }
}
