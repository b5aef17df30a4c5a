//! Matches each stage's outputs with the next stage's inputs, and gives both their slots (section 4.3.4).
//!
//! Variables with a `location` are placed first. The rest follow in order of name, each in the first locations that
//! neither stage uses. So `out vec2 uv; layout(location = 1) out vec4 tint; out mat2 basis;` puts `tint` at 1, `basis`,
//! which needs two in a row, at 2, and `uv` at 0.
//!
//! A variable without a location gets whole locations of its own. The limits count components, as if it were packed.

use super::declaration::Declaration;
use super::locations::{self, Locations, explicit_location, parts_of};
use super::merged_stage::MergedStage;
use super::pair::{DeclarationPair, TypeComparison};
use super::resources::over_limit;
use super::rules::LinkRules;
use crate::diagnostic::{Diagnostic, Diagnostics, Kind, near_name};
use crate::language::NEVER;
use crate::language::limits::{MAX_TESS_PATCH_COMPONENTS, MAX_VARYING_COMPONENTS, MAX_VARYING_VECTORS};
use crate::program::Interpolant;
use crate::stage::Stage;
use crate::tree::{BuiltIn, Interpolation, Sampling, Storage};
use crate::types::{Scalar, Type};

/// Places all inputs and outputs but those of the vertex and fragment stages that face the application.
pub(super) fn place(stages: &mut [MergedStage], rules: LinkRules, errors: &mut Diagnostics) {
    for boundary in 0..=stages.len() {
        let (before, after) = stages.split_at_mut(boundary);
        let producer = before.last_mut().filter(|merged| merged.stage() != Stage::Fragment);
        let consumer = after.first_mut().filter(|merged| merged.stage() != Stage::Vertex);
        let mut interface = Interface::new(producer.as_deref(), consumer.as_deref(), rules, errors);
        let placed = interface.place();
        if let Some(producer) = producer {
            producer.set_parts(placed.outputs.parts);
        }
        if let Some(consumer) = consumer {
            consumer.set_parts(placed.inputs.parts);
        }
    }
}

/// An output and the input that it feeds. One of them may be missing.
#[derive(Clone, Copy)]
struct Connection<'a> {
    output: Option<Declaration<'a>>,
    input: Option<Declaration<'a>>,
}

impl<'a> Connection<'a> {
    /// The output if there is one, and otherwise the input.
    fn either(self) -> Option<Declaration<'a>> {
        self.output.or(self.input)
    }

    /// The location that either shader gives it.
    fn explicit_location(self) -> Option<u32> {
        self.output.and_then(explicit_location).or_else(|| self.input.and_then(explicit_location))
    }
}

/// The locations that have been given out on the two sides of an interface.
#[derive(Default)]
struct InterfaceLocations {
    outputs: Locations,
    inputs: Locations,
}

/// What passes between two stages. Either may be in another program.
struct Interface<'a> {
    producer: Option<&'a MergedStage>,
    consumer: Option<&'a MergedStage>,
    outputs: Vec<Declaration<'a>>,
    inputs: Vec<Declaration<'a>>,
    rules: LinkRules,
    errors: &'a mut Diagnostics,
}

