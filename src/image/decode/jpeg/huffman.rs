//! Huffman decoding of coefficients (sections F.2.2 and G.2).
//!
//! A symbol gives a number of zero coefficients to skip, and the number of bits in the next coefficient. Those bits
//! follow the symbol's code. So the symbol 0x23 and then the bits `010` stand for 0, 0, -5.

use super::frame::Block;
use super::scan::{Band, EntropyDecoder, Interval, Member};
use super::{Fault, Input, corrupt_scan, table_slot};

/// Tables K.3 to K.6, as a segment would define them. Motion JPEG leaves them out of its frames.
const DEFAULT_TABLES: &[u8] = &[
    0x00, 0x00, 0x01, 0x05, 0x01, 0x01, 0x01, 0x01, 0x01, 0x01, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x01,
    0x02, 0x03, 0x04, 0x05, 0x06, 0x07, 0x08, 0x09, 0x0a, 0x0b, 0x10, 0x00, 0x02, 0x01, 0x03, 0x03, 0x02, 0x04, 0x03,
    0x05, 0x05, 0x04, 0x04, 0x00, 0x00, 0x01, 0x7d, 0x01, 0x02, 0x03, 0x00, 0x04, 0x11, 0x05, 0x12, 0x21, 0x31, 0x41,
    0x06, 0x13, 0x51, 0x61, 0x07, 0x22, 0x71, 0x14, 0x32, 0x81, 0x91, 0xa1, 0x08, 0x23, 0x42, 0xb1, 0xc1, 0x15, 0x52,
    0xd1, 0xf0, 0x24, 0x33, 0x62, 0x72, 0x82, 0x09, 0x0a, 0x16, 0x17, 0x18, 0x19, 0x1a, 0x25, 0x26, 0x27, 0x28, 0x29,
    0x2a, 0x34, 0x35, 0x36, 0x37, 0x38, 0x39, 0x3a, 0x43, 0x44, 0x45, 0x46, 0x47, 0x48, 0x49, 0x4a, 0x53, 0x54, 0x55,
    0x56, 0x57, 0x58, 0x59, 0x5a, 0x63, 0x64, 0x65, 0x66, 0x67, 0x68, 0x69, 0x6a, 0x73, 0x74, 0x75, 0x76, 0x77, 0x78,
    0x79, 0x7a, 0x83, 0x84, 0x85, 0x86, 0x87, 0x88, 0x89, 0x8a, 0x92, 0x93, 0x94, 0x95, 0x96, 0x97, 0x98, 0x99, 0x9a,
    0xa2, 0xa3, 0xa4, 0xa5, 0xa6, 0xa7, 0xa8, 0xa9, 0xaa, 0xb2, 0xb3, 0xb4, 0xb5, 0xb6, 0xb7, 0xb8, 0xb9, 0xba, 0xc2,
    0xc3, 0xc4, 0xc5, 0xc6, 0xc7, 0xc8, 0xc9, 0xca, 0xd2, 0xd3, 0xd4, 0xd5, 0xd6, 0xd7, 0xd8, 0xd9, 0xda, 0xe1, 0xe2,
    0xe3, 0xe4, 0xe5, 0xe6, 0xe7, 0xe8, 0xe9, 0xea, 0xf1, 0xf2, 0xf3, 0xf4, 0xf5, 0xf6, 0xf7, 0xf8, 0xf9, 0xfa, 0x01,
    0x00, 0x03, 0x01, 0x01, 0x01, 0x01, 0x01, 0x01, 0x01, 0x01, 0x01, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x01, 0x02,
    0x03, 0x04, 0x05, 0x06, 0x07, 0x08, 0x09, 0x0a, 0x0b, 0x11, 0x00, 0x02, 0x01, 0x02, 0x04, 0x04, 0x03, 0x04, 0x07,
    0x05, 0x04, 0x04, 0x00, 0x01, 0x02, 0x77, 0x00, 0x01, 0x02, 0x03, 0x11, 0x04, 0x05, 0x21, 0x31, 0x06, 0x12, 0x41,
    0x51, 0x07, 0x61, 0x71, 0x13, 0x22, 0x32, 0x81, 0x08, 0x14, 0x42, 0x91, 0xa1, 0xb1, 0xc1, 0x09, 0x23, 0x33, 0x52,
    0xf0, 0x15, 0x62, 0x72, 0xd1, 0x0a, 0x16, 0x24, 0x34, 0xe1, 0x25, 0xf1, 0x17, 0x18, 0x19, 0x1a, 0x26, 0x27, 0x28,
    0x29, 0x2a, 0x35, 0x36, 0x37, 0x38, 0x39, 0x3a, 0x43, 0x44, 0x45, 0x46, 0x47, 0x48, 0x49, 0x4a, 0x53, 0x54, 0x55,
    0x56, 0x57, 0x58, 0x59, 0x5a, 0x63, 0x64, 0x65, 0x66, 0x67, 0x68, 0x69, 0x6a, 0x73, 0x74, 0x75, 0x76, 0x77, 0x78,
    0x79, 0x7a, 0x82, 0x83, 0x84, 0x85, 0x86, 0x87, 0x88, 0x89, 0x8a, 0x92, 0x93, 0x94, 0x95, 0x96, 0x97, 0x98, 0x99,
    0x9a, 0xa2, 0xa3, 0xa4, 0xa5, 0xa6, 0xa7, 0xa8, 0xa9, 0xaa, 0xb2, 0xb3, 0xb4, 0xb5, 0xb6, 0xb7, 0xb8, 0xb9, 0xba,
    0xc2, 0xc3, 0xc4, 0xc5, 0xc6, 0xc7, 0xc8, 0xc9, 0xca, 0xd2, 0xd3, 0xd4, 0xd5, 0xd6, 0xd7, 0xd8, 0xd9, 0xda, 0xe2,
    0xe3, 0xe4, 0xe5, 0xe6, 0xe7, 0xe8, 0xe9, 0xea, 0xf2, 0xf3, 0xf4, 0xf5, 0xf6, 0xf7, 0xf8, 0xf9, 0xfa,
];

