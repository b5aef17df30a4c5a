//! RGTC (BC4 and BC5), which compresses one channel at a time. DXT5 compresses its alpha in the same way.
//!
//! A block is two 8-bit endpoints, then a 3-bit index for each texel into a palette between them.

use crate::fit::{divide_rounded, nearest, pack_per_texel, palette_error};
use crate::texel::Signedness;

/// The ranges of a channel's endpoints and of its decoded values.
#[derive(Clone, Copy)]
pub(crate) struct Channel {
    /// The endpoint that stands for 0.0, or for -1.0 in a signed channel.
    endpoint_min: i32,
    /// The endpoint that stands for 1.0.
    endpoint_max: i32,
    /// The decoded value that stands for 1.0.
    decoded_max: i32,
}

/// The alpha of DXT5, which is decoded to eight bits.
pub(crate) const DXT5_ALPHA: Channel = Channel { endpoint_min: 0, endpoint_max: 255, decoded_max: 255 };

/// Returns a channel of RGTC. It is decoded to 16 bits, because its palette is finer than its endpoints.
pub(crate) fn channel(signedness: Signedness) -> Channel {
    match signedness {
        Signedness::Unsigned => Channel { endpoint_min: 0, endpoint_max: 255, decoded_max: 65535 },
        Signedness::Signed => Channel { endpoint_min: -127, endpoint_max: 127, decoded_max: 32767 },
    }
}

impl Channel {
    pub(crate) fn decode(self, block: u64) -> [i32; 16] {
        let [first, second, ..] = block.to_le_bytes();
        let is_signed = self.endpoint_min < 0;
        let endpoints = [first, second].map(|byte| if is_signed { byte.cast_signed().into() } else { byte.into() });
        let palette = self.palette(endpoints);
        std::array::from_fn(|texel| palette[(block >> (16 + 3 * texel) & 7) as usize])
    }

    pub(crate) fn encode(self, values: [i32; 16]) -> u64 {
        let low = self.endpoint_at_most(values.into_iter().fold(i32::MAX, i32::min));
        let high = self.endpoint_at_least(values.into_iter().fold(i32::MIN, i32::max));

        let values = values.map(|value| [value]);
        let entries = |endpoints| self.palette(endpoints).map(|entry| [entry]);
        let error = |endpoints| palette_error(&entries(endpoints), &values);
        let endpoints = if error([low, high]) < error([high, low]) { [low, high] } else { [high, low] };

        let entries = entries(endpoints);
        let indices = values.map(|value| nearest(&entries, value));
        u64::from(u16::from_le_bytes(endpoints.map(|endpoint| endpoint as u8))) | pack_per_texel(indices, 3) << 16
    }

    /// Descending endpoints have seven steps between them. Others have five, and both ends of the range.
    fn palette(self, endpoints: [i32; 2]) -> [i32; 8] {
        // -128 is a second way to write -1.0.
        let [first, second] = endpoints.map(|endpoint| endpoint.max(self.endpoint_min));
        let mix = |step: i32, steps: i32| {
            let sum = (steps - step) * first + step * second;
            divide_rounded(sum * self.decoded_max, steps * self.endpoint_max)
        };
        if endpoints[0] > endpoints[1] {
            [0, 7, 1, 2, 3, 4, 5, 6].map(|step| mix(step, 7))
        } else {
            let least = self.decode_endpoint(self.endpoint_min);
            [mix(0, 5), mix(5, 5), mix(1, 5), mix(2, 5), mix(3, 5), mix(4, 5), least, self.decoded_max]
        }
    }

    fn decode_endpoint(self, endpoint: i32) -> i32 {
        divide_rounded(endpoint * self.decoded_max, self.endpoint_max)
    }

    fn nearest_endpoint(self, value: i32) -> i32 {
        divide_rounded(value * self.endpoint_max, self.decoded_max)
    }

    /// The greatest endpoint that decodes to `value` or less, or else the least endpoint.
    fn endpoint_at_most(self, value: i32) -> i32 {
        let endpoint = self.nearest_endpoint(value);
        if self.decode_endpoint(endpoint) > value { (endpoint - 1).max(self.endpoint_min) } else { endpoint }
    }

    /// The least endpoint that decodes to `value` or more.
    fn endpoint_at_least(self, value: i32) -> i32 {
        let endpoint = self.nearest_endpoint(value);
        if self.decode_endpoint(endpoint) < value { endpoint + 1 } else { endpoint }
    }
}
