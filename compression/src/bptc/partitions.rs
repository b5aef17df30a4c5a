//! The ways in which a BPTC block is divided into subsets, each of which has its own endpoints.

/// A division of a block's texels into one, two or three subsets.
#[derive(Clone, Copy)]
pub(super) struct Partition {
    /// The subset of each texel, row by row.
    subsets: [u8; 16],
    /// A bit for each texel, set for the one texel of each subset whose index has an implied high bit of zero.
    anchors: u16,
}

impl Partition {
    /// The partition of a block that is not divided.
    pub(super) const WHOLE: Self = partition(b"0000 0000 0000 0000", []);

    /// Looks up a partition by the number that a block stores, which is below 64.
    pub(super) fn new(subset_count: usize, number: u32) -> Self {
        match subset_count {
            2 => TWO_SUBSETS[number as usize],
            3 => THREE_SUBSETS[number as usize],
            _ => Self::WHOLE,
        }
    }

    pub(super) fn subset_of(&self, texel: usize) -> usize {
        self.subsets[texel].into()
    }

    /// How many bits a texel's index takes in the block, where a whole index has `index_bits`.
    pub(super) fn stored_index_bits(&self, texel: usize, index_bits: u32) -> u32 {
        index_bits - u32::from(self.anchors >> texel & 1)
    }
}

/// Makes a partition from four rows of digits, and the anchor texels of all subsets but the first, whose anchor is 0.
const fn partition<const ANCHORS: usize>(rows: &[u8; 19], later_anchors: [usize; ANCHORS]) -> Partition {
    let mut subsets = [0; 16];
    let mut texel = 0;
    while texel < 16 {
        let spaces_before = texel / 4;
        subsets[texel] = rows[texel + spaces_before] - b'0';
        texel += 1;
    }
    let mut anchors = 1;
    let mut subset = 1;
    while subset <= ANCHORS {
        let anchor = later_anchors[subset - 1];
        assert!(subsets[anchor] as usize == subset, "an anchor lies in its own subset");
        anchors |= 1 << anchor;
        subset += 1;
    }
    Partition { subsets, anchors }
}

#[rustfmt::skip]
static TWO_SUBSETS: [Partition; 64] = [
    partition(b"0011 0011 0011 0011", [15]), partition(b"0001 0001 0001 0001", [15]),
    partition(b"0111 0111 0111 0111", [15]), partition(b"0001 0011 0011 0111", [15]),
    partition(b"0000 0001 0001 0011", [15]), partition(b"0011 0111 0111 1111", [15]),
    partition(b"0001 0011 0111 1111", [15]), partition(b"0000 0001 0011 0111", [15]),
    partition(b"0000 0000 0001 0011", [15]), partition(b"0011 0111 1111 1111", [15]),
    partition(b"0000 0001 0111 1111", [15]), partition(b"0000 0000 0001 0111", [15]),
    partition(b"0001 0111 1111 1111", [15]), partition(b"0000 0000 1111 1111", [15]),
    partition(b"0000 1111 1111 1111", [15]), partition(b"0000 0000 0000 1111", [15]),
    partition(b"0000 1000 1110 1111", [15]), partition(b"0111 0001 0000 0000", [2]),
    partition(b"0000 0000 1000 1110", [8]), partition(b"0111 0011 0001 0000", [2]),
    partition(b"0011 0001 0000 0000", [2]), partition(b"0000 1000 1100 1110", [8]),
    partition(b"0000 0000 1000 1100", [8]), partition(b"0111 0011 0011 0001", [15]),
    partition(b"0011 0001 0001 0000", [2]), partition(b"0000 1000 1000 1100", [8]),
    partition(b"0110 0110 0110 0110", [2]), partition(b"0011 0110 0110 1100", [2]),
    partition(b"0001 0111 1110 1000", [8]), partition(b"0000 1111 1111 0000", [8]),
    partition(b"0111 0001 1000 1110", [2]), partition(b"0011 1001 1001 1100", [2]),
    partition(b"0101 0101 0101 0101", [15]), partition(b"0000 1111 0000 1111", [15]),
    partition(b"0101 1010 0101 1010", [6]), partition(b"0011 0011 1100 1100", [8]),
    partition(b"0011 1100 0011 1100", [2]), partition(b"0101 0101 1010 1010", [8]),
    partition(b"0110 1001 0110 1001", [15]), partition(b"0101 1010 1010 0101", [15]),
    partition(b"0111 0011 1100 1110", [2]), partition(b"0001 0011 1100 1000", [8]),
    partition(b"0011 0010 0100 1100", [2]), partition(b"0011 1011 1101 1100", [2]),
    partition(b"0110 1001 1001 0110", [2]), partition(b"0011 1100 1100 0011", [15]),
    partition(b"0110 0110 1001 1001", [15]), partition(b"0000 0110 0110 0000", [6]),
    partition(b"0100 1110 0100 0000", [6]), partition(b"0010 0111 0010 0000", [2]),
    partition(b"0000 0010 0111 0010", [6]), partition(b"0000 0100 1110 0100", [8]),
    partition(b"0110 1100 1001 0011", [15]), partition(b"0011 0110 1100 1001", [15]),
    partition(b"0110 0011 1001 1100", [2]), partition(b"0011 1001 1100 0110", [2]),
    partition(b"0110 1100 1100 1001", [15]), partition(b"0110 0011 0011 1001", [15]),
    partition(b"0111 1110 1000 0001", [15]), partition(b"0001 1000 1110 0111", [15]),
    partition(b"0000 1111 0011 0011", [15]), partition(b"0011 0011 1111 0000", [2]),
    partition(b"0010 0010 1110 1110", [2]), partition(b"0100 0100 0111 0111", [15]),
];

