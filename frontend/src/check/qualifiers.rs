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
enum Class {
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

impl Class {
    fn of(qualifier: &QualifierKind) -> Class {
        match qualifier {
            QualifierKind::Storage(StorageQualifier::Const) => Class::Const,
            QualifierKind::Storage(_) => Class::Storage,
            QualifierKind::Auxiliary(_) => Class::Auxiliary,
            QualifierKind::Interpolation(_) => Class::Interpolation,
            QualifierKind::Precision(_) => Class::Precision,
            QualifierKind::Memory(_) => Class::Memory,
            QualifierKind::Invariant => Class::Invariant,
            QualifierKind::Precise => Class::Precise,
            QualifierKind::Layout(_) => Class::Layout,
            QualifierKind::Subroutine(_) => Class::Subroutine,
        }
    }

    fn describe(self) -> &'static str {
        match self {
            Class::Precise => "`precise` qualifier",
            Class::Invariant => "`invariant` qualifier",
            Class::Interpolation => "interpolation qualifier",
            Class::Layout => "layout qualifier",
            Class::Auxiliary => "`centroid`, `sample` or `patch` qualifier",
            Class::Const => "`const` qualifier",
            Class::Subroutine => "`subroutine` qualifier",
            Class::Storage => "storage qualifier",
            Class::Precision => "precision qualifier",
            Class::Memory => "memory qualifier",
        }
    }

    fn may_follow(self, earlier: Class) -> bool {
        let is_free = |class| matches!(class, Class::Memory | Class::Subroutine);
        earlier <= self || earlier == Class::Layout || is_free(self) || is_free(earlier)
    }
}

/// Something that can be qualified, and with what.
pub(super) struct Subject {
    name: &'static str,
    classes: &'static [Class],
}

macro_rules! subjects {
    ($($subject:ident: $name:literal, $($class:ident)*;)*) => {
        $(pub(super) const $subject: Subject = Subject { name: $name, classes: &[$(Class::$class),*] };)*
    };
}

subjects! {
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
pub(super) struct Written<'a> {
    /// Never `const`.
    pub(super) storage: Option<Declared<StorageQualifier>>,
    pub(super) constant: Option<Span>,
    pub(super) auxiliary: Option<Declared<AuxiliaryQualifier>>,
    pub(super) interpolation: Option<Declared<Interpolation>>,
    pub(super) precision: Option<Declared<Precision>>,
    pub(super) invariant: Option<Span>,
    pub(super) precise: bool,
    pub(super) memory: Option<Declared<Memory>>,
    pub(super) layout: Vec<&'a LayoutQualifier>,
    pub(super) subroutine: Option<Declared<&'a [Identifier]>>,
}

impl<'a> Written<'a> {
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
                *match kind {
                    MemoryQualifier::Coherent => &mut memory.coherent,
                    MemoryQualifier::Volatile => &mut memory.volatile,
                    MemoryQualifier::Restrict => &mut memory.restrict,
                    MemoryQualifier::ReadOnly => &mut memory.readonly,
                    MemoryQualifier::WriteOnly => &mut memory.writeonly,
                } = true;
            }
        }
    }

    pub(super) fn memory(&self) -> Memory {
        self.memory.map(|memory| memory.value).unwrap_or_default()
    }

    /// These qualifiers, but for the layout, on top of those of an enclosing block.
    pub(super) fn over(&self, outer: Qualifiers) -> Qualifiers {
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
    pub(super) fn qualifiers<'q>(&mut self, qualifiers: &'q [Qualifier], subject: &Subject) -> Checked<Written<'q>> {
        let mut written = Written::default();
        let mut seen: Vec<Class> = Vec::new();
        for qualifier in qualifiers {
            let (class, span) = (Class::of(&qualifier.kind), qualifier.span);
            ensure!(
                subject.classes.contains(&class),
                Qualifier,
                span,
                "{} takes no {}",
                subject.name,
                class.describe()
            );
            if !seen.iter().all(|&earlier| class.may_follow(earlier)) {
                self.require(ANY_QUALIFIER_ORDER, span)?;
            }
            match class {
                Class::Precision if !seen.contains(&class) => self.require(PRECISION_QUALIFIERS, span)?,
                _ if !seen.contains(&class) => {}
                Class::Layout => self.require(SEVERAL_LAYOUTS, span)?,
                Class::Memory => {}
                _ => bail!(Qualifier, span, "a declaration takes at most one {}", class.describe()),
            }
            if !seen.contains(&class) {
                seen.push(class);
            }
            written.add(qualifier);
        }
        Ok(written)
    }
}
