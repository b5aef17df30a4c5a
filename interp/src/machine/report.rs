//! Finds the lanes in which a sanitizer check fails.

use super::{Hosts, Machine, quad};
use crate::bytecode::Register;
use crate::ssa::Trigger;
use crate::ssa::shadow::stamped_point;
use crate::{LaneMask, Observation, PointId};

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn report(&self, point: PointId, trigger: Trigger, operands: &[Register], hosts: &mut Hosts<'_>) {
        let (registers, real) = (&self.registers, self.flow.active & self.survivors);
        let mut failing = match trigger {
            Trigger::Nonzero | Trigger::Stamp => self.lanes_where_any(operands, real, |word| word != 0),
            Trigger::NewNan(results) => self.births(operands, results, real, |word| f32::from_bits(word).is_nan()),
            Trigger::NewInfinity(results) => {
                self.births(operands, results, real, |word| !f32::from_bits(word).is_finite())
            }
            Trigger::PartialQuad => real & quad::whole(!self.flow.active),
        };
        if let Trigger::NewInfinity(results) = trigger {
            failing =
                self.lanes_where_any(&operands[..results.into()], failing, |word| f32::from_bits(word).is_infinite());
        }
        while let Some(first) = failing.lanes().next() {
            let (mut point, mut lanes) = (point, failing);
            if trigger == Trigger::Stamp {
                let shadow = registers.word(operands[0], first);
                (point, lanes) =
                    (stamped_point(shadow).unwrap_or(point), registers.lanes_with(operands[0], shadow, failing));
            }
            hosts.resources.observe(&Observation { point, lanes, helpers: !self.survivors, operands: &[], registers });
            failing &= !lanes;
        }
    }

    /// The lanes in which one of the first `results` operands passes the test, and none of the others.
    #[inline(always)]
    fn births(
        &self,
        operands: &[Register],
        results: u8,
        among: LaneMask,
        test: impl Fn(u32) -> bool + Copy,
    ) -> LaneMask {
        let (results, sources) = operands.split_at(results.into());
        let found = self.lanes_where_any(results, among, test);
        found & !self.lanes_where_any(sources, found, test)
    }

    #[inline(always)]
    fn lanes_where_any(&self, operands: &[Register], among: LaneMask, test: impl Fn(u32) -> bool + Copy) -> LaneMask {
        let mut found = LaneMask::NONE;
        for &operand in operands.iter().filter(|_| !among.is_empty()) {
            found |= self.registers.lanes_where(operand, among, test);
        }
        found
    }
}
