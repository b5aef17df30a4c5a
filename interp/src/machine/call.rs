//! The intrinsics that the machine does itself.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;

use super::{Hosts, Machine, quad};
use crate::bytecode::{Call, RESULT_ROWS, Register, RowId};
use crate::op::vector::store_in;
use crate::ssa::Intrinsic;
use crate::{Observation, Row};

/// The estimated nanoseconds that it takes to put the results for one texture or buffer aside, and merge them later.
const ANOTHER_SELECTION: u64 = 200;

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn call(&mut self, call: &Call, hosts: &mut Hosts<'_>) {
        dispatch!(self.bound.level, simd => self.call_with(simd, call, hosts));
    }

    #[inline(always)]
    fn call_with<S: Simd>(&mut self, simd: S, call: &Call, hosts: &mut Hosts<'_>) {
        let active = self.flow.active;
        let first_result = self.bound.shader.bytecode.results;
        let (rows, [result, ..]) = self.registers.split_at_results(first_result);
        match call.intrinsic {
            Intrinsic::PerLane(..) => self.registers.per_lane(call, active),
            Intrinsic::Pick => self.pick(simd, call),
            Intrinsic::LoadTable { offset } => self.load_table(call, offset),
            Intrinsic::LoadLocal { array, offset } => self.load_local(simd, call, array, offset),
            Intrinsic::StoreLocal { array, offset } => self.store_local(simd, call, array, offset),
            Intrinsic::FillLocal(array) => self.fill_local(simd, call, array),
            Intrinsic::Derivative { vertical, coarse } => {
                let value = &rows[call.rows[0].index()];
                // Spelt out, so that each pattern of lanes is a constant.
                match (vertical, coarse) {
                    (false, false) => quad::derivative(value, false, false, active, result),
                    (true, false) => quad::derivative(value, true, false, active, result),
                    _ => quad::derivative(value, vertical, true, active, result),
                }
            }
            Intrinsic::AnyInQuad => quad::any(&rows[call.rows[0].index()], active, result),
            Intrinsic::IsHelper => quad::spread(!self.survivors, result),
            Intrinsic::Observe(point) => {
                let helpers = !self.survivors;
                let operands = &call.selectors[..];
                let registers = &self.registers;
                hosts.resources.observe(&Observation {
                    point,
                    lanes: active,
                    helpers,
                    operands,
                    rows: &registers.rows,
                    scalars: &registers.scalars,
                });
            }
            Intrinsic::Report(point, trigger) => self.report(point, trigger, &call.selectors, hosts),
            _ => self.call_for_each_selection(simd, call, hosts),
        }
        if call.intrinsic.uses_result_rows() {
            self.copy_results(call, first_result);
        }
    }

    /// Moves the results that are needed for longer out of the result rows.
    #[inline(always)]
    fn copy_results(&mut self, call: &Call, first_result: RowId) {
        for (result, row) in call.results.iter().zip(first_result.index()..) {
            if let Some(Register::Row(target)) = result
                && target.index() != row
            {
                self.registers.rows[target.index()] = self.registers.rows[row];
            }
        }
    }

    /// A host serves one texture or buffer at a time, so lanes that name different ones take turns.
    #[inline(always)]
    fn call_for_each_selection<S: Simd>(&mut self, simd: S, call: &Call, hosts: &mut Hosts<'_>) {
        let mut rest = if call.intrinsic.has_effect() { self.flow.active & self.survivors } else { self.flow.active };
        let first_result = self.bound.shader.bytecode.results;
        let Some(&selector) = call.selectors.first() else { return self.call_host(call, 0, rest, hosts) };
        // The results of the lanes that have had their turn.
        let mut earlier: Option<Box<[Row; RESULT_ROWS]>> = None;
        while let Some(lane) = rest.lanes().next() {
            let selection = self.registers.word(selector, lane);
            let lanes = self.registers.lanes_with(selector, selection, rest);
            self.call_host(call, selection, lanes, hosts);
            rest &= !lanes;
            if !rest.is_empty() {
                self.flow.budget.charge_time(ANOTHER_SELECTION);
                self.flow.budget.charge_lanes(call.rate, rest);
            }
            let (_, results) = self.registers.split_at_results(first_result);
            if let Some(earlier) = &earlier {
                for (earlier, result) in earlier.iter().zip(&mut *results) {
                    store_in(simd, !lanes, earlier, result);
                }
            }
            earlier = (!rest.is_empty()).then(|| Box::new(*results));
        }
        if call.intrinsic.has_effect() {
            // Helpers were left out, and get zero from an atomic.
            for helper in (self.flow.active & !self.survivors).lanes() {
                self.registers.rows[first_result.index()].0[helper] = 0;
            }
        }
    }
}
