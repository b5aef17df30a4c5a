//! The fourteen modes of BC6H, each of which scatters the bits of its endpoints over the block in its own way.

use crate::bits::{BitReader, BitWriter};

/// The red, green and blue of up to four endpoints, as the block stores them. Each subset has two in a row.
pub(super) type StoredEndpoints = [[u32; 3]; 4];

/// The layout of a block.
pub(super) struct Mode {
    /// The block's first five bits, or its first two if they are less than 2.
    number: u32,
    pub(super) subsets: usize,
    /// The precision of each channel of an endpoint.
    pub(super) endpoint_bits: u32,
    /// The widths of red, green and blue in the later endpoints, if they are stored as differences from the first.
    pub(super) delta_bits: Option<[u32; 3]>,
    /// What follows the mode's number, in the order of the block's bits.
    fields: &'static [Field],
}

impl Mode {
    /// Finds a mode by its number, unless that number is reserved.
    pub(super) fn numbered(number: u32) -> Option<&'static Self> {
        MODES.iter().find(|mode| mode.number == number)
    }

    pub(super) fn index_bits(&self) -> u32 {
        if self.subsets == 1 { 4 } else { 3 }
    }

    pub(super) fn read_endpoints(&self, reader: &mut BitReader) -> StoredEndpoints {
        let mut endpoints = [[0; 3]; 4];
        for field in self.fields {
            endpoints[field.endpoint][field.channel] |= field.reorder(reader.read(field.width)) << field.low_bit;
        }
        endpoints
    }

    pub(super) fn write_endpoints(&self, endpoints: StoredEndpoints, writer: &mut BitWriter) {
        for field in self.fields {
            writer.write(field.reorder(endpoints[field.endpoint][field.channel] >> field.low_bit), field.width);
        }
    }
}

/// A run of bits of one channel of one endpoint.
struct Field {
    endpoint: usize,
    channel: usize,
    low_bit: u32,
    width: u32,
    /// Whether the block has the run's highest bit first.
    is_reversed: bool,
}

impl Field {
    /// Describes bits `last` to `first` of a channel, of which `first` comes first in the block.
    const fn new(endpoint: usize, channel: usize, last: u32, first: u32) -> Self {
        let is_reversed = last < first;
        let low_bit = if is_reversed { last } else { first };
        Self { endpoint, channel, low_bit, width: last.abs_diff(first) + 1, is_reversed }
    }

    /// Turns the run from the block's order into the channel's, or back.
    fn reorder(&self, run: u32) -> u32 {
        if self.is_reversed { run.reverse_bits() >> (32 - self.width) } else { run }
    }
}

const fn r(endpoint: usize, last: u32, first: u32) -> Field {
    Field::new(endpoint, 0, last, first)
}

const fn g(endpoint: usize, last: u32, first: u32) -> Field {
    Field::new(endpoint, 1, last, first)
}

const fn b(endpoint: usize, last: u32, first: u32) -> Field {
    Field::new(endpoint, 2, last, first)
}

