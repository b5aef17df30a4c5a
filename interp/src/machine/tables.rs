//! The words that do not change during a draw and that a shader may index: constants, uniforms and uniform blocks.

use crate::Uniforms;
use crate::bytecode::{Bytecode, Call};
use crate::ssa::{Intrinsic, Table};

/// Gives tables by their [`Table::number`].
pub(crate) trait Tables {
    /// The table's words. There are none if there is no such table.
    fn table(&self, number: usize) -> &[u32];

    /// The table's words from an offset on. There are none if the table or the offset is out of range.
    #[inline(always)]
    fn words_from(&self, number: usize, offset: u32) -> &[u32] {
        self.table(number).get(offset as usize..).unwrap_or_default()
    }
}

/// The tables where the caller of [`crate::Shader::bind`] has them.
pub(crate) struct BorrowedTables<'a> {
    pub constants: &'a [u32],
    pub uniforms: Uniforms<'a>,
}

impl Tables for BorrowedTables<'_> {
    #[inline(always)]
    fn table(&self, number: usize) -> &[u32] {
        match number.checked_sub(Table::FirstBlock as usize) {
            Some(block) => self.uniforms.blocks.get(block).copied().unwrap_or_default(),
            None if number == Table::Uniforms as usize => self.uniforms.words,
            None => self.constants,
        }
    }
}

/// The tables that a bound shader keeps, because it still reads them after the prelude.
pub(crate) struct KeptTables<'a> {
    constants: &'a [u32],
    /// Copies of the tables from [`Table::Uniforms`] on. One that is not read is empty or missing.
    copies: Vec<Vec<u32>>,
}

impl<'a> KeptTables<'a> {
    pub(crate) fn new(constants: &'a [u32], uniforms: Uniforms<'_>, read: &TablesRead) -> Self {
        let tables = std::iter::once(uniforms.words).chain(uniforms.blocks.iter().copied());
        let copies = match read {
            TablesRead::Any => tables.map(<[u32]>::to_vec).collect(),
            TablesRead::Only(is_read) => {
                let copy_if_read = |(&is_read, words): (&bool, &[u32])| if is_read { words.to_vec() } else { vec![] };
                is_read.iter().zip(tables).map(copy_if_read).collect()
            }
        };
        KeptTables { constants, copies }
    }
}

impl Tables for KeptTables<'_> {
    #[inline(always)]
    fn table(&self, number: usize) -> &[u32] {
        match number.checked_sub(Table::Uniforms as usize) {
            Some(copy) => self.copies.get(copy).map_or(&[], Vec::as_slice),
            None => self.constants,
        }
    }
}

/// Which tables a shader reads after its prelude. Most shaders read none, and binding them copies none.
#[derive(Debug)]
pub(crate) enum TablesRead {
    /// Whether each table from [`Table::Uniforms`] on is read, up to the last one that is.
    Only(Vec<bool>),
    /// The shader chooses a table at run time, from an array of blocks.
    Any,
}

impl TablesRead {
    pub(crate) fn of(bytecode: &Bytecode) -> Self {
        let is_load = |call: &&Call| matches!(call.intrinsic, Intrinsic::LoadTable { .. });
        let mut is_read = Vec::new();
        for load in bytecode.calls().filter(is_load) {
            let Some(number) = bytecode.constant(load.selectors[0]) else { return TablesRead::Any };
            let Some(copy) = (number as usize).checked_sub(Table::Uniforms as usize) else { continue };
            if copy >= MOST_LISTED {
                return TablesRead::Any;
            }
            is_read.resize(is_read.len().max(copy + 1), false);
            is_read[copy] = true;
        }
        TablesRead::Only(is_read)
    }
}

/// An index that is out of range for its array of blocks gives a huge table number, which must not size a list.
const MOST_LISTED: usize = 1024;
