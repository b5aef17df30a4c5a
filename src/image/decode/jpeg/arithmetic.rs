//! Arithmetic decoding of coefficients (annex D, and sections F.2.4 and G.2).
//!
//! A coefficient is a series of binary *decisions*: does the block end here, is the coefficient zero, is it negative,
//! and so on. Each kind of decision has a *bin*, which learns how likely its more probable symbol is. The coded data is
//! one long fraction. A decision divides an interval by that likelihood, and sees in which part the fraction lies.

use super::frame::Block;
use super::scan::{Band, EntropyDecoder, Interval, Member};
use super::{Fault, Input, corrupt_scan, table_slot};

/// Table D.3. For each state of a bin: the share of the less probable symbol, the next state after that symbol, the
/// next state after the more probable one, and whether the less probable symbol makes the two change places.
#[rustfmt::skip]
const STATES: [(u16, u8, u8, bool); 113] = [
    (0x5a1d, 1, 1, true), (0x2586, 14, 2, false), (0x1114, 16, 3, false), (0x080b, 18, 4, false),
    (0x03d8, 20, 5, false), (0x01da, 23, 6, false), (0x00e5, 25, 7, false), (0x006f, 28, 8, false),
    (0x0036, 30, 9, false), (0x001a, 33, 10, false), (0x000d, 35, 11, false), (0x0006, 9, 12, false),
    (0x0003, 10, 13, false), (0x0001, 12, 13, false), (0x5a7f, 15, 15, true), (0x3f25, 36, 16, false),
    (0x2cf2, 38, 17, false), (0x207c, 39, 18, false), (0x17b9, 40, 19, false), (0x1182, 42, 20, false),
    (0x0cef, 43, 21, false), (0x09a1, 45, 22, false), (0x072f, 46, 23, false), (0x055c, 48, 24, false),
    (0x0406, 49, 25, false), (0x0303, 51, 26, false), (0x0240, 52, 27, false), (0x01b1, 54, 28, false),
    (0x0144, 56, 29, false), (0x00f5, 57, 30, false), (0x00b7, 59, 31, false), (0x008a, 60, 32, false),
    (0x0068, 62, 33, false), (0x004e, 63, 34, false), (0x003b, 32, 35, false), (0x002c, 33, 9, false),
    (0x5ae1, 37, 37, true), (0x484c, 64, 38, false), (0x3a0d, 65, 39, false), (0x2ef1, 67, 40, false),
    (0x261f, 68, 41, false), (0x1f33, 69, 42, false), (0x19a8, 70, 43, false), (0x1518, 72, 44, false),
    (0x1177, 73, 45, false), (0x0e74, 74, 46, false), (0x0bfb, 75, 47, false), (0x09f8, 77, 48, false),
    (0x0861, 78, 49, false), (0x0706, 79, 50, false), (0x05cd, 48, 51, false), (0x04de, 50, 52, false),
    (0x040f, 50, 53, false), (0x0363, 51, 54, false), (0x02d4, 52, 55, false), (0x025c, 53, 56, false),
    (0x01f8, 54, 57, false), (0x01a4, 55, 58, false), (0x0160, 56, 59, false), (0x0125, 57, 60, false),
    (0x00f6, 58, 61, false), (0x00cb, 59, 62, false), (0x00ab, 61, 63, false), (0x008f, 61, 32, false),
    (0x5b12, 65, 65, true), (0x4d04, 80, 66, false), (0x412c, 81, 67, false), (0x37d8, 82, 68, false),
    (0x2fe8, 83, 69, false), (0x293c, 84, 70, false), (0x2379, 86, 71, false), (0x1edf, 87, 72, false),
    (0x1aa9, 87, 73, false), (0x174e, 72, 74, false), (0x1424, 72, 75, false), (0x119c, 74, 76, false),
    (0x0f6b, 74, 77, false), (0x0d51, 75, 78, false), (0x0bb6, 77, 79, false), (0x0a40, 77, 48, false),
    (0x5832, 80, 81, true), (0x4d1c, 88, 82, false), (0x438e, 89, 83, false), (0x3bdd, 90, 84, false),
    (0x34ee, 91, 85, false), (0x2eae, 92, 86, false), (0x299a, 93, 87, false), (0x2516, 86, 71, false),
    (0x5570, 88, 89, true), (0x4ca9, 95, 90, false), (0x44d9, 96, 91, false), (0x3e22, 97, 92, false),
    (0x3824, 99, 93, false), (0x32b4, 99, 94, false), (0x2e17, 93, 86, false), (0x56a8, 95, 96, true),
    (0x4f46, 101, 97, false), (0x47e5, 102, 98, false), (0x41cf, 103, 99, false), (0x3c3d, 104, 100, false),
    (0x375e, 99, 93, false), (0x5231, 105, 102, false), (0x4c0f, 106, 103, false), (0x4639, 107, 104, false),
    (0x415e, 103, 99, false), (0x5627, 105, 106, true), (0x50e7, 108, 107, false), (0x4b85, 109, 103, false),
    (0x5597, 110, 109, false), (0x504f, 111, 107, false), (0x5a10, 110, 111, true), (0x5522, 112, 109, false),
    (0x59eb, 112, 111, true),
];

