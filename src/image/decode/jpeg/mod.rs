//! Reads 8-bit JPEG files, as ITU-T T.81 defines them: sequential or progressive, with Huffman or arithmetic coding,
//! and with any sampling factors and division into scans. Section numbers in this folder are those of T.81.
//!
//! A file is a list of *segments*, each after a two-byte *marker*. The *frame* header gives the size and the
//! components. Each *scan* then codes some of the coefficients of some components' 8x8 blocks. Once all scans are
//! read, [`samples`] turns the coefficients into pixels.
//!
//! The standard leaves rounding to the decoder, and goldens depend on it. That is one reason why this is not a crate's
//! job. The other is that the usual crates misread or refuse some of what `cjpeg` writes.

mod arithmetic;
mod frame;
mod huffman;
mod samples;
mod scan;

use image::metadata::Orientation;

use super::{Decoded, Fault};
use crate::image::{Image, Pixels};
use frame::{Coding, Frame, Process, QuantizationTable};
use samples::{ColorSpace, Edge};
use scan::Scan;

/// Each scan visits every block, however short it is, so a small file with many scans could take hours.
const MAX_SCANS: usize = 128;

/// The second bytes of the markers (table B.1).
mod marker {
    pub(super) const TEMPORARY: u8 = 0x01;
    pub(super) const BASELINE_FRAME: u8 = 0xc0;
    pub(super) const SEQUENTIAL_FRAME: u8 = 0xc1;
    pub(super) const PROGRESSIVE_FRAME: u8 = 0xc2;
    pub(super) const LOSSLESS_FRAME: u8 = 0xc3;
    pub(super) const HUFFMAN_TABLES: u8 = 0xc4;
    pub(super) const ARITHMETIC_SEQUENTIAL_FRAME: u8 = 0xc9;
    pub(super) const ARITHMETIC_PROGRESSIVE_FRAME: u8 = 0xca;
    pub(super) const ARITHMETIC_LOSSLESS_FRAME: u8 = 0xcb;
    pub(super) const ARITHMETIC_CONDITIONING: u8 = 0xcc;
    pub(super) const FIRST_RESTART: u8 = 0xd0;
    pub(super) const START_OF_IMAGE: u8 = 0xd8;
    pub(super) const END_OF_IMAGE: u8 = 0xd9;
    pub(super) const START_OF_SCAN: u8 = 0xda;
    pub(super) const QUANTIZATION_TABLES: u8 = 0xdb;
    pub(super) const RESTART_INTERVAL: u8 = 0xdd;
    pub(super) const HIERARCHICAL_PROGRESSION: u8 = 0xde;
    pub(super) const JFIF: u8 = 0xe0;
    pub(super) const EXIF: u8 = 0xe1;
    pub(super) const ADOBE: u8 = 0xee;
    pub(super) const JPEG_LS_FRAME: u8 = 0xf7;
}

pub(super) fn decode(bytes: &[u8]) -> Result<Decoded, Fault> {
    let mut decoder = Decoder::default();
    decoder.read_segments(&mut Input(bytes))?;
    let frame = decoder.frame.as_ref().ok_or_else(|| Fault::broken("it has no frame header"))?;
    let pixels = samples::pixels(frame, decoder.color_space(frame), decoder.edge(frame))?;
    let image = Image::new(frame.width as u32, frame.height as u32, Pixels::Bytes(pixels))?;
    Ok(Decoded { orientation: decoder.orientation, ..Decoded::from(image) })
}

/// What the segments so far have said.
#[derive(Default)]
struct Decoder {
    frame: Option<Frame>,
    quantization_tables: [Option<QuantizationTable>; 4],
    huffman_tables: huffman::Tables,
    conditioning: arithmetic::Conditioning,
    /// The number of minimum coded units between restart markers, or zero if there are no such markers.
    restart_interval: usize,
    scans_read: usize,
    is_jfif: bool,
    /// Adobe's code for the colour space: 0 is RGB or CMYK, 1 is YCbCr, and 2 is YCCK.
    adobe_transform: Option<u8>,
    orientation: Option<Orientation>,
}

