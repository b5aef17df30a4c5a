//! Sorts a declaration's qualifiers, and checks their order and repetition (section 4.12).

use super::fault::Checked;
use super::features::{ANY_QUALIFIER_ORDER, PRECISION_QUALIFIERS, SEVERAL_LAYOUTS};
use super::{Checker, Declared, Memory, Qualifiers};
use crate::source::Span;
use crate::syntax::ast::{
    AuxiliaryQualifier, Identifier, LayoutQualifier, MemoryQualifier, Qualifier, QualifierKind, StorageQualifier,
};
use crate::tree::{Interpolation, Sampling};
use crate::types::Precision;

/// The kinds of qualifier, in the order that versions before 4.20 demand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum QualifierClass {
    Precise,
    Invariant,
    Interpolation,
    Layout,
    Auxiliary,
    Const,
    Subroutine,
    Storage,
    Precision,
    Memory,
}

impl QualifierClass {
    fn of(qualifier: &QualifierKind) -> QualifierClass {
        match qualifier {
            QualifierKind::Storage(StorageQualifier::Const) => QualifierClass::Const,
            QualifierKind::Storage(_) => QualifierClass::Storage,
            QualifierKind::Auxiliary(_) => QualifierClass::Auxiliary,
            QualifierKind::Interpolation(_) => QualifierClass::Interpolation,
            QualifierKind::Precision(_) => QualifierClass::Precision,
            QualifierKind::Memory(_) => QualifierClass::Memory,
            QualifierKind::Invariant => QualifierClass::Invariant,
            QualifierKind::Precise => QualifierClass::Precise,
            QualifierKind::Layout(_) => QualifierClass::Layout,
            QualifierKind::Subroutine(_) => QualifierClass::Subroutine,
        }
    }

    fn describe(self) -> &'static str {
        match self {
            QualifierClass::Precise => "`precise` qualifier",
            QualifierClass::Invariant => "`invariant` qualifier",
            QualifierClass::Interpolation => "interpolation qualifier",
            QualifierClass::Layout => "layout qualifier",
            QualifierClass::Auxiliary => "`centroid`, `sample` or `patch` qualifier",
            QualifierClass::Const => "`const` qualifier",
            QualifierClass::Subroutine => "`subroutine` qualifier",
            QualifierClass::Storage => "storage qualifier",
            QualifierClass::Precision => "precision qualifier",
            QualifierClass::Memory => "memory qualifier",
        }
    }

    /// Whether the versions that fix an order allow this kind after `earlier`.
    fn may_follow(self, earlier: QualifierClass) -> bool {
        let is_free = |class| matches!(class, QualifierClass::Memory | QualifierClass::Subroutine);
        earlier <= self || earlier == QualifierClass::Layout || is_free(self) || is_free(earlier)
    }
}

/// A kind of declaration, with the kinds of qualifier that it can have.
pub(super) struct QualifierTarget {
    name: &'static str,
    classes: &'static [QualifierClass],
}

macro_rules! targets {
    ($($target:ident: $name:literal, $($class:ident)*;)*) => {
        $(pub(super) const $target: QualifierTarget =
            QualifierTarget { name: $name, classes: &[$(QualifierClass::$class),*] };)*
    };
}

targets! {
    GLOBAL: "a global variable",
        Precise Invariant Interpolation Layout Auxiliary Const Subroutine Storage Precision Memory;
    LOCAL: "a local variable", Precise Const Precision;
    PARAMETER: "a parameter", Precise Const Storage Precision Memory;
    RESULT: "a function", Precise Layout Subroutine Precision;
    STRUCT_MEMBER: "a member of a structure", Precision;
    BLOCK: "a block", Precise Layout Auxiliary Storage Memory;
    BLOCK_MEMBER: "a member of a block", Precise Invariant Interpolation Layout Auxiliary Storage Precision Memory;
    DEFAULTS: "a declaration without a variable", Layout Storage;
    EXISTING: "a variable that is already declared", Precise Invariant Layout;
}

/// A declaration's qualifiers as written.
#[derive(Default)]
pub(super) struct WrittenQualifiers<'a> {
    /// The storage qualifier, other than `const`.
    pub(super) storage: Option<Declared<StorageQualifier>>,
    /// Where `const` stands.
    pub(super) constant: Option<Span>,
    pub(super) auxiliary: Option<Declared<AuxiliaryQualifier>>,
    pub(super) interpolation: Option<Declared<Interpolation>>,
    pub(super) precision: Option<Declared<Precision>>,
    pub(super) invariant: Option<Span>,
    pub(super) precise: bool,
    pub(super) memory: Option<Declared<Memory>>,
    /// The entries of all its `layout(...)` qualifiers, in source order.
    pub(super) layout: Vec<&'a LayoutQualifier>,
    /// The types in `subroutine(...)`, of which plain `subroutine` has none.
    pub(super) subroutine: Option<Declared<&'a [Identifier]>>,
}

