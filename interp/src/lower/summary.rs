//! What a piece of source may do, found before it is lowered. None of it depends on the optimiser.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use softshade_frontend::program::{LinkedStage, Placement};
use softshade_frontend::stage::Stage;
use softshade_frontend::tree::{
    BuiltInFunction as B, Direction, Expression, ExpressionKind as E, FunctionId, ImageFunction, LodSource, Loop,
    MathFunction, Module, Statement, StatementKind as S, Storage, TextureFunction, VariableId,
};
use softshade_frontend::types::{Opaque, Scalar, Type};

use super::variable::MOST_SLOTS;
use super::with_stack;
use crate::Behavior;

/// A shorter array is written at an unknown index by selecting into each element.
const LONGEST_SELECTED_ARRAY: u32 = 4;

/// To declare, pass or compare a value of up to this many words takes no time worth counting.
const LARGEST_FREE_VALUE: u32 = 64;

/// Some words of a variable.
pub(super) type Write = (VariableId, Range<u32>);

/// What a function, a loop or the whole shader may do, and how large it is.
#[derive(Clone, Debug, Default)]
pub(super) struct Effects {
    /// The words that may be written. Of a per-vertex output, they are counted within one vertex.
    pub writes: FxHashSet<Write>,
    declared: FxHashSet<VariableId>,
    /// The expressions in it, with every call inlined.
    pub size: u64,
    /// The words of the values too large for slots that it copies or compares, likewise. Each takes instructions.
    pub large_words: u64,
    /// Its calls, but for those in inner loops, which pay for their own iterations.
    calls: u64,
    /// The words that it computes, likewise.
    words: u64,
    /// Whether it has a `break` or a `return` of its own.
    pub leaves: bool,
    /// Whether it calls a function that is not plain arithmetic.
    pub is_impure: bool,
}

impl Effects {
    pub(super) fn writes_to(&self, variable: VariableId) -> bool {
        self.writes.iter().any(|(written, _)| *written == variable)
    }

    /// Adds the effects of a part, but for its writes to variables that `keep` rejects.
    fn absorb(&mut self, inner: &Effects, keep: impl Fn(VariableId) -> bool) {
        self.writes.extend(inner.writes.iter().filter(|(variable, _)| keep(*variable)).cloned());
        self.size = self.size.saturating_add(inner.size);
        self.large_words = self.large_words.saturating_add(inner.large_words);
        self.is_impure |= inner.is_impure;
    }

    fn compute(&mut self, words: u64) {
        self.words = self.words.saturating_add(words);
        if words > MOST_SLOTS.into() {
            self.large_words = self.large_words.saturating_add(words);
        }
    }

    /// Counts work on each word of a value that is not the result of an expression.
    fn count_large_value(&mut self, ty: &Type) {
        let words = ty.words();
        if words > LARGEST_FREE_VALUE {
            self.compute(words.into());
        }
    }
}

#[derive(Debug)]
pub(super) struct LoopEffects {
    pub body: Effects,
    /// The condition and the step.
    pub control: Effects,
}

impl LoopEffects {
    /// What each iteration adds to the code when the loop is unrolled. The condition and the step then fold away, but
    /// for the large values that they copy.
    pub(super) fn unrolled_size(&self) -> u64 {
        self.body.size.saturating_add(self.body.large_words).saturating_add(self.control.large_words)
    }

    /// What an iteration takes from the budget: one, one for each call, and one for each 16 words that it computes.
    pub(super) fn cost(&self) -> u32 {
        let cost_of = |part: &Effects| part.calls.saturating_add(part.words / 16);
        cost_of(&self.body).saturating_add(cost_of(&self.control)).min(1 << 20) as u32 + 1
    }
}

pub(super) struct Summary<'a> {
    stage: &'a LinkedStage,
    functions: FxHashMap<FunctionId, Rc<Effects>>,
    loops: FxHashMap<*const Loop, Rc<LoopEffects>>,
    pub whole: Effects,
    pub behavior: Behavior,
    /// Whether each variable is used by code that `main` can reach.
    pub mentioned: Vec<bool>,
    /// Whether each variable has a long array that is written at an index that is not constant.
    pub is_written_by_index: Vec<bool>,
}

impl<'a> Summary<'a> {
    pub(super) fn of(stage: &'a LinkedStage) -> Self {
        let none = vec![false; stage.module.variables.len()];
        let mut summary = Summary {
            stage,
            functions: FxHashMap::default(),
            loops: FxHashMap::default(),
            whole: Effects::default(),
            behavior: Behavior::default(),
            mentioned: none.clone(),
            is_written_by_index: none,
        };
        let mut whole = Effects::default();
        summary.statements(&stage.module.initializers, &mut whole);
        summary.call(stage.main, &[], &mut whole);
        Summary { whole, ..summary }
    }

    pub(super) fn of_loop(&self, repeated: &Loop) -> Rc<LoopEffects> {
        self.loops[&std::ptr::from_ref(repeated)].clone()
    }

    fn statements(&mut self, statements: &[Statement], effects: &mut Effects) {
        with_stack(|| statements.iter().for_each(|statement| self.statement(statement, effects)));
    }

