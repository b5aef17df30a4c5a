//! Finds the lanes in which a sanitizer check fails.

use super::{Hosts, Machine, quad};
use crate::bytecode::Register;
use crate::ssa::Trigger;
use crate::ssa::shadow::stamped_point;
use crate::{LaneMask, Observation, PointId};

impl Machine<'_> {
    /// Tells the observer of the lanes, helpers aside, in which the trigger fires.
    #[inline(always)]
    pub(super) fn report(&self, point: PointId, trigger: Trigger, operands: &[Register], hosts: &mut Hosts<'_>) {
        let registers = &self.registers;
        let mut failing = self.lanes_that_fire(trigger, operands);
        while let Some(first) = failing.lanes().next() {
            let mut observation = Observation {
                point,
                lanes: failing,
                helpers: !self.survivors,
                operands: &[],
                rows: &registers.rows,
                scalars: &registers.scalars,
            };
            // Lanes with different stamps blame different points.
            if trigger == Trigger::Stamp {
                let shadow = registers.word(operands[0], first);
                observation.point = stamped_point(shadow).unwrap_or(point);
                observation.lanes = registers.lanes_with(operands[0], shadow, failing);
            }
            hosts.resources.observe(&observation);
            failing &= !observation.lanes;
        }
    }

    #[inline(always)]
    fn lanes_that_fire(&self, trigger: Trigger, operands: &[Register]) -> LaneMask {
        let checked = self.flow.active & self.survivors;
        let float = f32::from_bits;
        match trigger {
            Trigger::Nonzero | Trigger::Stamp => self.lanes_where_any(operands, checked, |word| word != 0),
            Trigger::NewNan(results) => self.lanes_where_new(operands, results, checked, |word| float(word).is_nan()),
            Trigger::NewInfinity(results) => {
                let lanes = self.lanes_where_new(operands, results, checked, |word| !float(word).is_finite());
                self.lanes_where_any(&operands[..results.into()], lanes, |word| float(word).is_infinite())
            }
            Trigger::PartialQuad => checked & quad::whole(!self.flow.active),
        }
    }

    /// The lanes in which one of the first `results` operands passes the test, and none of the others does.
    #[inline(always)]
    fn lanes_where_new(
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
