//! Makes values. When optimising, it folds, shares and hoists each one as it is made, so that no pass has to.
//!
//! In the body of a loop, with a uniform `u` and a variable `x` from before the loop:
//!
//! | Asked for | Gives |
//! |---|---|
//! | `2.0 * 3.0` | The constant `6.0`, and no instruction |
//! | `u * 6.0` | An instruction in the prelude |
//! | `x + u` | An instruction just before the loop |
//! | `u + x` | The same value again |

use fearless_simd::Level;
use rustc_hash::FxHashMap;
use softshade_frontend::source::Span;

use super::control::{OpenBlock, OpenLoop};
use super::slots::Slots;
use super::{Code, Instruction, Intrinsic, Kind, PerValue, Value, Values};
use crate::op::{Op, TRUE};

/// How a value is made, as far as the simplifications care.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Definition {
    Constant(u32),
    /// Operands past the operation's arity repeat the first.
    Compute(Op, [Value; 3]),
    #[default]
    Other,
}

/// A stretch of code that every later instruction has passed through, for as long as it is open. A value can be used
/// again while its region is open.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Region(pub u32);

/// What the builder knows of a value.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Facts {
    pub definition: Definition,
    /// The number of loops around it, or `None` if it is the same for the whole draw.
    pub depth: Option<u32>,
    pub region: Region,
}

pub(crate) struct Builder {
    pub(super) code: Code,
    pub(super) facts: PerValue<Facts>,
    pub(super) optimize: bool,
    narrow: bool,
    /// A `Select` must stay one, since its result's shadow is that of the chosen operand alone.
    pub(super) has_shadows: bool,
    level: Level,
    constants: FxHashMap<u32, Value>,
    /// The last value made by each operation on each set of operands.
    computed: FxHashMap<(Op, [Value; 3]), Value>,
    /// The last results of each pure intrinsic on each set of operands.
    called: FxHashMap<(Intrinsic, Values), Values>,
    /// Whether each region is open. The first always is.
    pub(super) region_is_open: Vec<bool>,
    /// The regions that are open, the innermost last.
    pub(super) regions: Vec<Region>,
    pub(super) blocks: Vec<OpenBlock>,
    pub(super) loops: Vec<OpenLoop>,
    /// The slots as they were at each open `If`, with the number of regions open there.
    pub(super) ifs: Vec<(Slots, usize)>,
    /// The operands of each `Break`, in order. They are known only when its block ends.
    pub(super) break_operands: Vec<Values>,
    /// The current value of each word of the variables in scope.
    pub(super) slots: Slots,
    /// Whether each slot only remembers what a local array holds. Such a slot is forgotten rather than merged.
    pub(super) slot_is_cache: Vec<bool>,
    pub(super) reachable: bool,
    /// The values made and the words copied so far, which is what [`crate::MAX_OPERATIONS`] limits.
    pub(crate) work: u64,
    /// The source that new instructions come from.
    pub(crate) span: Span,
}

impl Builder {
    pub(crate) fn new(optimize: bool, has_shadows: bool) -> Self {
        Builder {
            code: Code::default(),
            facts: PerValue::default(),
            optimize,
            narrow: false,
            has_shadows,
            level: Level::new(),
            constants: FxHashMap::default(),
            computed: FxHashMap::default(),
            called: FxHashMap::default(),
            region_is_open: vec![true],
            regions: vec![Region(0)],
            blocks: Vec::new(),
            loops: Vec::new(),
            ifs: Vec::new(),
            break_operands: Vec::new(),
            slots: Slots::new(),
            slot_is_cache: Vec::new(),
            reachable: true,
            work: 0,
            span: Span::default(),
        }
    }

    pub(crate) fn finish(mut self) -> Code {
        self.code.body.retain(|instruction| instruction.kind != Kind::Nothing);
        for instruction in self.code.body.iter_mut().filter(|instruction| matches!(instruction.kind, Kind::Break(_))) {
            instruction.operands = std::mem::take(&mut self.break_operands[instruction.operands[0].0 as usize]);
        }
        self.code
    }

    /// Turns optimising on or off, and gives the setting before.
    pub(crate) fn set_optimizing(&mut self, optimize: bool) -> bool {
        std::mem::replace(&mut self.optimize, optimize)
    }

    pub(crate) fn constant(&mut self, bits: u32) -> Value {
        if let Some(&value) = self.constants.get(&bits) {
            return value;
        }
        let value = self.define(Facts { definition: Definition::Constant(bits), ..Facts::default() });
        self.constants.insert(bits, value);
        self.code.constants.push((value, bits));
        value
    }

    /// Whether each primitive on floats rounds its operands and its result to 16 bits.
    pub(crate) fn is_narrow(&self) -> bool {
        self.narrow
    }

    /// Sets [`Builder::is_narrow`], and gives the setting before.
    pub(crate) fn set_narrow(&mut self, narrow: bool) -> bool {
        std::mem::replace(&mut self.narrow, narrow)
    }

    pub(crate) fn float(&mut self, value: f32) -> Value {
        self.constant(value.to_bits())
    }

    pub(crate) fn bool(&mut self, value: bool) -> Value {
        self.constant(if value { TRUE } else { 0 })
    }

    /// The value's bits, if it is a constant.
    pub(crate) fn bits_of(&self, value: Value) -> Option<u32> {
        match self.facts[value].definition {
            Definition::Constant(bits) => Some(bits),
            _ => None,
        }
    }