    fn statement(&mut self, statement: &Statement, effects: &mut Effects) {
        effects.size = effects.size.saturating_add(1);
        match &statement.kind {
            S::Declare(variable, value) => {
                effects.declared.insert(*variable);
                let declared = &self.stage.module[*variable];
                if declared.constant.is_none() {
                    effects.count_large_value(&declared.ty);
                }
                value.iter().for_each(|value| self.expression(value, effects));
            }
            S::Expression(expression) => self.expression(expression, effects),
            S::Block(block) => self.statements(&block.statements, effects),
            S::If { condition, accept, reject } => {
                self.expression(condition, effects);
                std::iter::once(accept).chain(reject).for_each(|block| self.statements(&block.statements, effects));
            }
            S::Loop(repeated) => self.repeat(repeated, effects),
            S::Switch { selector, cases } => {
                self.expression(selector, effects);
                cases.iter().for_each(|case| self.statements(&case.statements, effects));
            }
            S::Break => effects.leaves = true,
            S::Continue => {}
            S::Return(value) => {
                effects.leaves = true;
                value.iter().for_each(|value| self.expression(value, effects));
            }
            S::Discard | S::Demote => self.behavior.discards = true,
        }
    }

    fn repeat(&mut self, repeated: &Loop, effects: &mut Effects) {
        self.behavior.has_loop = true;
        let mut body = Effects::default();
        self.statements(&repeated.body.statements, &mut body);
        body.writes.retain(|(variable, _)| !body.declared.contains(variable));
        let mut control = Effects::default();
        repeated.condition.iter().chain(&repeated.step).for_each(|part| self.expression(part, &mut control));
        effects.absorb(&body, |_| true);
        effects.absorb(&control, |_| true);
        self.loops.insert(std::ptr::from_ref(repeated), Rc::new(LoopEffects { body, control }));
    }

    fn expression(&mut self, expression: &Expression, effects: &mut Effects) {
        effects.size = effects.size.saturating_add(1);
        effects.compute(weight(expression));
        with_stack(|| operands(expression).for_each(|operand| self.expression(operand, effects)));
        match &expression.kind {
            E::Variable(variable) => self.mentioned[variable.0 as usize] = true,
            E::Assign { target, .. } | E::Increment { target, .. } => self.write(target, effects),
            E::Binary(_, left, _) => effects.count_large_value(&left.ty),
            E::Call(function, arguments) => self.call(*function, arguments, effects),
            E::CallSubroutine { selector, arguments } => {
                for (function, _) in subroutines(&self.stage.module, &selector.ty) {
                    self.call(function, arguments, effects);
                }
            }
            E::BuiltIn(function, arguments) => self.builtin(*function, arguments, effects),
            E::Print { .. } => effects.is_impure = true,
            _ => {}
        }
    }

    fn call(&mut self, id: FunctionId, arguments: &[Expression], effects: &mut Effects) {
        let module = &self.stage.module;
        let callee = self.functions.get(&id).cloned().unwrap_or_else(|| {
            let mut callee = Effects::default();
            module[id].body.iter().for_each(|body| self.statements(&body.statements, &mut callee));
            Rc::clone(self.functions.entry(id).or_insert(Rc::new(callee)))
        });
        effects.absorb(&callee, |variable| !matches!(module[variable].storage, Storage::Local | Storage::Parameter(_)));
        effects.calls = effects.calls.saturating_add(callee.calls).saturating_add(1);
        effects.words = effects.words.saturating_add(callee.words);
        effects.is_impure = true;
        for (argument, &parameter) in arguments.iter().zip(&module[id].parameters) {
            effects.count_large_value(&argument.ty);
            if module[parameter].storage != Storage::Parameter(Direction::In) {
                self.write(argument, effects);
            }
        }
    }

    fn builtin(&mut self, function: B, arguments: &[Expression], effects: &mut Effects) {
        effects.calls = effects.calls.saturating_add(1);
        effects.is_impure |= !matches!(function, B::Math(_));
        match function {
            B::Math(math) => arguments[in_arguments(math, arguments)..].iter().for_each(|out| self.write(out, effects)),
            B::Texture(TextureFunction::Sample { lod: LodSource::Implicit, .. } | TextureFunction::QueryLod) => {
                self.behavior.needs_quads |= self.stage.module.stage == Stage::Fragment;
            }
            B::Derivative(..) | B::Vote(_) => self.behavior.needs_quads = true,
            B::Atomic(_) if !matches!(arguments[0].ty, Type::Opaque(_)) => self.write(&arguments[0], effects),
            B::Atomic(_) | B::AtomicCounterIncrement | B::AtomicCounterDecrement => self.behavior.writes_memory = true,
            B::Image(ImageFunction::Store | ImageFunction::Atomic(_)) => self.behavior.writes_memory = true,
            B::IsHelperInvocation => self.behavior.asks_if_helper = true,
            B::Barrier => self.behavior.has_barrier = true,
            _ => {}
        }
    }