impl<'a> Interface<'a> {
    fn new(
        producer: Option<&'a MergedStage>,
        consumer: Option<&'a MergedStage>,
        rules: LinkRules,
        errors: &'a mut Diagnostics,
    ) -> Self {
        let side = |merged: Option<&'a MergedStage>, storage| {
            merged.iter().flat_map(|merged| merged.with_storage(storage)).collect()
        };
        Interface {
            producer,
            consumer,
            outputs: side(producer, Storage::Out),
            inputs: side(consumer, Storage::In),
            rules,
            errors,
        }
    }

    /// Matches the outputs with the inputs, and gives all of them locations.
    fn place(&mut self) -> InterfaceLocations {
        let mut connections = self.connect();
        self.check_limits(&connections);
        // Two separable programs that declare the same names get the same locations, in whatever order they do so.
        connections.sort_by_key(|connection| {
            (connection.explicit_location().is_none(), connection.either().map(Declaration::name))
        });
        let mut placed = InterfaceLocations::default();
        for connection in connections {
            self.place_connection(connection, &mut placed);
        }
        placed
    }

    /// Gives both ends of a connection the same location.
    fn place_connection(&mut self, connection: Connection<'a>, placed: &mut InterfaceLocations) {
        let Some(either) = connection.either() else { return };
        let explicit = connection.explicit_location();
        let location = match explicit {
            None if either.is_built_in() => 0,
            None => placed.outputs.first_free(either, &placed.inputs),
            Some(location) => location,
        };
        for (end, side) in [(connection.output, &mut placed.outputs), (connection.input, &mut placed.inputs)] {
            let Some(declaration) = end else { continue };
            let mut parts = parts_of(declaration, location);
            // An input that is matched by name alone lies wherever its output does.
            if explicit_location(declaration).is_none()
                && let [part] = &mut parts[..]
            {
                part.component = either.layout().component.unwrap_or(0);
            }
            let in_range = explicit.map_or(Ok(()), |_| locations::check_range(&parts, MAX_VARYING_VECTORS));
            self.errors.extend(in_range.and_then(|()| side.claim(parts)).err());
        }
    }

    /// A connection for each output, in their order, and then one for each input that no output feeds.
    fn connect(&mut self) -> Vec<Connection<'a>> {
        let mut connections: Vec<_> =
            self.outputs.iter().map(|&output| Connection { output: Some(output), input: None }).collect();
        for &input in &self.inputs {
            let found = self.find_output(input).filter(|&index| connections[index].input.is_none());
            let outcome = match found {
                Some(index) => {
                    connections[index].input = Some(input);
                    self.check_match(self.outputs[index], input)
                }
                None => {
                    connections.push(Connection { output: None, input: Some(input) });
                    self.check_unmatched(input)
                }
            };
            self.errors.extend(outcome.err());
        }
        connections
    }

    /// The index of the output that feeds an input: by location if the input has one, and otherwise by name. A block
    /// with a location can be matched in either way.
    fn find_output(&self, input: Declaration<'_>) -> Option<usize> {
        if input.is_built_in() {
            return None;
        }
        let find = |test: &dyn Fn(Declaration<'_>) -> bool| {
            self.outputs.iter().position(|&output| output.is_block() == input.is_block() && test(output))
        };
        let by_name = || find(&|output| output.name() == input.name());
        let Some(start) = ExplicitStart::of(input) else { return by_name() };
        let by_location = find(&|output| ExplicitStart::of(output) == Some(start));
        if input.is_block() { by_location.or_else(by_name) } else { by_location }
    }

    /// Refuses an input that is read though nothing feeds it, if the stage before is in this program.
    fn check_unmatched(&self, input: Declaration<'_>) -> Result<(), Diagnostic> {
        let Some(producer) = self.producer else { return Ok(()) };
        let Some(used) = input.global.usage.used else { return Ok(()) };
        if input.name().starts_with("gl_") || input.is_built_in() || self.is_fed_by_location(input) {
            return Ok(());
        }
        let name = input.name();
        let stage = producer.stage();
        let message = match explicit_location(input) {
            Some(location) => {
                format!("`{name}` reads location {location}, where no output of the {stage} shader starts")
            }
            None => format!("`{name}` is read, but the {stage} shader has no such output"),
        };
        let mut error = input.error(Kind::Unmatched, message).with_label(used, "read here");
        let names = self.outputs.iter().map(|output| output.name());
        let near = names.clone().find(|&other| other == name).or_else(|| near_name(name, names));
        if let Some(output) = self.outputs.iter().find(|output| Some(output.name()) == near) {
            error = error.with_label(output.span(), format!("the {stage} shader has this"));
        }
        Err(error)
    }

    /// Whether outputs cover every part of an input. In Vulkan only locations count, so a block may meet loose
    /// variables.
    fn is_fed_by_location(&self, input: Declaration<'_>) -> bool {
        if !self.rules.vulkan {
            return false;
        }
        let located_parts = |declaration: Declaration<'_>| {
            explicit_location(declaration).map(|location| parts_of(declaration, location)).unwrap_or_default()
        };
        let wanted = located_parts(input);
        let given: Vec<_> = self.outputs.iter().flat_map(|&output| located_parts(output)).collect();
        let is_given = |part: &locations::InterfacePart| {
            given.iter().any(|output| {
                output.location == part.location && output.component == part.component && output.ty == part.ty
            })
        };
        !wanted.is_empty() && wanted.iter().all(is_given)
    }

    /// Checks that an output and its input agree in type, and in the qualifiers that the version minds.
    fn check_match(&self, output: Declaration<'a>, input: Declaration<'a>) -> Result<(), Diagnostic> {
        let pair = DeclarationPair::new(output, input);
        let comparison = TypeComparison { ignore_struct_names: true, ..TypeComparison::default() };
        pair.require_flag("patch", |qualifiers| qualifiers.patch)?;
        if input.is_block() {
            self.check_blocks_match(&pair, comparison)?;
        }
        let takes_first_components = self.rules.vulkan && is_narrower_vector(input.vertex_type(), output.vertex_type());
        if !takes_first_components {
            pair.require_type(pair.sides.map(Declaration::vertex_type), comparison)?;
        }
        self.check_interpolation(&pair)?;
        if self.rules.before(420, 300) && !self.producer.is_some_and(|merged| merged.all_invariant) {
            pair.require_flag("invariant", |qualifiers| qualifiers.invariant)?;
        }
        self.check_source(&pair)
    }

    /// Checks that two blocks start at the same location, and agree member by member.
    fn check_blocks_match(&self, pair: &DeclarationPair<'_>, comparison: TypeComparison) -> Result<(), Diagnostic> {
        let [output, _] = pair.sides;
        pair.require("location", |qualifiers| {
            let location = qualifiers.layout.location.or(explicit_location(output));
            location.map_or(String::new(), |location| location.to_string())
        })?;
        for member in pair.members(comparison)? {
            member.require_number("location", |layout| layout.location)?;
            member.require_number("component", |layout| layout.component.filter(|&component| component > 0))?;
            member.require_flag("patch", |qualifiers| qualifiers.patch)?;
            self.check_interpolation(&member)?;
        }
        Ok(())
    }

    fn check_interpolation(&self, pair: &DeclarationPair<'_>) -> Result<(), Diagnostic> {
        if self.rules.before(440, NEVER) && !self.rules.vulkan {
            pair.require_interpolation()?;
        }
        if self.rules.before(430, 100) {
            pair.require_flag("sample", |qualifiers| qualifiers.sampling == Sampling::Sample)?;
        }
        Ok(())
    }

    /// Checks that the output really gives a value to an input that is read.
    fn check_source(&self, pair: &DeclarationPair<'_>) -> Result<(), Diagnostic> {
        let [output, input] = pair.sides;
        if !self.consumer.is_some_and(|merged| merged.is_active(input.id())) {
            return Ok(());
        }
        let problem = if output.layout().stream != 0 {
            "is read, but only stream 0 is rasterized"
        } else if output.global.usage.written.is_none() && self.rules.before(130, 100) {
            "is read but never written"
        } else {
            return Ok(());
        };
        let error = input.error(Kind::Unmatched, format!("`{}` {problem}", pair.name));
        Err(error.with_label(output.span(), format!("the {} shader's output", output.stage)))
    }

    /// Checks the number of components. Only what the consumer reads counts or, without a consumer in the program, what
    /// the producer writes.
    fn check_limits(&mut self, connections: &[Connection<'a>]) {
        let Some(merged) = self.consumer.or(self.producer) else { return };
        let has_consumer = self.consumer.is_some();
        let counted = connections
            .iter()
            .filter_map(|connection| if has_consumer { connection.input } else { connection.output })
            .filter(|declaration| merged.is_active(declaration.id()) && !declaration.is_built_in())
            .map(|declaration| (declaration, declaration.vertex_type().words()));
        let per_vertex = counted.clone().filter(|(declaration, _)| !declaration.global.qualifiers.patch);
        self.errors.extend(over_limit(per_vertex, MAX_VARYING_COMPONENTS, "varying components"));
        let per_patch = counted.filter(|(declaration, _)| declaration.global.qualifiers.patch);
        self.errors.extend(over_limit(per_patch, MAX_TESS_PATCH_COMPONENTS, "patch components"));
    }
}