    pub(crate) fn unary(&mut self, op: Op, a: Value) -> Value {
        self.compute(op, [a, a, a])
    }

    pub(crate) fn binary(&mut self, op: Op, a: Value, b: Value) -> Value {
        self.compute(op, [a, b, a])
    }

    /// An operation whose second operand is a constant.
    pub(crate) fn binary_with(&mut self, op: Op, a: Value, bits: u32) -> Value {
        let b = self.constant(bits);
        self.binary(op, a, b)
    }

    pub(crate) fn select(&mut self, condition: Value, accept: Value, reject: Value) -> Value {
        self.compute(Op::Select, [condition, accept, reject])
    }

    pub(super) fn compute(&mut self, op: Op, mut operands: [Value; 3]) -> Value {
        if !self.optimize {
            let value = self.define_here(Definition::Compute(op, operands));
            self.code.body.push(self.instruction(Kind::Compute(op), &operands[..op.arity()], &[value]));
            return value;
        }
        if let [Some(a), Some(b), Some(c)] = operands.map(|operand| self.bits_of(operand)) {
            return self.constant(op.evaluate(self.level, [a, b, c]));
        }
        // A constant goes second, or else a per-draw value, because that is where the simplifications look for one.
        let steadiness = |value| (self.bits_of(value).is_some(), self.is_per_draw(value), value);
        if op.is_commutative() && steadiness(operands[0]) > steadiness(operands[1]) {
            operands = [operands[1], operands[0], operands[1]];
        }
        if let Some(simpler) = self.simplify(op, operands) {
            return simpler;
        }
        if let Some(&known) = self.computed.get(&(op, operands))
            && self.is_available(known)
        {
            return known;
        }
        let value = self.hoist(Kind::Compute(op), &operands[..op.arity()], 1)[0];
        self.facts[value].definition = Definition::Compute(op, operands);
        self.computed.insert((op, operands), value);
        value
    }

    /// Marks a float whose bits will be seen.
    pub(crate) fn expose(&mut self, value: Value) -> Value {
        if self.is_per_draw(value) { value } else { self.emit(Kind::Expose, &[value], 1)[0] }
    }

    /// Adds a call with so many results. A read of a uniform goes to the prelude even without optimisation.
    pub(crate) fn call(&mut self, intrinsic: Intrinsic, operands: &[Value], results: usize) -> Values {
        let reads_uniform = matches!(intrinsic, Intrinsic::LoadTable { .. })
            && operands.iter().all(|&operand| self.bits_of(operand).is_some());
        if !(reads_uniform || self.optimize && intrinsic.is_pure()) {
            return self.emit(Kind::Call(intrinsic), operands, results);
        }
        let key = (intrinsic, Values::from(operands));
        if let Some(known) = self.called.get(&key)
            && self.is_available(known[0])
        {
            return known.clone();
        }
        let values = self.hoist(Kind::Call(intrinsic), operands, results);
        self.called.insert(key, values.clone());
        values
    }

    /// Adds an instruction at the end of the body.
    pub(crate) fn emit(&mut self, kind: Kind, operands: &[Value], results: usize) -> Values {
        let results: Values = (0..results).map(|_| self.define_here(Definition::Other)).collect();
        self.work += operands.len() as u64 + 1;
        self.code.body.push(self.instruction(kind, operands, &results));
        results
    }

    /// A value of which the optimiser knows nothing.
    pub(crate) fn unknown(&mut self) -> Value {
        self.call(Intrinsic::IsHelper, &[], 1)[0]
    }

    /// A value that no instruction makes.
    pub(crate) fn token(&mut self) -> Value {
        self.define_here(Definition::Other)
    }

    /// Adds a pure instruction outside as many loops as its operands allow.
    fn hoist(&mut self, kind: Kind, operands: &[Value], results: usize) -> Values {
        let depth = operands.iter().map(|&operand| self.facts[operand].depth).max().flatten();
        let outermost_loop_left = depth.and_then(|depth| self.loops.get(depth as usize));
        let region = match outermost_loop_left {
            Some(open) => open.outer_region,
            None if depth.is_some() => self.region(),
            None => Region(0),
        };
        let facts = Facts { definition: Definition::Other, depth, region };
        let results: Values = (0..results).map(|_| self.define(facts)).collect();
        let instruction = self.instruction(kind, operands, &results);
        self.work += operands.len() as u64;
        match depth.map(|depth| self.loops.get_mut(depth as usize)) {
            None => self.code.prelude.push(instruction),
            Some(Some(open)) => open.hoisted.push(instruction),
            Some(None) => self.code.body.push(instruction),
        }
        results
    }

    fn instruction(&self, kind: Kind, operands: &[Value], results: &[Value]) -> Instruction {
        Instruction { kind, operands: operands.into(), results: results.into(), span: self.span }
    }

    fn define(&mut self, facts: Facts) -> Value {
        self.work += 1;
        self.facts.push(facts);
        self.code.new_value()
    }

    fn define_here(&mut self, definition: Definition) -> Value {
        self.define(Facts { definition, depth: Some(self.loops.len() as u32), region: self.region() })
    }

    pub(super) fn region(&self) -> Region {
        self.regions.last().copied().unwrap_or_default()
    }

    fn is_available(&self, value: Value) -> bool {
        self.region_is_open[self.facts[value].region.0 as usize]
    }

    pub(crate) fn is_per_draw(&self, value: Value) -> bool {
        self.facts[value].depth.is_none()
    }
}
