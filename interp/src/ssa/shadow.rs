//! Tracks uninitialised words for the sanitizer.
//!
//! Each value that may be uninitialised gets a second one, its *shadow*, which is zero in the lanes where it is not.
//! A shadow can carry a *stamp*: the point to blame if the value ends up in an output.
//!
//! ```text
//! source                 values                  shadows
//! float x;               x = 0.0                 x' = 1
//! if (c) x = input;      y = select(c, input, x) y' = select(c, 0, x')
//! z = y + 1.0;           z = add(y, 1.0)         z' = y'
//! if (z > 0.0) …                                 report the lanes in which z' is not zero
//! ```

use softshade_frontend::source::FileId;

use super::{Builder, Code, Graph, Instruction, Intrinsic, Kind, LocalArray, PerValue, Value, Values};
use crate::PointId;
use crate::op::Op;

/// The shadow of an uninitialised value that no assignment to an output has stamped.
pub(crate) const UNSTAMPED: u32 = 1;

/// A stamp has its point in these low bits, and its file plus one above.
const POINT_BITS: u32 = 23;

pub(crate) fn stamp(file: FileId, point: PointId) -> u32 {
    (file.0 % 255 + 1) << POINT_BITS | point.0
}

pub(crate) fn stamped_point(shadow: u32) -> Option<PointId> {
    (shadow >> POINT_BITS != 0).then_some(PointId(shadow % (1 << POINT_BITS)))
}

impl Builder {
    pub(crate) fn shadow_of(&mut self, values: &[Value]) -> Value {
        self.call(Intrinsic::ShadowOf, values, 1)[0]
    }

    pub(crate) fn with_shadow(&mut self, value: Value, shadow: Value) -> Value {
        self.call(Intrinsic::WithShadow, &[value, shadow], 1)[0]
    }
}

struct Shadows<'a> {
    code: &'a mut Code,
    /// The shadow of each value from before this pass. `None` is a shadow of zero.
    of: PerValue<Option<Value>>,
    /// For each value from before this pass, what stands in for it if its instruction is gone.
    replacements: PerValue<Option<Value>>,
    zero: Value,
    array_rows: u32,
    /// The instruction that is being rewritten.
    instruction: Instruction,
}

/// Replaces the intrinsics about shadows with code that computes them. The shadow of a local array lies `array_rows`
/// after it.
pub(crate) fn compute(code: &mut Code, array_rows: u32) {
    let may_be_unset = possibly_unset(code);
    let of = PerValue::new(code, None);
    let replacements = PerValue::new(code, None);
    let zero = code.new_constant(0);
    let instruction = code.body[0].clone();
    let mut shadows = Shadows { code, of, replacements, zero, array_rows, instruction };
    let carried = carried_operands(shadows.code, &may_be_unset);
    for (instruction, carried) in std::mem::take(&mut shadows.code.body).into_iter().zip(carried) {
        shadows.rewrite(instruction, &carried, &may_be_unset);
    }
}

/// For each instruction, the numbers of the operands that flow to a result that may have a shadow.
fn carried_operands(code: &Code, may_be_unset: &PerValue<bool>) -> Vec<Vec<usize>> {
    let mut carried = vec![Vec::new(); code.body.len()];
    for edge in code.edges() {
        let flows = code.flows(edge).enumerate();
        carried[edge.from] = flows.filter(|&(_, (_, result))| may_be_unset[result]).map(|(number, _)| number).collect();
    }
    carried
}

/// The values that may have a shadow other than zero.
fn possibly_unset(code: &Code) -> PerValue<bool> {
    let mut spreads = Graph::new(code.value_count);
    let mut seeds = Vec::new();
    for edge in code.edges() {
        code.flows(edge).for_each(|(operand, result)| spreads.add(operand, result));
    }
    for Instruction { kind, operands, results, .. } in &code.body {
        match *kind {
            Kind::Call(Intrinsic::WithShadow) => seeds.push(results[0]),
            Kind::Call(Intrinsic::LoadLocal { array, .. }) => spreads.add(array.contents, results[0]),
            Kind::Call(Intrinsic::StoreLocal { array, .. } | Intrinsic::FillLocal(array)) => {
                spreads.add(operands[operands.len() - 1], array.contents);
            }
            Kind::Call(Intrinsic::ShadowOf) | Kind::Loop => {}
            _ => operands.iter().for_each(|&operand| results.iter().for_each(|&result| spreads.add(operand, result))),
        }
    }
    spreads.reached_from(seeds)
}