/// Where a shader says that an input or output starts.
#[derive(Clone, Copy, PartialEq, Eq)]
struct ExplicitStart {
    location: u32,
    component: u32,
    /// Whether it is among the `patch` variables, which have locations of their own.
    patch: bool,
}

impl ExplicitStart {
    fn of(declaration: Declaration<'_>) -> Option<Self> {
        Some(ExplicitStart {
            location: explicit_location(declaration)?,
            component: declaration.layout().component.unwrap_or(0),
            patch: declaration.global.qualifiers.patch,
        })
    }
}

/// Vulkan lets an input take the first components of a longer vector.
fn is_narrower_vector(input: &Type, output: &Type) -> bool {
    matches!((input, output), (Type::Scalar(_) | Type::Vector(..), Type::Vector(..)))
        && input.scalar() == output.scalar()
        && input.words() <= output.words()
}

/// The inputs of a fragment shader that come from the vertices of its primitive.
pub(super) fn interpolants(merged: &MergedStage) -> Vec<Interpolant> {
    use BuiltIn::*;
    let inputs = merged.parts.iter().filter(|part| merged.stage() == Stage::Fragment && part.storage == Storage::In);
    let from_vertices = inputs.filter(|part| {
        part.builtin.is_none_or(|builtin| {
            matches!(builtin, ClipDistance | CullDistance | PrimitiveId | Layer | ViewportIndex)
                || matches!(builtin, Color | SecondaryColor | TexCoord | FogFragCoord)
        })
    });
    let words = from_vertices.flat_map(|part| {
        let follows_shade_model = matches!(part.builtin, Some(Color | SecondaryColor));
        let declared = part.qualifiers.interpolation.or((!follows_shade_model).then_some(Interpolation::Smooth));
        part.slots().into_iter().zip(part.scalars()).map(move |(slot, scalar)| Interpolant {
            slot,
            interpolation: if scalar == Scalar::Float { declared } else { Some(Interpolation::Flat) },
            sampling: part.qualifiers.sampling,
        })
    });
    words.collect()
}