/// The interval is doubled until it is at least this long.
const MIN_INTERVAL: u32 = 0x8000;

/// Where the bins for the number of bits in a magnitude start (tables F.4 and F.5).
const DC_MAGNITUDE_BINS: usize = 20;
const LOW_AC_MAGNITUDE_BINS: usize = 189;
const HIGH_AC_MAGNITUDE_BINS: usize = 217;

/// The bin for a magnitude's lower bits is this far after the bin that ended the count of its bits.
const LOWER_BITS_OFFSET: usize = 14;

/// The thresholds by which decisions are sorted into bins, for each slot (section B.2.4.3).
pub(super) struct Conditioning {
    /// The logarithms of the bounds of a DC difference that counts as small.
    dc_bounds: [[u8; 2]; 4],
    /// The zigzag index of the last AC coefficient that counts as a low frequency.
    last_low_frequency: [u8; 4],
}

impl Default for Conditioning {
    fn default() -> Conditioning {
        Conditioning { dc_bounds: [[0, 1]; 4], last_low_frequency: [5; 4] }
    }
}

impl Conditioning {
    pub(super) fn read(&mut self, mut segment: Input<'_>) -> Result<(), Fault> {
        while !segment.0.is_empty() {
            let [class, slot] = segment.nibbles()?;
            if class == 0 {
                let [upper, lower] = segment.nibbles()?;
                self.dc_bounds[table_slot(slot)?] = [lower, upper];
            } else {
                self.last_low_frequency[table_slot(slot)?] = segment.byte()?;
            }
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Default)]
struct Bin {
    /// An index of [`STATES`].
    state: u8,
    more_probable: bool,
}

/// The decoder of binary decisions (section D.2).
struct Decisions {
    data: Vec<u8>,
    bits_read: usize,
    /// The length of the interval, which the standard calls A.
    interval: u32,
    /// How far into the interval the fraction lies, which the standard calls Cx. It is less than `interval`.
    offset: u32,
}

impl Decisions {
    fn new(data: Vec<u8>) -> Decisions {
        let mut decisions = Decisions { data, bits_read: 0, interval: 1, offset: 0 };
        (0..16).for_each(|_| decisions.double());
        decisions
    }

    /// Takes in one more bit of the fraction. An encoder leaves out the zeros at its end.
    fn double(&mut self) {
        let byte = self.data.get(self.bits_read / 8).copied().unwrap_or(0);
        let bit = byte >> (7 - self.bits_read % 8) & 1;
        self.bits_read += 1;
        self.interval <<= 1;
        self.offset = self.offset << 1 | u32::from(bit);
    }

    fn decide(&mut self, bin: &mut Bin) -> bool {
        let (upper_part, after_less_probable, after_more_probable, swaps) = STATES[usize::from(bin.state)];
        let upper_part = u32::from(upper_part);
        let lower_part = self.interval - upper_part;
        let is_in_lower_part = self.offset < lower_part;
        if is_in_lower_part {
            self.interval = lower_part;
        } else {
            self.offset -= lower_part;
            self.interval = upper_part;
        }
        // The longer part stands for the more probable symbol.
        let is_more_probable = is_in_lower_part == (lower_part >= upper_part);
        let decision = bin.more_probable == is_more_probable;
        if self.interval < MIN_INTERVAL {
            bin.state = if is_more_probable { after_more_probable } else { after_less_probable };
            bin.more_probable ^= swaps && !is_more_probable;
        }
        while self.interval < MIN_INTERVAL {
            self.double();
        }
        decision
    }

    /// Reads a decision whose symbols are always equally likely.
    fn decide_evenly(&mut self) -> bool {
        self.decide(&mut Bin::default())
    }

    /// Reads a number whose highest bit is `top_bit` or above: first which bit that is, and then the lower ones.
    fn magnitude(&mut self, bins: &mut [Bin], mut top_bit: i16) -> Result<i16, Fault> {
        let mut bin = 0;
        while self.decide(&mut bins[bin]) {
            top_bit = top_bit.checked_mul(2).ok_or_else(corrupt_scan)?;
            bin += 1;
        }
        let bin = &mut bins[bin + LOWER_BITS_OFFSET];
        Ok((0..top_bit.ilog2()).fold(1, |bits, _| bits << 1 | i16::from(self.decide(bin))))
    }
}

pub(super) struct Decoder<'a> {
    conditioning: &'a Conditioning,
    decisions: Decisions,
    is_terminated: bool,
    dc_bins: [[Bin; 49]; 4],
    /// For each slot, three bins for each coefficient: end of block, not zero, and larger. Those for magnitudes follow.
    ac_bins: [[Bin; 245]; 4],
    /// For each component, the first of the four bins that the size and sign of its last DC difference select.
    dc_contexts: [usize; 4],
}