/// Codes of up to this many bits are decoded by one look in a list.
const SHORT_CODE_BITS: u32 = 9;

/// The tables that have been defined, by slot.
#[derive(Default)]
pub(super) struct Tables {
    dc: [Option<Table>; 4],
    ac: [Option<Table>; 4],
}

impl Tables {
    /// Puts each table of a segment in its slot (section B.2.4.2).
    pub(super) fn read(&mut self, mut segment: Input<'_>) -> Result<(), Fault> {
        while !segment.0.is_empty() {
            let slot = self.read_slot(&mut segment)?;
            *slot = Some(Table::read(&mut segment)?);
        }
        Ok(())
    }

    /// Puts the default tables in those of their slots that are empty.
    pub(super) fn fill_in_defaults(&mut self) -> Result<(), Fault> {
        let mut segment = Input(DEFAULT_TABLES);
        while !segment.0.is_empty() {
            let slot = self.read_slot(&mut segment)?;
            slot.get_or_insert(Table::read(&mut segment)?);
        }
        Ok(())
    }

    fn read_slot(&mut self, segment: &mut Input<'_>) -> Result<&mut Option<Table>, Fault> {
        let [class, slot] = segment.nibbles()?;
        let tables = if class == 0 { &mut self.dc } else { &mut self.ac };
        Ok(&mut tables[table_slot(slot)?])
    }
}

#[derive(Clone, Copy)]
struct Code {
    /// The code's bits, at the top of 16.
    bits: u16,
    length: u8,
    symbol: u8,
}

struct Table {
    /// The codes, in rising order of their bits. They leave no gaps, but for the bits after the last.
    codes: Vec<Code>,
    /// For each value of the next [`SHORT_CODE_BITS`] bits, the short code that they start with.
    short_codes: Vec<Option<Code>>,
}

impl Table {
    /// Reads the number of codes of each length, and then their symbols. Codes count up from zero (annex C).
    fn read(segment: &mut Input<'_>) -> Result<Table, Fault> {
        let mut table = Table { codes: Vec::new(), short_codes: Vec::new() };
        let mut next_bits = 0u32;
        for (length, &count) in (1..=16u8).zip(segment.take(16)?) {
            for &symbol in segment.take(count.into())? {
                let bits = u16::try_from(next_bits).map_err(|_| Fault::broken("a Huffman table is not valid"))?;
                let code = Code { bits, length, symbol };
                next_bits += 1 << (16 - length);
                table.codes.push(code);
                if u32::from(length) <= SHORT_CODE_BITS {
                    table.short_codes.resize(next_bits as usize >> (16 - SHORT_CODE_BITS), Some(code));
                }
            }
        }
        table.short_codes.resize(1 << SHORT_CODE_BITS, None);
        Ok(table)
    }

    /// The code that these bits start with.
    fn find(&self, bits: u16) -> Option<Code> {
        self.short_codes[usize::from(bits >> (16 - SHORT_CODE_BITS))].or_else(|| {
            let code = *self.codes[..self.codes.partition_point(|code| code.bits <= bits)].last()?;
            ((code.bits ^ bits) >> (16 - code.length) == 0).then_some(code)
        })
    }
}

pub(super) struct Decoder<'a> {
    tables: &'a Tables,
    data: Vec<u8>,
    bits_read: usize,
    /// How many blocks, counting the current one, have no further new coefficient in the band.
    end_of_band_run: u16,
}