/// The specification's table of block descriptions. `g(2, 3, 0)` is bits 3 to 0 of the green of endpoint 2.
#[rustfmt::skip]
static MODES: [Mode; 14] = [
    Mode {
        number: 0, subsets: 2, endpoint_bits: 10, delta_bits: Some([5, 5, 5]),
        fields: &[
            g(2, 4, 4), b(2, 4, 4), b(3, 4, 4), r(0, 9, 0), g(0, 9, 0), b(0, 9, 0), r(1, 4, 0), g(3, 4, 4),
            g(2, 3, 0), g(1, 4, 0), b(3, 0, 0), g(3, 3, 0), b(1, 4, 0), b(3, 1, 1), b(2, 3, 0), r(2, 4, 0),
            b(3, 2, 2), r(3, 4, 0), b(3, 3, 3),
        ],
    },
    Mode {
        number: 1, subsets: 2, endpoint_bits: 7, delta_bits: Some([6, 6, 6]),
        fields: &[
            g(2, 5, 5), g(3, 4, 4), g(3, 5, 5), r(0, 6, 0), b(3, 0, 0), b(3, 1, 1), b(2, 4, 4), g(0, 6, 0),
            b(2, 5, 5), b(3, 2, 2), g(2, 4, 4), b(0, 6, 0), b(3, 3, 3), b(3, 5, 5), b(3, 4, 4), r(1, 5, 0),
            g(2, 3, 0), g(1, 5, 0), g(3, 3, 0), b(1, 5, 0), b(2, 3, 0), r(2, 5, 0), r(3, 5, 0),
        ],
    },
    Mode {
        number: 2, subsets: 2, endpoint_bits: 11, delta_bits: Some([5, 4, 4]),
        fields: &[
            r(0, 9, 0), g(0, 9, 0), b(0, 9, 0), r(1, 4, 0), r(0, 10, 10), g(2, 3, 0), g(1, 3, 0), g(0, 10, 10),
            b(3, 0, 0), g(3, 3, 0), b(1, 3, 0), b(0, 10, 10), b(3, 1, 1), b(2, 3, 0), r(2, 4, 0), b(3, 2, 2),
            r(3, 4, 0), b(3, 3, 3),
        ],
    },
    Mode {
        number: 6, subsets: 2, endpoint_bits: 11, delta_bits: Some([4, 5, 4]),
        fields: &[
            r(0, 9, 0), g(0, 9, 0), b(0, 9, 0), r(1, 3, 0), r(0, 10, 10), g(3, 4, 4), g(2, 3, 0), g(1, 4, 0),
            g(0, 10, 10), g(3, 3, 0), b(1, 3, 0), b(0, 10, 10), b(3, 1, 1), b(2, 3, 0), r(2, 3, 0), b(3, 0, 0),
            b(3, 2, 2), r(3, 3, 0), g(2, 4, 4), b(3, 3, 3),
        ],
    },
    Mode {
        number: 10, subsets: 2, endpoint_bits: 11, delta_bits: Some([4, 4, 5]),
        fields: &[
            r(0, 9, 0), g(0, 9, 0), b(0, 9, 0), r(1, 3, 0), r(0, 10, 10), b(2, 4, 4), g(2, 3, 0), g(1, 3, 0),
            g(0, 10, 10), b(3, 0, 0), g(3, 3, 0), b(1, 4, 0), b(0, 10, 10), b(2, 3, 0), r(2, 3, 0), b(3, 1, 1),
            b(3, 2, 2), r(3, 3, 0), b(3, 4, 4), b(3, 3, 3),
        ],
    },
    Mode {
        number: 14, subsets: 2, endpoint_bits: 9, delta_bits: Some([5, 5, 5]),
        fields: &[
            r(0, 8, 0), b(2, 4, 4), g(0, 8, 0), g(2, 4, 4), b(0, 8, 0), b(3, 4, 4), r(1, 4, 0), g(3, 4, 4),
            g(2, 3, 0), g(1, 4, 0), b(3, 0, 0), g(3, 3, 0), b(1, 4, 0), b(3, 1, 1), b(2, 3, 0), r(2, 4, 0),
            b(3, 2, 2), r(3, 4, 0), b(3, 3, 3),
        ],
    },
    Mode {
        number: 18, subsets: 2, endpoint_bits: 8, delta_bits: Some([6, 5, 5]),
        fields: &[
            r(0, 7, 0), g(3, 4, 4), b(2, 4, 4), g(0, 7, 0), b(3, 2, 2), g(2, 4, 4), b(0, 7, 0), b(3, 3, 3),
            b(3, 4, 4), r(1, 5, 0), g(2, 3, 0), g(1, 4, 0), b(3, 0, 0), g(3, 3, 0), b(1, 4, 0), b(3, 1, 1),
            b(2, 3, 0), r(2, 5, 0), r(3, 5, 0),
        ],
    },
    Mode {
        number: 22, subsets: 2, endpoint_bits: 8, delta_bits: Some([5, 6, 5]),
        fields: &[
            r(0, 7, 0), b(3, 0, 0), b(2, 4, 4), g(0, 7, 0), g(2, 5, 5), g(2, 4, 4), b(0, 7, 0), g(3, 5, 5),
            b(3, 4, 4), r(1, 4, 0), g(3, 4, 4), g(2, 3, 0), g(1, 5, 0), g(3, 3, 0), b(1, 4, 0), b(3, 1, 1),
            b(2, 3, 0), r(2, 4, 0), b(3, 2, 2), r(3, 4, 0), b(3, 3, 3),
        ],
    },
    Mode {
        number: 26, subsets: 2, endpoint_bits: 8, delta_bits: Some([5, 5, 6]),
        fields: &[
            r(0, 7, 0), b(3, 1, 1), b(2, 4, 4), g(0, 7, 0), b(2, 5, 5), g(2, 4, 4), b(0, 7, 0), b(3, 5, 5),
            b(3, 4, 4), r(1, 4, 0), g(3, 4, 4), g(2, 3, 0), g(1, 4, 0), b(3, 0, 0), g(3, 3, 0), b(1, 5, 0),
            b(2, 3, 0), r(2, 4, 0), b(3, 2, 2), r(3, 4, 0), b(3, 3, 3),
        ],
    },
    Mode {
        number: 30, subsets: 2, endpoint_bits: 6, delta_bits: None,
        fields: &[
            r(0, 5, 0), g(3, 4, 4), b(3, 0, 0), b(3, 1, 1), b(2, 4, 4), g(0, 5, 0), g(2, 5, 5), b(2, 5, 5),
            b(3, 2, 2), g(2, 4, 4), b(0, 5, 0), g(3, 5, 5), b(3, 3, 3), b(3, 5, 5), b(3, 4, 4), r(1, 5, 0),
            g(2, 3, 0), g(1, 5, 0), g(3, 3, 0), b(1, 5, 0), b(2, 3, 0), r(2, 5, 0), r(3, 5, 0),
        ],
    },
    Mode {
        number: 3, subsets: 1, endpoint_bits: 10, delta_bits: None,
        fields: &[
            r(0, 9, 0), g(0, 9, 0), b(0, 9, 0), r(1, 9, 0), g(1, 9, 0), b(1, 9, 0),
        ],
    },
    Mode {
        number: 7, subsets: 1, endpoint_bits: 11, delta_bits: Some([9, 9, 9]),
        fields: &[
            r(0, 9, 0), g(0, 9, 0), b(0, 9, 0), r(1, 8, 0), r(0, 10, 10), g(1, 8, 0), g(0, 10, 10), b(1, 8, 0),
            b(0, 10, 10),
        ],
    },
    Mode {
        number: 11, subsets: 1, endpoint_bits: 12, delta_bits: Some([8, 8, 8]),
        fields: &[
            r(0, 9, 0), g(0, 9, 0), b(0, 9, 0), r(1, 7, 0), r(0, 10, 11), g(1, 7, 0), g(0, 10, 11), b(1, 7, 0),
            b(0, 10, 11),
        ],
    },
    Mode {
        number: 15, subsets: 1, endpoint_bits: 16, delta_bits: Some([4, 4, 4]),
        fields: &[
            r(0, 9, 0), g(0, 9, 0), b(0, 9, 0), r(1, 3, 0), r(0, 10, 15), g(1, 3, 0), g(0, 10, 15), b(1, 3, 0),
            b(0, 10, 15),
        ],
    },
];
