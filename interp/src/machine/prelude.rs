//! Runs the prelude: the work that depends only on constants and uniforms, and so is done once for a draw.
//!
//! A frame may have thousands of draws, so the prelude is rearranged once, when the shader is compiled. Reads of
//! uniforms at known places go first, as plain copies, and consecutive operations share one choice of SIMD level.

use fearless_simd::Level;

use super::Registers;
use super::tables::{BorrowedTables, Tables};
use crate::bytecode::{Bytecode, Call, Register, ScalarInstruction};
use crate::op::{WordOperation, evaluate_all};
use crate::ssa::Intrinsic;

/// The instructions of [`Bytecode::prelude`], in the shape that is quickest to run.
#[derive(Debug, Default)]
pub(crate) struct Prelude {
    loads: Vec<TableLoads>,
    parts: Vec<Part>,
}

/// Copies words of one table to scalars.
#[derive(Debug)]
struct TableLoads {
    table: u32,
    /// Each word's offset in the table, with the number of the scalar that gets it.
    copies: Vec<(u32, u32)>,
}

#[derive(Debug)]
enum Part {
    Operations(Vec<WordOperation>),
    Call(Box<Call>),
}

impl Prelude {
    pub(crate) fn new(bytecode: &Bytecode) -> Prelude {
        let mut prelude = Prelude::default();
        for instruction in &bytecode.prelude {
            match *instruction {
                ScalarInstruction::Apply { op, operands, result } => {
                    let operands = operands.map(|operand| operand.0);
                    prelude.add_operation(WordOperation { op, operands, result: result.0 });
                }
                ScalarInstruction::Call(ref call) => match (known_place(bytecode, call), &call.results[..]) {
                    (Some((table, offset)), [Some(Register::Scalar(result))]) => {
                        prelude.add_load(table, offset, result.0);
                    }
                    _ => prelude.parts.push(Part::Call(call.clone())),
                },
            }
        }
        prelude
    }

    fn add_operation(&mut self, operation: WordOperation) {
        match self.parts.last_mut() {
            Some(Part::Operations(operations)) => operations.push(operation),
            _ => self.parts.push(Part::Operations(vec![operation])),
        }
    }

    fn add_load(&mut self, table: u32, offset: u32, scalar: u32) {
        match self.loads.iter_mut().find(|loads| loads.table == table) {
            Some(loads) => loads.copies.push((offset, scalar)),
            None => self.loads.push(TableLoads { table, copies: vec![(offset, scalar)] }),
        }
    }

    /// Takes the bytecode's initial scalars, and gives them back with the prelude's results filled in.
    pub(crate) fn run(&self, mut scalars: Vec<u32>, tables: &BorrowedTables<'_>, level: Level) -> Vec<u32> {
        for loads in &self.loads {
            let words = tables.table(loads.table as usize);
            for &(offset, scalar) in &loads.copies {
                scalars[scalar as usize] = words.get(offset as usize).copied().unwrap_or(0);
            }
        }
        let mut registers = Registers { rows: Vec::new(), scalars };
        for part in &self.parts {
            match part {
                Part::Operations(operations) => evaluate_all(level, operations, &mut registers.scalars),
                Part::Call(call) => registers.call_on_scalars(call, tables),
            }
        }
        registers.scalars
    }
}

/// The table and the offset that a call reads, if it is a `LoadTable` whose operands are constants.
fn known_place(bytecode: &Bytecode, call: &Call) -> Option<(u32, u32)> {
    let Intrinsic::LoadTable { offset } = call.intrinsic else { return None };
    let table = bytecode.constant(call.selectors[0])?;
    let index = bytecode.constant(call.selectors[1])?;
    Some((table, offset.checked_add(index)?))
}