impl<'a> Decoder<'a> {
    pub(super) fn new(interval: Interval, tables: &'a Tables) -> Decoder<'a> {
        Decoder { tables, data: interval.data, bits_read: 0, end_of_band_run: 0 }
    }

    /// The next 16 bits, with zeros after the end of the data.
    fn peek(&self) -> u16 {
        let start = self.bits_read / 8;
        let word = match self.data.get(start..).and_then(<[u8]>::first_chunk) {
            Some(&bytes) => bytes,
            None => std::array::from_fn(|offset| self.data.get(start + offset).copied().unwrap_or(0)),
        };
        (u32::from_be_bytes(word) << (self.bits_read % 8) >> 16) as u16
    }

    /// Reads up to 15 bits.
    fn bits(&mut self, count: u8) -> u16 {
        let bits = u32::from(self.peek()) >> (16 - count);
        self.bits_read += usize::from(count);
        bits as u16
    }

    fn bit(&mut self) -> bool {
        self.bits(1) == 1
    }

    /// Reads a number whose magnitude has so many bits. One that starts with a zero is negative (figure F.12).
    fn signed(&mut self, size: u8) -> i16 {
        let bits = i32::from(self.bits(size));
        let range = 1 << size;
        (if bits < range / 2 { bits - range + 1 } else { bits }) as i16
    }

    /// Reads a symbol, and gives its two halves: a run of zeros, and the size of the number after them.
    fn run_and_size(&mut self, table: Option<&Table>) -> Result<[u8; 2], Fault> {
        let table = table.ok_or_else(|| Fault::broken("a Huffman table is missing"))?;
        let code = table.find(self.peek()).ok_or_else(corrupt_scan)?;
        self.bits_read += usize::from(code.length);
        Ok([code.symbol >> 4, code.symbol & 15])
    }

    /// Reads the length of a run of blocks whose bands end, given its logarithm.
    fn start_end_of_band_run(&mut self, logarithm: u8) {
        self.end_of_band_run = (1 << logarithm) + self.bits(logarithm);
    }

    /// Passes over so many zero coefficients from `start` on, and gives the index of the zero after them, if the band
    /// has one. Each other coefficient on the way gets its correction bit.
    fn skip_zeros(&mut self, mut zeros: u8, start: usize, band: Band, block: &mut Block) -> Option<usize> {
        for (index, coefficient) in block[..=band.last].iter_mut().enumerate().skip(start) {
            if *coefficient == 0 {
                if zeros == 0 {
                    return Some(index);
                }
                zeros -= 1;
            } else if self.bit() {
                band.grow(coefficient);
            }
        }
        None
    }
}

impl EntropyDecoder for Decoder<'_> {
    fn dc_difference(&mut self, member: Member) -> Result<i16, Fault> {
        match self.run_and_size(self.tables.dc[member.dc_slot].as_ref())? {
            [0, size] => Ok(self.signed(size)),
            _ => Err(corrupt_scan()),
        }
    }

    fn dc_bit(&mut self) -> bool {
        self.bit()
    }

    fn read_ac(&mut self, member: Member, band: Band, block: &mut Block) -> Result<(), Fault> {
        let table = self.tables.ac[member.ac_slot].as_ref();
        let mut index = band.first;
        while self.end_of_band_run == 0 && index <= band.last {
            match self.run_and_size(table)? {
                [15, 0] => index += 16,
                [logarithm, 0] => self.start_end_of_band_run(logarithm),
                [zeros, size] => {
                    index += usize::from(zeros);
                    *block.get_mut(index).ok_or_else(corrupt_scan)? = self.signed(size) << band.lowest_bit;
                    index += 1;
                }
            }
        }
        self.end_of_band_run = self.end_of_band_run.saturating_sub(1);
        Ok(())
    }

    /// Section G.1.2.3. Symbols place only the coefficients that have been zero so far.
    fn refine_ac(&mut self, member: Member, band: Band, block: &mut Block) -> Result<(), Fault> {
        let table = self.tables.ac[member.ac_slot].as_ref();
        let mut index = band.first;
        while self.end_of_band_run == 0 && index <= band.last {
            match self.run_and_size(table)? {
                [15, 0] => index = self.skip_zeros(15, index, band, block).unwrap_or(band.last) + 1,
                [logarithm, 0] => self.start_end_of_band_run(logarithm),
                [zeros, _] => {
                    let is_negative = !self.bit();
                    index = self.skip_zeros(zeros, index, band, block).ok_or_else(corrupt_scan)?;
                    block[index] = band.step(is_negative);
                    index += 1;
                }
            }
        }
        if self.end_of_band_run > 0 {
            self.skip_zeros(u8::MAX, index, band, block);
            self.end_of_band_run -= 1;
        }
        Ok(())
    }

    fn has_overrun(&self) -> bool {
        self.bits_read > 8 * self.data.len()
    }
}