impl Shadows<'_> {
    fn shadow(&self, value: Value) -> Value {
        self.of[value].unwrap_or(self.zero)
    }

    fn new_shadow(&mut self, value: Value) -> Value {
        *self.of[value].get_or_insert_with(|| self.code.new_value())
    }

    /// Adds an instruction to the new body. Control flow carries the shadows of the `carried` operands after its own.
    fn rewrite(&mut self, mut instruction: Instruction, carried: &[usize], may_be_unset: &PerValue<bool>) {
        let operand_shadows: Values = instruction.operands.iter().map(|&operand| self.shadow(operand)).collect();
        for operand in &mut instruction.operands {
            *operand = self.replacements[*operand].unwrap_or(*operand);
        }
        instruction.operands.extend(carried.iter().map(|&number| operand_shadows[number]));
        if matches!(instruction.kind, Kind::End(_) | Kind::Loop) {
            for result in instruction.results.clone().into_iter().filter(|&result| may_be_unset[result]) {
                instruction.results.push(self.new_shadow(result));
            }
        }
        self.instruction = instruction;
        self.follow(&operand_shadows, may_be_unset);
    }

    /// Keeps or replaces the current instruction, and gives its results their shadows.
    fn follow(&mut self, shadows: &[Value], may_be_unset: &PerValue<bool>) {
        let Instruction { kind, operands, results, .. } = self.instruction.clone();
        let is_clean = shadows.iter().all(|&shadow| shadow == self.zero);
        let (replacement, shadow) = match kind {
            Kind::Call(Intrinsic::ShadowOf) => (Some(self.any(shadows)), self.zero),
            Kind::Call(Intrinsic::WithShadow) => (Some(operands[0]), operands[1]),
            Kind::Call(Intrinsic::Stamp(stamp)) => {
                (Some(operands[0]), if is_clean { self.zero } else { self.restamp(shadows[0], stamp) })
            }
            Kind::Call(Intrinsic::LoadLocal { array, offset }) if may_be_unset[array.contents] => {
                let array = self.shadow_array(array);
                (None, self.emit(Kind::Call(Intrinsic::LoadLocal { array, offset }), &operands))
            }
            Kind::Call(Intrinsic::StoreLocal { array, offset }) if may_be_unset[array.contents] => {
                let array = self.shadow_array(array);
                return self.keep_and_call(Intrinsic::StoreLocal { array, offset }, &[operands[0], shadows[1]]);
            }
            Kind::Call(Intrinsic::FillLocal(array)) if may_be_unset[array.contents] => {
                let array = self.shadow_array(array);
                return self.keep_and_call(Intrinsic::FillLocal(array), shadows);
            }
            Kind::Compute(Op::Select) | Kind::Call(Intrinsic::Pick) if !is_clean => {
                let chosen = self.emit(kind, &[&operands[..1], &shadows[1..]].concat());
                (None, self.any(&[shadows[0], chosen]))
            }
            Kind::Compute(_) | Kind::Expose | Kind::Call(_) if !results.is_empty() => (None, self.any(shadows)),
            _ => return self.code.body.push(self.instruction.clone()),
        };
        for &result in &results {
            self.replacements[result] = replacement;
            self.of[result] = Some(shadow);
        }
        if replacement.is_none() {
            self.code.body.push(self.instruction.clone());
        }
    }

    /// The array that holds the shadows of this one's words.
    fn shadow_array(&mut self, array: LocalArray) -> LocalArray {
        LocalArray { first: array.first + self.array_rows, contents: self.new_shadow(array.contents), ..array }
    }

    /// Keeps the current instruction, and adds a call after it.
    fn keep_and_call(&mut self, intrinsic: Intrinsic, operands: &[Value]) {
        self.code.body.push(self.instruction.clone());
        self.code.body.push(Instruction::new(Kind::Call(intrinsic), operands, self.instruction.span));
    }

    fn emit(&mut self, kind: Kind, operands: &[Value]) -> Value {
        let result = self.code.new_value();
        self.code.body.push(Instruction {
            results: Values::from_elem(result, 1),
            ..Instruction::new(kind, operands, self.instruction.span)
        });
        result
    }

    /// A shadow that is set where any of these is.
    fn any(&mut self, shadows: &[Value]) -> Value {
        shadows.iter().fold(self.zero, |so_far, &shadow| match so_far {
            _ if shadow == self.zero || shadow == so_far => so_far,
            _ if so_far == self.zero => shadow,
            _ => self.emit(Kind::Compute(Op::UintMax), &[so_far, shadow]),
        })
    }

    /// Gives an uninitialised value a new stamp. One from another file stays, so that the `main` that wraps a Shadertoy
    /// shader never takes the blame.
    fn restamp(&mut self, shadow: Value, stamp: u32) -> Value {
        let [bits, file, unstamped, stamp] =
            [POINT_BITS, stamp >> POINT_BITS, UNSTAMPED, stamp].map(|bits| self.code.new_constant(bits));
        let old_file = self.emit(Kind::Compute(Op::UintShiftRight), &[shadow, bits]);
        let is_same_file = self.emit(Kind::Compute(Op::IntEqual), &[old_file, file]);
        let is_new = self.emit(Kind::Compute(Op::IntEqual), &[shadow, unstamped]);
        let replaces = self.emit(Kind::Compute(Op::Or), &[is_same_file, is_new]);
        self.emit(Kind::Compute(Op::Select), &[replaces, stamp, shadow])
    }
}
