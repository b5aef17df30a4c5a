//! Computes a square again for each sum that uses it. Fused into the sum it is free, and shared it costs a store.
//!
//! ```text
//! p = square(x)
//! s = p + y        becomes    s = square(x) + y
//! d = p - y                   d = square(x) - y
//! ```

use super::{Code, Instruction, Kind, PerValue, Value, Values};
use crate::op::Op;

/// With more users, one store is cheaper than keeping the operand for all of them.
const MOST_USERS: u32 = 3;

#[derive(Clone, Copy)]
struct Square {
    operand: Value,
    /// How many loops had begun where it is made. It must not move into another.
    loops: u32,
    users: u32,
}

/// Gives each user its own square, and leaves the original ones unused.
pub(crate) fn squares(code: &mut Code) {
    let squares = used_only_in_sums(code);
    for mut instruction in std::mem::take(&mut code.body) {
        for operand in &mut instruction.operands {
            if let Some(square) = squares[*operand].filter(|square| square.users > 1) {
                *operand = code.new_value();
                let copy = Instruction::new(Kind::Compute(Op::Square), &[square.operand], instruction.span);
                code.body.push(Instruction { results: Values::from_elem(*operand, 1), ..copy });
            }
        }
        code.body.push(instruction);
    }
}

/// Finds the squares whose users are all sums or differences, are few, and are in no other loop.
fn used_only_in_sums(code: &Code) -> PerValue<Option<Square>> {
    let mut squares: PerValue<Option<Square>> = PerValue::new(code, None);
    let mut loops = 0;
    for Instruction { kind, operands, results, .. } in &code.body {
        for &operand in operands {
            let is_sum = matches!(kind, Kind::Compute(Op::Add | Op::Sub));
            let square = squares[operand].filter(|square| is_sum && square.loops == loops && square.users < MOST_USERS);
            squares[operand] = square.map(|square| Square { users: square.users + 1, ..square });
        }
        match kind {
            Kind::Compute(Op::Square) => squares[results[0]] = Some(Square { operand: operands[0], loops, users: 0 }),
            Kind::Loop => loops += 1,
            _ => {}
        }
    }
    squares
}