impl Decoder {
    /// Stops at the last coefficient, so what follows may be missing or junk, as it often is in a webcam's frame.
    fn read_segments(&mut self, input: &mut Input<'_>) -> Result<(), Fault> {
        while !self.frame.as_ref().is_some_and(Frame::is_complete) {
            match input.next_marker()? {
                marker::END_OF_IMAGE => break,
                // These have no segment.
                marker::TEMPORARY | marker::FIRST_RESTART..=marker::START_OF_IMAGE => {}
                marker::START_OF_SCAN => self.read_scan(input)?,
                marker => self.read_segment(marker, input.segment()?)?,
            }
        }
        Ok(())
    }

    fn read_segment(&mut self, marker: u8, mut segment: Input<'_>) -> Result<(), Fault> {
        match marker {
            marker::BASELINE_FRAME | marker::SEQUENTIAL_FRAME => {
                self.read_frame(segment, Process::Sequential, Coding::Huffman)?;
            }
            marker::PROGRESSIVE_FRAME => self.read_frame(segment, Process::Progressive, Coding::Huffman)?,
            marker::ARITHMETIC_SEQUENTIAL_FRAME => self.read_frame(segment, Process::Sequential, Coding::Arithmetic)?,
            marker::ARITHMETIC_PROGRESSIVE_FRAME => {
                self.read_frame(segment, Process::Progressive, Coding::Arithmetic)?;
            }
            marker::LOSSLESS_FRAME | marker::ARITHMETIC_LOSSLESS_FRAME | marker::JPEG_LS_FRAME => {
                return Err(Fault::unsupported("lossless JPEG"));
            }
            marker::HIERARCHICAL_PROGRESSION => return Err(Fault::unsupported("hierarchical JPEG")),
            marker::QUANTIZATION_TABLES => self.read_quantization_tables(segment)?,
            marker::HUFFMAN_TABLES => self.huffman_tables.read(segment)?,
            marker::ARITHMETIC_CONDITIONING => self.conditioning.read(segment)?,
            marker::RESTART_INTERVAL => self.restart_interval = segment.short()?.into(),
            marker::JFIF => self.is_jfif |= segment.0.starts_with(b"JFIF\0"),
            marker::ADOBE if segment.0.starts_with(b"Adobe") => self.adobe_transform = segment.0.get(11).copied(),
            marker::EXIF if self.orientation.is_none() => {
                self.orientation = segment.0.strip_prefix(b"Exif\0\0").and_then(Orientation::from_exif_chunk);
            }
            _ => {}
        }
        Ok(())
    }

    fn read_frame(&mut self, segment: Input<'_>, process: Process, coding: Coding) -> Result<(), Fault> {
        if self.frame.is_some() {
            return Err(Fault::broken("it has two frame headers"));
        }
        self.frame = Some(Frame::read(segment, process, coding)?);
        Ok(())
    }

    /// Puts each table of the segment in its slot (section B.2.4.1).
    fn read_quantization_tables(&mut self, mut segment: Input<'_>) -> Result<(), Fault> {
        while !segment.0.is_empty() {
            let [precision, slot] = segment.nibbles()?;
            let mut table = [0; 64];
            for step in &mut table {
                *step = if precision == 0 { segment.byte()?.into() } else { segment.short()? };
            }
            self.quantization_tables[table_slot(slot)?] = Some(table);
        }
        Ok(())
    }

    fn read_scan(&mut self, input: &mut Input<'_>) -> Result<(), Fault> {
        self.scans_read += 1;
        if self.scans_read > MAX_SCANS {
            return Err(Fault::Unusable(format!("it is over the limit of {MAX_SCANS} scans")));
        }
        let frame = self.frame.as_mut().ok_or_else(|| Fault::broken("a scan comes before the frame header"))?;
        let scan = Scan::read_header(input.segment()?, frame, self.restart_interval)?;
        for member in &scan.members {
            // A later segment may put another table in the slot, for another component.
            let component = &mut frame.components[member.component];
            component.quantization = component.quantization.or(self.quantization_tables[component.quantization_slot]);
            if component.quantization.is_none() {
                return Err(Fault::broken("a quantization table is missing"));
            }
        }
        match frame.coding {
            Coding::Huffman => {
                self.huffman_tables.fill_in_defaults()?;
                scan.decode(frame, input, |data| huffman::Decoder::new(data, &self.huffman_tables))
            }
            Coding::Arithmetic => scan.decode(frame, input, |data| arithmetic::Decoder::new(data, &self.conditioning)),
        }
    }