    fn write(&mut self, target: &Expression, effects: &mut Effects) {
        let Some(written) = self.written_words(target) else { return };
        self.behavior.writes_memory |= self.stage.module[written.variable].storage == Storage::Buffer;
        effects.writes.insert((written.variable, written.words));
    }

    fn written_words(&mut self, target: &Expression) -> Option<Written> {
        let narrow = |outer: Written, offset: u32| {
            let start = outer.words.start.saturating_add(offset);
            if outer.is_exact {
                Written { words: start..start.saturating_add(target.ty.words()), ..outer }
            } else {
                outer
            }
        };
        Some(match &target.kind {
            &E::Variable(variable) => Written { variable, words: 0..target.ty.words(), is_exact: true },
            E::Member { base, member } => narrow(self.written_words(base)?, member_offset(&base.ty, *member)),
            E::Index { base, .. } if self.is_per_vertex(base) => narrow(self.written_words(base)?, 0),
            E::Index { base, index } => match (&base.ty, &index.kind, self.written_words(base)?) {
                (Type::Array(..), E::Constant(bits), outer) => narrow(outer, bits[0].saturating_mul(target.ty.words())),
                (ty, _, outer) => {
                    let is_long = matches!(ty, Type::Array(_, Some(length)) if *length > LONGEST_SELECTED_ARRAY);
                    self.is_written_by_index[outer.variable.0 as usize] |= is_long;
                    Written { is_exact: false, ..outer }
                }
            },
            E::Swizzle { base, .. } => self.written_words(base)?,
            _ => return None,
        })
    }

    fn is_per_vertex(&self, expression: &Expression) -> bool {
        matches!(expression.kind, E::Variable(variable)
            if matches!(self.stage.placements[variable.0 as usize], Placement::Interface { per_vertex: true, .. }))
    }
}

/// The words that an expression computes itself. What takes longer counts several times, above all if it is done one
/// lane at a time.
fn weight(expression: &Expression) -> u64 {
    let words = u64::from(expression.ty.words());
    match &expression.kind {
        E::Constant(_) | E::Variable(_) | E::Member { .. } | E::Swizzle { .. } => 0,
        E::Index { index, .. } if matches!(index.kind, E::Constant(_)) => 1,
        E::Index { .. } => 16,
        E::Print { .. } => 1024,
        _ if expression.ty.scalar() == Some(Scalar::Double) => 16 * words,
        _ if matches!(expression.ty, Type::Matrix { .. }) => 4 * words,
        _ => words,
    }
}

/// The words of a variable that an l-value may stand for.
struct Written {
    variable: VariableId,
    words: Range<u32>,
    /// Whether the words are those of the expression, and not of something around it.
    is_exact: bool,
}

/// How many of a function's arguments are not `out` parameters, which come last.
pub(super) fn in_arguments(function: MathFunction, arguments: &[Expression]) -> usize {
    use MathFunction::*;
    match function {
        Modf | Frexp => 1,
        UaddCarry | UsubBorrow | UmulExtended | ImulExtended => 2,
        _ => arguments.len(),
    }
}

/// The number of words before a member of a structure.
pub(super) fn member_offset(structure: &Type, member: u32) -> u32 {
    let Type::Struct(structure) = structure else { return 0 };
    structure.members[..member as usize].iter().fold(0, |offset, before| offset.saturating_add(before.ty.words()))
}

/// The functions that a subroutine uniform of this type can name, with their indices.
pub(super) fn subroutines<'m>(module: &'m Module, selector: &'m Type) -> impl Iterator<Item = (FunctionId, u32)> + 'm {
    module.functions.iter().zip(0..).filter_map(move |(function, id)| {
        let subroutine = function.subroutine.as_ref().filter(|_| function.body.is_some())?;
        let fits = subroutine.types.iter().any(|&ty| *selector == Type::Opaque(Opaque::Subroutine(ty)));
        fits.then_some((FunctionId(id), subroutine.index?))
    })
}

fn operands(expression: &Expression) -> impl Iterator<Item = &Expression> {
    let (boxed, list): ([Option<&Expression>; 3], &[Expression]) = match &expression.kind {
        E::Constant(_) | E::Variable(_) => ([None; 3], &[]),
        E::Member { base: a, .. } | E::Swizzle { base: a, .. } | E::Increment { target: a, .. } => {
            ([Some(a), None, None], &[])
        }
        E::Unary(_, a) | E::Length(a) => ([Some(a), None, None], &[]),
        E::Index { base: a, index: b } | E::Assign { target: a, value: b, .. } => ([Some(a), Some(b), None], &[]),
        E::Binary(_, a, b) | E::Logical(_, a, b) | E::Sequence(a, b) => ([Some(a), Some(b), None], &[]),
        E::Conditional { condition, accept, reject } => ([Some(condition), Some(accept), Some(reject)], &[]),
        E::Construct(arguments) | E::Call(_, arguments) | E::BuiltIn(_, arguments) | E::Print { arguments, .. } => {
            ([None; 3], arguments)
        }
        E::CallSubroutine { selector, arguments } => ([Some(selector), None, None], arguments),
    };
    boxed.into_iter().flatten().chain(list)
}