impl<'a> WrittenQualifiers<'a> {
    fn add(&mut self, qualifier: &'a Qualifier) {
        let span = qualifier.span;
        match &qualifier.kind {
            QualifierKind::Storage(StorageQualifier::Const) => self.constant = Some(span),
            &QualifierKind::Storage(value) => self.storage = Some(Declared { value, span }),
            &QualifierKind::Auxiliary(value) => self.auxiliary = Some(Declared { value, span }),
            &QualifierKind::Interpolation(value) => self.interpolation = Some(Declared { value, span }),
            &QualifierKind::Precision(value) => self.precision = Some(Declared { value, span }),
            QualifierKind::Invariant => self.invariant = Some(span),
            QualifierKind::Precise => self.precise = true,
            QualifierKind::Layout(names) => self.layout.extend(names),
            QualifierKind::Subroutine(types) => self.subroutine = Some(Declared { value: types, span }),
            QualifierKind::Memory(kind) => {
                let memory = &mut self.memory.get_or_insert(Declared { value: Memory::default(), span }).value;
                match kind {
                    MemoryQualifier::Coherent => memory.coherent = true,
                    MemoryQualifier::Volatile => memory.volatile = true,
                    MemoryQualifier::Restrict => memory.restrict = true,
                    MemoryQualifier::ReadOnly => memory.readonly = true,
                    MemoryQualifier::WriteOnly => memory.writeonly = true,
                }
            }
        }
    }

    pub(super) fn memory(&self) -> Memory {
        self.memory.map(|memory| memory.value).unwrap_or_default()
    }

    /// These qualifiers, but for the layout, on top of those of an enclosing block.
    pub(super) fn on_top_of(&self, outer: Qualifiers) -> Qualifiers {
        let auxiliary = self.auxiliary.map(|auxiliary| auxiliary.value);
        let memory = self.memory();
        Qualifiers {
            interpolation: self.interpolation.map(|interpolation| interpolation.value).or(outer.interpolation),
            sampling: match auxiliary {
                Some(AuxiliaryQualifier::Centroid) => Sampling::Centroid,
                Some(AuxiliaryQualifier::Sample) => Sampling::Sample,
                _ => outer.sampling,
            },
            patch: outer.patch || auxiliary == Some(AuxiliaryQualifier::Patch),
            invariant: outer.invariant || self.invariant.is_some(),
            precise: outer.precise || self.precise,
            memory: Memory {
                coherent: memory.coherent || outer.memory.coherent,
                volatile: memory.volatile || outer.memory.volatile,
                restrict: memory.restrict || outer.memory.restrict,
                readonly: memory.readonly || outer.memory.readonly,
                writeonly: memory.writeonly || outer.memory.writeonly,
            },
            layout: outer.layout,
        }
    }
}

impl Checker<'_> {
    /// Sorts the qualifiers of a declaration by kind, and checks that it can have them, this often and in this order.
    pub(super) fn qualifiers<'q>(
        &mut self,
        qualifiers: &'q [Qualifier],
        target: &QualifierTarget,
    ) -> Checked<WrittenQualifiers<'q>> {
        let mut written = WrittenQualifiers::default();
        let mut seen: Vec<QualifierClass> = Vec::new();
        for qualifier in qualifiers {
            let class = QualifierClass::of(&qualifier.kind);
            let span = qualifier.span;
            let is_allowed = target.classes.contains(&class);
            ensure!(is_allowed, Qualifier, span, "{} takes no {}", target.name, class.describe());
            if !seen.iter().all(|&earlier| class.may_follow(earlier)) {
                self.require(ANY_QUALIFIER_ORDER, span)?;
            }
            if seen.contains(&class) {
                self.check_repeated_qualifier(class, span)?;
            } else {
                seen.push(class);
            }
            if class == QualifierClass::Precision {
                self.require(PRECISION_QUALIFIERS, span)?;
            }
            written.add(qualifier);
        }
        Ok(written)
    }

    fn check_repeated_qualifier(&mut self, class: QualifierClass, span: Span) -> Checked {
        match class {
            QualifierClass::Layout => self.require(SEVERAL_LAYOUTS, span),
            QualifierClass::Memory => Ok(()),
            _ => bail!(Qualifier, span, "a declaration takes at most one {}", class.describe()),
        }
    }
}
