//! Lays inputs and outputs out on locations, and keeps track of which are taken (section 4.4.1).

use std::collections::BTreeMap;

use super::unit::Declaration;
use crate::check::Qualifiers;
use crate::diagnostic::{Diagnostic, Kind};
use crate::layout::location_count;
use crate::program::Slot;
use crate::source::Span;
use crate::tree::{BuiltIn, Storage, VariableId};
use crate::types::{Scalar, Type};

/// An input or output variable, or one member of one element of a block, and where it starts.
#[derive(Clone)]
pub(super) struct Field {
    pub variable: VariableId,
    pub storage: Storage,
    /// As OpenGL names it: `Block[1].member`.
    pub name: String,
    pub ty: Type,
    pub qualifiers: Qualifiers,
    pub builtin: Option<BuiltIn>,
    pub location: u32,
    pub component: u32,
    pub span: Span,
}

/// One component of one location.
#[derive(Clone, Copy)]
struct Cell {
    location: u32,
    component: u32,
    scalar: Scalar,
}

impl Field {
    /// A slot for each word.
    pub(super) fn slots(&self) -> Vec<Slot> {
        if let Some(builtin) = self.builtin {
            return (0..self.ty.words()).map(|word| Slot::BuiltIn(builtin, word as u16)).collect();
        }
        let slot = |cell: Cell| {
            let (location, component) = (cell.location as u16, cell.component as u8);
            match self.space() {
                Space::Ordinary => Slot::Location { location, component },
                Space::Patch => Slot::Patch { location, component },
                Space::SecondSource => Slot::SecondSource { component },
            }
        };
        self.cells().into_iter().map(slot).collect()
    }

    /// The component type of each word.
    pub(super) fn scalars(&self) -> impl Iterator<Item = Scalar> {
        self.cells().into_iter().map(|cell| cell.scalar)
    }

    pub(super) fn end_location(&self) -> u32 {
        self.location.saturating_add(location_count(&self.ty))
    }

    fn space(&self) -> Space {
        Space::of(&self.qualifiers)
    }

    fn cells(&self) -> Vec<Cell> {
        let mut cells = Vec::new();
        add_cells(&self.ty, &mut { self.location }, self.component, &mut cells);
        cells
    }
}

fn add_cells(ty: &Type, location: &mut u32, component: u32, cells: &mut Vec<Cell>) {
    match ty {
        Type::Array(element, length) => {
            (0..length.unwrap_or(1)).for_each(|_| add_cells(element, location, component, cells))
        }
        Type::Struct(structure) => {
            structure.members.iter().for_each(|member| add_cells(&member.ty, location, 0, cells))
        }
        &Type::Matrix { scalar, columns, rows } => {
            (0..columns).for_each(|_| add_cells(&Type::Vector(scalar, rows), location, 0, cells));
        }
        _ => {
            let scalar = ty.scalar().unwrap_or(Scalar::Uint);
            let words = component..component + ty.words();
            cells.extend(words.map(|word| Cell { location: *location + word / 4, component: word % 4, scalar }));
            *location += location_count(ty);
        }
    }
}

/// The location that the shader gives a variable or block, or its first member.
pub(super) fn explicit_location(declaration: Declaration<'_>) -> Option<u32> {
    let first_member = || declaration.members().next()?.1.qualifiers.layout.location;
    declaration.global.qualifiers.layout.location.or_else(first_member)
}

/// The fields of a variable or block that starts at `location`.
pub(super) fn fields(declaration: Declaration<'_>, location: u32) -> Vec<Field> {
    let Declaration { variable, global, .. } = declaration;
    let ty = declaration.vertex_type();
    let whole = Field {
        variable: global.variable,
        storage: variable.storage,
        name: declaration.name().to_owned(),
        ty: ty.clone(),
        qualifiers: global.qualifiers,
        builtin: variable.builtin,
        location,
        component: global.qualifiers.layout.component.unwrap_or(0),
        span: declaration.span(),
    };
    if !declaration.is_block() {
        return vec![whole];
    }
    let mut fields = Vec::new();
    for (element, block_name) in (0u32..).zip(element_names(&whole.name, ty)) {
        let shift = element * location_count(ty.innermost());
        let mut next = location.saturating_add(shift);
        for (member, declared) in declaration.members() {
            let layout = declared.qualifiers.layout;
            let field = Field {
                name: if variable.name.is_empty() {
                    member.name.clone()
                } else {
                    format!("{block_name}.{}", member.name)
                },
                ty: member.ty.clone(),
                qualifiers: declared.qualifiers,
                builtin: declared.builtin,
                location: layout.location.map_or(next, |own| own.saturating_add(shift)),
                component: layout.component.unwrap_or(0),
                span: declared.span,
                ..whole
            };
            next = field.end_location();
            fields.push(field);
        }
    }
    fields
}