impl<'a> Decoder<'a> {
    pub(super) fn new(interval: Interval, conditioning: &'a Conditioning) -> Decoder<'a> {
        Decoder {
            conditioning,
            decisions: Decisions::new(interval.data),
            is_terminated: interval.is_terminated,
            dc_bins: [[Bin::default(); 49]; 4],
            ac_bins: [[Bin::default(); 245]; 4],
            dc_contexts: [0; 4],
        }
    }

    fn decide_ac(&mut self, member: Member, index: usize, question: AcQuestion) -> bool {
        self.decisions.decide(&mut self.ac_bins[member.ac_slot][3 * (index - 1) + question as usize])
    }

    /// Reads the sign and magnitude of an AC coefficient that is not zero.
    fn ac_value(&mut self, member: Member, index: usize) -> Result<i16, Fault> {
        let is_negative = self.decisions.decide_evenly();
        let magnitude_less_one = if !self.decide_ac(member, index, AcQuestion::Larger) {
            0
        } else if !self.decide_ac(member, index, AcQuestion::Larger) {
            1
        } else {
            let is_low = index <= self.conditioning.last_low_frequency[member.ac_slot].into();
            let first_bin = if is_low { LOW_AC_MAGNITUDE_BINS } else { HIGH_AC_MAGNITUDE_BINS };
            self.decisions.magnitude(&mut self.ac_bins[member.ac_slot][first_bin..], 2)?
        };
        Ok(nonzero_value(is_negative, magnitude_less_one))
    }
}

/// The decisions that have a bin for each AC coefficient, in the order of those bins.
#[derive(Clone, Copy)]
enum AcQuestion {
    EndOfBlock,
    Nonzero,
    Larger,
}

impl EntropyDecoder for Decoder<'_> {
    fn dc_difference(&mut self, member: Member) -> Result<i16, Fault> {
        let bins = &mut self.dc_bins[member.dc_slot];
        let context = std::mem::take(&mut self.dc_contexts[member.component]);
        if !self.decisions.decide(&mut bins[context]) {
            return Ok(0);
        }
        let is_negative = self.decisions.decide(&mut bins[context + 1]);
        let is_over_one = self.decisions.decide(&mut bins[context + 2 + usize::from(is_negative)]);
        let magnitude_less_one =
            if is_over_one { self.decisions.magnitude(&mut bins[DC_MAGNITUDE_BINS..], 1)? } else { 0 };

        // Section F.1.4.4.1.2: the next block's bins depend on whether this difference is near zero, small or large.
        let [lower, upper] = self.conditioning.dc_bounds[member.dc_slot];
        let magnitude = i32::from(magnitude_less_one) + 1;
        if magnitude > (1 << lower) / 2 {
            let first_context = if magnitude > 1 << upper { 12 } else { 4 };
            self.dc_contexts[member.component] = first_context + 4 * usize::from(is_negative);
        }
        Ok(nonzero_value(is_negative, magnitude_less_one))
    }

    fn dc_bit(&mut self) -> bool {
        self.decisions.decide_evenly()
    }

    fn read_ac(&mut self, member: Member, band: Band, block: &mut Block) -> Result<(), Fault> {
        let mut start = band.first;
        while start <= band.last && !self.decide_ac(member, start, AcQuestion::EndOfBlock) {
            let index = (start..=band.last)
                .find(|&index| self.decide_ac(member, index, AcQuestion::Nonzero))
                .ok_or_else(corrupt_scan)?;
            block[index] = self.ac_value(member, index)? << band.lowest_bit;
            start = index + 1;
        }
        Ok(())
    }

    fn refine_ac(&mut self, member: Member, band: Band, block: &mut Block) -> Result<(), Fault> {
        // The block cannot end before the last coefficient that earlier scans gave.
        let last_known = (1..=band.last).rfind(|&index| block[index] != 0).unwrap_or(0);
        let mut start = band.first;
        while start <= band.last && !(start > last_known && self.decide_ac(member, start, AcQuestion::EndOfBlock)) {
            let index = (start..=band.last)
                .find(|&index| block[index] != 0 || self.decide_ac(member, index, AcQuestion::Nonzero))
                .ok_or_else(corrupt_scan)?;
            if block[index] == 0 {
                block[index] = band.step(self.decisions.decide_evenly());
            } else if self.decide_ac(member, index, AcQuestion::Larger) {
                band.grow(&mut block[index]);
            }
            start = index + 1;
        }
        Ok(())
    }

    fn has_overrun(&self) -> bool {
        !self.is_terminated && self.decisions.bits_read > 8 * self.decisions.data.len()
    }
}

fn nonzero_value(is_negative: bool, magnitude_less_one: i16) -> i16 {
    if is_negative { -1 - magnitude_less_one } else { magnitude_less_one.wrapping_add(1) }
}