#[rustfmt::skip]
static THREE_SUBSETS: [Partition; 64] = [
    partition(b"0011 0011 0221 2222", [3, 15]), partition(b"0001 0011 2211 2221", [3, 8]),
    partition(b"0000 2001 2211 2211", [15, 8]), partition(b"0222 0022 0011 0111", [15, 3]),
    partition(b"0000 0000 1122 1122", [8, 15]), partition(b"0011 0011 0022 0022", [3, 15]),
    partition(b"0022 0022 1111 1111", [15, 3]), partition(b"0011 0011 2211 2211", [15, 8]),
    partition(b"0000 0000 1111 2222", [8, 15]), partition(b"0000 1111 1111 2222", [8, 15]),
    partition(b"0000 1111 2222 2222", [6, 15]), partition(b"0012 0012 0012 0012", [6, 15]),
    partition(b"0112 0112 0112 0112", [6, 15]), partition(b"0122 0122 0122 0122", [5, 15]),
    partition(b"0011 0112 1122 1222", [3, 15]), partition(b"0011 2001 2200 2220", [3, 8]),
    partition(b"0001 0011 0112 1122", [3, 15]), partition(b"0111 0011 2001 2200", [3, 8]),
    partition(b"0000 1122 1122 1122", [8, 15]), partition(b"0022 0022 0022 1111", [15, 3]),
    partition(b"0111 0111 0222 0222", [3, 15]), partition(b"0001 0001 2221 2221", [3, 8]),
    partition(b"0000 0011 0122 0122", [6, 15]), partition(b"0000 1100 2210 2210", [10, 8]),
    partition(b"0122 0122 0011 0000", [5, 3]), partition(b"0012 0012 1122 2222", [8, 15]),
    partition(b"0110 1221 1221 0110", [8, 6]), partition(b"0000 0110 1221 1221", [6, 10]),
    partition(b"0022 1102 1102 0022", [8, 15]), partition(b"0110 0110 2002 2222", [5, 15]),
    partition(b"0011 0122 0122 0011", [15, 10]), partition(b"0000 2000 2211 2221", [15, 8]),
    partition(b"0000 0002 1122 1222", [8, 15]), partition(b"0222 0022 0012 0011", [15, 3]),
    partition(b"0011 0012 0022 0222", [3, 15]), partition(b"0120 0120 0120 0120", [5, 10]),
    partition(b"0000 1111 2222 0000", [6, 10]), partition(b"0120 1201 2012 0120", [10, 8]),
    partition(b"0120 2012 1201 0120", [8, 9]), partition(b"0011 2200 1122 0011", [15, 10]),
    partition(b"0011 1122 2200 0011", [15, 6]), partition(b"0101 0101 2222 2222", [3, 15]),
    partition(b"0000 0000 2121 2121", [15, 8]), partition(b"0022 1122 0022 1122", [5, 15]),
    partition(b"0022 0011 0022 0011", [15, 3]), partition(b"0220 1221 0220 1221", [15, 6]),
    partition(b"0101 2222 2222 0101", [15, 6]), partition(b"0000 2121 2121 2121", [15, 8]),
    partition(b"0101 0101 0101 2222", [3, 15]), partition(b"0222 0111 0222 0111", [15, 3]),
    partition(b"0002 1112 0002 1112", [5, 15]), partition(b"0000 2112 2112 2112", [5, 15]),
    partition(b"0222 0111 0111 0222", [5, 15]), partition(b"0002 1112 1112 0002", [8, 15]),
    partition(b"0110 0110 0110 2222", [5, 15]), partition(b"0000 0000 2112 2112", [10, 15]),
    partition(b"0110 0110 2222 2222", [5, 15]), partition(b"0022 0011 0011 0022", [10, 15]),
    partition(b"0022 1122 1122 0022", [8, 15]), partition(b"0000 0000 0000 2112", [13, 15]),
    partition(b"0002 0001 0002 0001", [15, 3]), partition(b"0222 1222 0222 1222", [12, 15]),
    partition(b"0101 2222 2222 2222", [3, 15]), partition(b"0111 2011 2201 2220", [3, 8]),
];