/// `name[0][0]`, `name[0][1]` and so on, or just `name` if the type is not an array.
pub(super) fn element_names(name: &str, ty: &Type) -> Vec<String> {
    let Type::Array(element, length) = ty else { return vec![name.to_owned()] };
    (0..length.unwrap_or(1)).flat_map(|index| element_names(&format!("{name}[{index}]"), element)).collect()
}

/// Locations in different spaces do not collide.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Space {
    Ordinary,
    Patch,
    SecondSource,
}

impl Space {
    fn of(qualifiers: &Qualifiers) -> Space {
        match qualifiers.layout.index {
            Some(1) => Space::SecondSource,
            _ if qualifiers.patch => Space::Patch,
            _ => Space::Ordinary,
        }
    }
}

/// For each component of a location, if it is in use: the index of its field, and its type.
type Owners = [Option<(usize, Scalar)>; 4];

/// The inputs or the outputs of a stage that have been given locations.
#[derive(Default)]
pub(super) struct Locations {
    pub fields: Vec<Field>,
    owners: BTreeMap<(Space, u32), Owners>,
}

impl Locations {
    /// Adds the fields even if they collide with others. The error is then about the first collision.
    pub(super) fn claim(&mut self, fields: Vec<Field>) -> Result<(), Diagnostic> {
        let mut outcome = Ok(());
        for field in fields {
            let cells = if field.builtin.is_none() { field.cells() } else { Vec::new() };
            let (index, space) = (self.fields.len(), field.space());
            self.fields.push(field);
            for cell in cells {
                let owners = self.owners.entry((space, cell.location)).or_default();
                let before = *owners;
                owners[cell.component as usize] = Some((index, cell.scalar));
                outcome = outcome.and_then(|()| self.check_sharing(index, cell, before));
            }
        }
        outcome
    }

    fn check_sharing(&self, index: usize, cell: Cell, owners: Owners) -> Result<(), Diagnostic> {
        let field = &self.fields[index];
        let treatment = |it: &Field| (it.qualifiers.interpolation.unwrap_or_default(), it.qualifiers.sampling);
        let class = |scalar: Scalar| if scalar.is_integer() { Scalar::Int } else { scalar };
        for (component, owner) in (0..).zip(owners) {
            let Some((other, scalar)) = owner.filter(|owner| owner.0 != index) else { continue };
            let other = &self.fields[other];
            let problem = if component == cell.component {
                format!("both take component {component} of")
            } else if class(scalar) != class(cell.scalar) {
                "differ in their components' type, and so cannot share".into()
            } else if treatment(other) != treatment(field) {
                "differ in interpolation, and so cannot share".into()
            } else {
                continue;
            };
            let message = format!("`{}` and `{}` {problem} location {}", other.name, field.name, cell.location);
            return Err(Diagnostic::error(Kind::Overlap, field.span, message).with_label(other.span, "the other one"));
        }
        Ok(())
    }

    /// The first run of locations that has room for the declaration, and that `others` does not use either.
    pub(super) fn first_free(&self, declaration: Declaration<'_>, others: &Locations) -> u32 {
        let (space, count) = (Space::of(&declaration.global.qualifiers), location_count(declaration.vertex_type()));
        let mut start = 0;
        let last_taken = |start: u32| {
            let taken =
                |it: &Locations| it.owners.range((space, start)..(space, start + count)).next_back().map(|it| it.0.1);
            taken(self).max(taken(others))
        };
        while let Some(taken) = last_taken(start) {
            start = taken + 1;
        }
        start
    }
}

/// Refuses a field that lies past the last location.
pub(super) fn check_range(fields: &[Field], limit: u32) -> Result<(), Diagnostic> {
    match fields.iter().find(|field| field.end_location() > limit) {
        None => Ok(()),
        Some(field) => {
            let message =
                format!("`{}` needs location {}, and there are only {limit}", field.name, field.end_location() - 1);
            Err(Diagnostic::error(Kind::Limit, field.span, message))
        }
    }
}
