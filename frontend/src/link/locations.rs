//! Lays inputs and outputs out on locations, and keeps track of which are taken (section 4.4.1).
//!
//! A location has four *cells*, each of which holds a word. Every element of an array, column of a matrix and member of
//! a structure starts a new location:
//!
//! | Declaration                                          | Cells, as location.component |
//! |------------------------------------------------------|------------------------------|
//! | `layout(location = 0) out vec2 a`                    | 0.0, 0.1                     |
//! | `layout(location = 0, component = 3) out float b[2]` | 0.3, 1.3                     |
//! | `layout(location = 2) out dvec3 c`                   | 2.0 to 2.3, 3.0, 3.1         |

use std::collections::BTreeMap;
use std::ops::Range;

use super::declaration::Declaration;
use crate::check::Qualifiers;
use crate::diagnostic::{Diagnostic, Kind};
use crate::program::Slot;
use crate::source::Span;
use crate::tree::{BuiltIn, Storage, VariableId};
use crate::type_layout::location_count;
use crate::types::{Scalar, Type};

/// An input or output variable, or one member of one element of a block, and where it starts.
#[derive(Clone)]
pub(super) struct InterfacePart {
    pub variable: VariableId,
    pub storage: Storage,
    /// Its name as OpenGL reports it: `Block[1].member`.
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

impl InterfacePart {
    /// A slot for each word.
    pub(super) fn slots(&self) -> Vec<Slot> {
        if let Some(builtin) = self.builtin {
            return (0..self.ty.words()).map(|word| Slot::BuiltIn(builtin, word as u16)).collect();
        }
        let slot = |cell: Cell| {
            let location = cell.location as u16;
            let component = cell.component as u8;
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

    /// The location after its last.
    pub(super) fn end_location(&self) -> u32 {
        self.location.saturating_add(location_count(&self.ty))
    }

    fn space(&self) -> Space {
        Space::of(&self.qualifiers)
    }

    fn cells(&self) -> Vec<Cell> {
        let mut cells = Vec::new();
        let mut next_location = self.location;
        add_cells(&self.ty, &mut next_location, self.component, &mut cells);
        cells
    }
}

/// Adds a cell for each word of a value that starts at `location`, and moves that past the value.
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
    let first_member = || declaration.members().next().and_then(|(_, member)| member.qualifiers.layout.location);
    declaration.layout().location.or_else(first_member)
}

/// The parts of a variable or block that starts at `location`.
pub(super) fn parts_of(declaration: Declaration<'_>, location: u32) -> Vec<InterfacePart> {
    let Declaration { variable, global, .. } = declaration;
    let ty = declaration.vertex_type();
    let whole = InterfacePart {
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
    if declaration.is_block() { member_parts(declaration, &whole) } else { vec![whole] }
}

/// A part for each member of a block or, in an array of blocks, of each element in turn.
fn member_parts(block: Declaration<'_>, whole: &InterfacePart) -> Vec<InterfacePart> {
    let has_instance_name = !block.variable.name.is_empty();
    let mut parts = Vec::new();
    for (element, block_name) in (0u32..).zip(element_names(&whole.name, &whole.ty)) {
        let locations_before = element * location_count(whole.ty.innermost());
        let mut next_location = whole.location.saturating_add(locations_before);
        for (member, declared) in block.members() {
            let layout = declared.qualifiers.layout;
            let part = InterfacePart {
                name: if has_instance_name { format!("{block_name}.{}", member.name) } else { member.name.clone() },
                ty: member.ty.clone(),
                qualifiers: declared.qualifiers,
                builtin: declared.builtin,
                location: layout.location.map_or(next_location, |own| own.saturating_add(locations_before)),
                component: layout.component.unwrap_or(0),
                span: declared.span,
                ..*whole
            };
            next_location = part.end_location();
            parts.push(part);
        }
    }
    parts
}

/// `name[0][0]`, `name[0][1]` and so on, or just `name` if the type is not an array.
pub(super) fn element_names(name: &str, ty: &Type) -> Vec<String> {
    let Type::Array(element, length) = ty else { return vec![name.to_owned()] };
    (0..length.unwrap_or(1)).flat_map(|index| element_names(&format!("{name}[{index}]"), element)).collect()
}

/// A numbering of locations. Locations in different spaces do not collide.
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

/// What holds one cell.
#[derive(Clone, Copy)]
struct Owner {
    /// An index into [`Locations::parts`].
    part: usize,
    scalar: Scalar,
}

/// The owner of each of a location's cells that is in use.
type Owners = [Option<Owner>; 4];

/// The inputs or the outputs of a stage that have been given locations.
#[derive(Default)]
pub(super) struct Locations {
    pub parts: Vec<InterfacePart>,
    owners: BTreeMap<(Space, u32), Owners>,
}

impl Locations {
    /// Takes the cells of some parts, even if they collide with others. The error is then about the first collision.
    pub(super) fn claim(&mut self, parts: Vec<InterfacePart>) -> Result<(), Diagnostic> {
        let mut outcome = Ok(());
        for part in parts {
            let cells = if part.builtin.is_none() { part.cells() } else { Vec::new() };
            let index = self.parts.len();
            let space = part.space();
            self.parts.push(part);
            for cell in cells {
                let owners = self.owners.entry((space, cell.location)).or_default();
                let before = *owners;
                owners[cell.component as usize] = Some(Owner { part: index, scalar: cell.scalar });
                outcome = outcome.and_then(|()| self.check_sharing(index, cell, before));
            }
        }
        outcome
    }

    /// Checks that the part at `index` can take a cell of a location that already has these owners.
    fn check_sharing(&self, index: usize, cell: Cell, owners: Owners) -> Result<(), Diagnostic> {
        let part = &self.parts[index];
        let interpolation =
            |part: &InterfacePart| (part.qualifiers.interpolation.unwrap_or_default(), part.qualifiers.sampling);
        let without_sign = |scalar: Scalar| if scalar.is_integer() { Scalar::Int } else { scalar };
        for (component, owner) in (0..).zip(owners) {
            let Some(owner) = owner.filter(|owner| owner.part != index) else { continue };
            let other = &self.parts[owner.part];
            let problem = if component == cell.component {
                format!("both take component {component} of")
            } else if without_sign(owner.scalar) != without_sign(cell.scalar) {
                "differ in their components' type, and so cannot share".into()
            } else if interpolation(other) != interpolation(part) {
                "differ in interpolation, and so cannot share".into()
            } else {
                continue;
            };
            let message = format!("`{}` and `{}` {problem} location {}", other.name, part.name, cell.location);
            return Err(Diagnostic::error(Kind::Overlap, part.span, message).with_label(other.span, "the other one"));
        }
        Ok(())
    }

    /// The first run of locations that has room for the declaration, and that `others` does not use either.
    pub(super) fn first_free(&self, declaration: Declaration<'_>, others: &Locations) -> u32 {
        let space = Space::of(&declaration.global.qualifiers);
        let count = location_count(declaration.vertex_type());
        let mut start = 0;
        loop {
            let run = start..start + count;
            match self.last_taken(space, &run).max(others.last_taken(space, &run)) {
                Some(taken) => start = taken + 1,
                None => return start,
            }
        }
    }

    /// The last location of a run that is in use, if any is.
    fn last_taken(&self, space: Space, run: &Range<u32>) -> Option<u32> {
        let (&(_, location), _) = self.owners.range((space, run.start)..(space, run.end)).next_back()?;
        Some(location)
    }
}

/// Refuses a part that lies past the last location.
pub(super) fn check_range(parts: &[InterfacePart], limit: u32) -> Result<(), Diagnostic> {
    match parts.iter().find(|part| part.end_location() > limit) {
        None => Ok(()),
        Some(part) => {
            let message =
                format!("`{}` needs location {}, and there are only {limit}", part.name, part.end_location() - 1);
            Err(Diagnostic::error(Kind::Limit, part.span, message))
        }
    }
}