    /// Goldens hold the edges of the layouts that version 0.1.0 could read. All others follow libjpeg.
    fn edge(&self, frame: &Frame) -> Edge {
        let [finest_horizontal, finest_vertical] = frame.finest_sampling;
        let was_readable = matches!(frame.coding, Coding::Huffman)
            && frame.components[0].sampling[0] == finest_horizontal
            && (frame.process == Process::Progressive || self.scans_read == 1 || finest_vertical == 1);
        if was_readable { Edge::OfBlocks } else { Edge::OfImage }
    }

    /// T.81 has no colour spaces. These are the conventions of JFIF and of Adobe, in libjpeg's order.
    fn color_space(&self, frame: &Frame) -> ColorSpace {
        let is_named_rgb = frame.components.iter().map(|component| component.id).eq(*b"RGB");
        match (frame.components.len(), self.adobe_transform) {
            (1, _) => ColorSpace::Grey,
            (3, _) if self.is_jfif => ColorSpace::YCbCr,
            (3, Some(0)) => ColorSpace::Rgb,
            (3, None) if is_named_rgb => ColorSpace::Rgb,
            (3, _) => ColorSpace::YCbCr,
            (_, None | Some(0)) => ColorSpace::Cmyk,
            _ => ColorSpace::Ycck,
        }
    }
}

/// Checks the number of a slot, of which each kind of table has four.
fn table_slot(number: u8) -> Result<usize, Fault> {
    if number < 4 { Ok(number.into()) } else { Err(Fault::broken(format_args!("there can be no table {number}"))) }
}

fn cut_short() -> Fault {
    Fault::broken("it is cut short")
}

fn corrupt_scan() -> Fault {
    Fault::broken("the data of a scan is corrupt")
}

/// The unread bytes of the file, or of one segment.
struct Input<'a>(&'a [u8]);

impl<'a> Input<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [u8], Fault> {
        self.0.split_off(..count).ok_or_else(cut_short)
    }

    fn byte(&mut self) -> Result<u8, Fault> {
        Ok(self.take(1)?[0])
    }

    fn short(&mut self) -> Result<u16, Fault> {
        Ok(u16::from_be_bytes([self.byte()?, self.byte()?]))
    }

    /// Reads the upper and the lower four bits of a byte.
    fn nibbles(&mut self) -> Result<[u8; 2], Fault> {
        self.byte().map(|byte| [byte >> 4, byte & 15])
    }

    /// Skips whatever comes before the next marker, and gives its second byte.
    fn next_marker(&mut self) -> Result<u8, Fault> {
        let start = self.0.windows(2).position(|pair| matches!(pair, [0xff, 0x01..=0xfe])).ok_or_else(cut_short)?;
        self.take(start + 1)?;
        self.byte()
    }

    /// Reads a segment, which starts with a length that counts its own two bytes.
    fn segment(&mut self) -> Result<Input<'a>, Fault> {
        let length = self.short()?.saturating_sub(2);
        self.take(length.into()).map(Input)
    }

    /// Reads coded data up to the next marker or the end, without the zero that is stuffed in after each 0xff.
    fn entropy_coded_data(&mut self) -> Vec<u8> {
        let mut data = Vec::new();
        loop {
            let plain_length = self.0.iter().position(|&byte| byte == 0xff).unwrap_or(self.0.len());
            let (plain, rest) = self.0.split_at(plain_length);
            data.extend_from_slice(plain);
            self.0 = rest;
            match rest {
                [0xff, 0, after @ ..] => {
                    data.push(0xff);
                    self.0 = after;
                }
                [0xff, 0xff, ..] => self.0 = &rest[1..],
                _ => return data,
            }
        }
    }
}
