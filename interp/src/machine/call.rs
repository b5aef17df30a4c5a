//! The intrinsics that the machine does itself.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;

use super::{Hosts, Machine, quad};
use crate::bytecode::{Call, Register};
use crate::op::vector::{Mask, load, store, width};
use crate::ssa::{Intrinsic, LocalArray};
use crate::{LANES, LaneMask, Observation, Row};

impl Machine<'_> {
    /// Kept out of the interpreter's loop, whose registers it would crowd.
    #[inline(never)]
    pub(super) fn call(&mut self, call: &Call, hosts: &mut Hosts<'_>) {
        dispatch!(self.bound.level, simd => self.call_with(simd, call, hosts));
    }

    #[inline(always)]
    fn call_with<S: Simd>(&mut self, simd: S, call: &Call, hosts: &mut Hosts<'_>) {
        let (active, result) = (self.active, &mut self.results[0]);
        let rows = &self.registers.rows;
        match call.intrinsic {
            intrinsic if intrinsic.is_pure() => return self.registers.call_pure(call, active, &self.bound.tables),
            Intrinsic::LoadLocal { array, offset } => self.load_local(call.selectors[0], array, offset),
            Intrinsic::StoreLocal { array, offset } => self.store_local(simd, call, array, offset),
            Intrinsic::FillLocal(array) => {
                let value = rows[call.rows[0].index()];
                for row in self.rows_of(array, 0) {
                    store_in(simd, active, &value, &mut self.registers.rows[row]);
                }
            }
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
                let (helpers, operands, registers) = (!self.survivors, &call.selectors[..], &self.registers);
                hosts.resources.observe(&Observation { point, lanes: active, helpers, operands, registers });
            }
            Intrinsic::Report(point, trigger) => self.report(point, trigger, &call.selectors, hosts),
            _ => self.call_for_each_selection(simd, call, hosts),
        }
        for (result, row) in call.results.iter().zip(&*self.results) {
            if let Some(Register::Row(target)) = result {
                self.registers.rows[target.index()] = *row;
            }
        }
    }

    /// A host serves one texture or buffer at a time, so lanes that name different ones take turns.
    #[inline(always)]
    fn call_for_each_selection<S: Simd>(&mut self, simd: S, call: &Call, hosts: &mut Hosts<'_>) {
        let mut rest = if call.intrinsic.has_effect() { self.active & self.survivors } else { self.active };
        let Some(&selector) = call.selectors.first() else { return self.call_host(call, 0, rest, hosts) };
        let mut earlier: Option<Box<[Row; 4]>> = None;
        while let Some(lane) = rest.lanes().next() {
            let selection = self.registers.word(selector, lane);
            let lanes = self.registers.lanes_with(selector, selection, rest);
            self.call_host(call, selection, lanes, hosts);
            rest &= !lanes;
            if let Some(earlier) = &earlier {
                for (earlier, result) in earlier.iter().zip(&mut *self.results) {
                    store_in(simd, !lanes, earlier, result);
                }
            }
            earlier = (!rest.is_empty()).then(|| self.results.clone());
        }
        if call.intrinsic.has_effect() {
            (self.active & !self.survivors).lanes().for_each(|helper| self.results[0].0[helper] = 0);
        }
    }

    /// The numbers of the array's rows, from this word on.
    fn rows_of(&self, array: LocalArray, offset: u32) -> std::ops::Range<usize> {
        let first = self.bound.shader.bytecode.row_count + array.first;
        (first + offset.min(array.length)) as usize..(first + array.length) as usize
    }

    #[inline(always)]
    fn load_local(&mut self, index: Register, array: LocalArray, offset: u32) {
        let elements = &self.registers.rows[self.rows_of(array, offset)];
        match index {
            Register::Scalar(_) => {
                self.results[0] = *elements.get(self.registers.word(index, 0) as usize).unwrap_or(&Row::ZERO)
            }
            Register::Row(index) => {
                let indices = &self.registers.rows[index.index()].0;
                for lane in self.active.lanes() {
                    self.results[0].0[lane] = elements.get(indices[lane] as usize).map_or(0, |row| row.0[lane]);
                }
            }
        }
    }

    #[inline(always)]
    fn store_local<S: Simd>(&mut self, simd: S, call: &Call, array: LocalArray, offset: u32) {
        let (range, uniform_index) = (self.rows_of(array, offset), self.registers.word(call.selectors[0], 0));
        let (rows, elements) = self.registers.rows[..range.end].split_at_mut(range.start);
        let value = &rows[call.rows[0].index()];
        match call.selectors[0] {
            Register::Scalar(_) => {
                if let Some(element) = elements.get_mut(uniform_index as usize) {
                    store_in(simd, self.active, value, element);
                }
            }
            Register::Row(index) => {
                for lane in self.active.lanes() {
                    if let Some(element) = elements.get_mut(rows[index.index()].0[lane] as usize) {
                        element.0[lane] = value.0[lane];
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn store_in<S: Simd>(simd: S, lanes: LaneMask, value: &Row, target: &mut Row) {
    for index in 0..LANES / width::<S>() {
        let chosen = Mask::<S>::from_bitmask(simd, lanes.bits(index * width::<S>(), width::<S>()));
        store::<S>(chosen.select(load(simd, value, index), load(simd, target, index)), target, index);
    }
}
