//! Matches each stage's outputs with the next stage's inputs, and gives both their slots (section 4.3.4).
//!
//! A variable without a location gets whole locations of its own. The limits count components, as if it were packed.

use super::locations::{self, Locations, explicit_location, fields};
use super::pair::{Comparison, Pair};
use super::resources::over_limit;
use super::stages::Rules;
use super::unit::{Declaration, Unit};
use crate::diagnostic::{Diagnostic, Diagnostics, Kind, near_name};
use crate::language::NEVER;
use crate::language::limits::{MAX_TESS_PATCH_COMPONENTS, MAX_VARYING_COMPONENTS, MAX_VARYING_VECTORS};
use crate::program::Interpolant;
use crate::stage::Stage;
use crate::tree::{BuiltIn, Interpolation, Sampling, Storage};
use crate::types::{Scalar, Type};

/// Places all inputs and outputs but those of the vertex and fragment stages that face the application.
pub(super) fn place(units: &mut [Unit], rules: Rules, errors: &mut Diagnostics) {
    for boundary in 0..=units.len() {
        let (before, after) = units.split_at_mut(boundary);
        let producer = before.last_mut().filter(|unit| unit.stage() != Stage::Fragment);
        let consumer = after.first_mut().filter(|unit| unit.stage() != Stage::Vertex);
        let mut interface = Interface::new(producer.as_deref(), consumer.as_deref(), rules, errors);
        let [outputs, inputs] = interface.place();
        producer.into_iter().zip([outputs]).for_each(|(unit, placed)| unit.set_fields(placed.fields));
        consumer.into_iter().zip([inputs]).for_each(|(unit, placed)| unit.set_fields(placed.fields));
    }
}

/// An output and the input that it feeds. Either may be missing.
type Link<'a> = [Option<Declaration<'a>>; 2];

/// What passes between two stages. Either may be in another program.
struct Interface<'a> {
    producer: Option<&'a Unit>,
    consumer: Option<&'a Unit>,
    outputs: Vec<Declaration<'a>>,
    inputs: Vec<Declaration<'a>>,
    rules: Rules,
    errors: &'a mut Diagnostics,
}

impl<'a> Interface<'a> {
    fn new(producer: Option<&'a Unit>, consumer: Option<&'a Unit>, rules: Rules, errors: &'a mut Diagnostics) -> Self {
        let side = |unit: Option<&'a Unit>, storage| unit.iter().flat_map(|unit| unit.with_storage(storage)).collect();
        Interface {
            producer,
            consumer,
            outputs: side(producer, Storage::Out),
            inputs: side(consumer, Storage::In),
            rules,
            errors,
        }
    }

    /// The outputs' locations, and the inputs'.
    fn place(&mut self) -> [Locations; 2] {
        let mut links = self.links();
        self.check_limits(&links);
        // Two separable programs that declare the same names get the same locations, in whatever order they do so.
        links.sort_by_key(|link| (link_location(link).is_none(), link[0].or(link[1]).map(Declaration::name)));
        let mut sides = [Locations::default(), Locations::default()];
        for link in links {
            let Some(either) = link[0].or(link[1]) else { continue };
            let explicit = link_location(&link);
            let location = match explicit {
                None if either.is_built_in() => 0,
                None => sides[0].first_free(either, &sides[1]),
                Some(location) => location,
            };
            for (declaration, side) in link.iter().zip(&mut sides).filter_map(|(it, side)| Some(((*it)?, side))) {
                let mut fields = fields(declaration, location);
                // An input that is matched by name alone lies wherever its output does.
                if let (None, [field]) = (explicit_location(declaration), &mut fields[..]) {
                    field.component = either.global.qualifiers.layout.component.unwrap_or(0);
                }
                let in_range = explicit.map_or(Ok(()), |_| locations::check_range(&fields, MAX_VARYING_VECTORS));
                self.errors.extend(in_range.and_then(|()| side.claim(fields)).err());
            }
        }
        sides
    }

    fn links(&mut self) -> Vec<Link<'a>> {
        let mut links: Vec<Link<'a>> = self.outputs.iter().map(|&output| [Some(output), None]).collect();
        for &input in &self.inputs {
            let found = self.find_output(input).filter(|&index| links[index][1].is_none());
            let outcome = match found {
                Some(index) => {
                    links[index][1] = Some(input);
                    self.check_match(self.outputs[index], input)
                }
                None => {
                    links.push([None, Some(input)]);
                    self.check_unmatched(input)
                }
            };
            self.errors.extend(outcome.err());
        }
        links
    }

    fn find_output(&self, input: Declaration<'_>) -> Option<usize> {
        if input.is_built_in() {
            return None;
        }
        let start = |it: Declaration<'_>| {
            let qualifiers = it.global.qualifiers;
            explicit_location(it).map(|location| (location, qualifiers.layout.component.unwrap_or(0), qualifiers.patch))
        };
        let find = |test: &dyn Fn(Declaration<'_>) -> bool| {
            self.outputs.iter().position(|&output| output.is_block() == input.is_block() && test(output))
        };
        let by_name = || find(&|output| output.name() == input.name());
        let by_location = || start(input).and_then(|wanted| find(&|output| start(output) == Some(wanted)));
        match start(input) {
            None => by_name(),
            Some(_) if input.is_block() => by_location().or_else(by_name),
            Some(_) => by_location(),
        }
    }

    fn check_unmatched(&self, input: Declaration<'_>) -> Result<(), Diagnostic> {
        let (Some(producer), Some(used)) = (self.producer, input.global.usage.used) else { return Ok(()) };
        if input.name().starts_with("gl_") || input.is_built_in() || self.is_fed_by_location(input) {
            return Ok(());
        }
        let (name, stage) = (input.name(), producer.stage());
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

    /// In Vulkan only locations count, so a block may meet loose variables.
    fn is_fed_by_location(&self, input: Declaration<'_>) -> bool {
        if !self.rules.vulkan {
            return false;
        }
        let located =
            |it: Declaration<'_>| explicit_location(it).map(|location| fields(it, location)).unwrap_or_default();
        let (wanted, given) =
            (located(input), self.outputs.iter().flat_map(|&output| located(output)).collect::<Vec<_>>());
        let is_given = |field: &locations::Field| {
            given.iter().any(|it| (it.location, it.component, &it.ty) == (field.location, field.component, &field.ty))
        };
        !wanted.is_empty() && wanted.iter().all(is_given)
    }

    fn check_match(&self, output: Declaration<'a>, input: Declaration<'a>) -> Result<(), Diagnostic> {
        let pair = Pair::new(output, input);
        let comparison = Comparison { ignore_struct_names: true, ..Comparison::default() };
        pair.require_flag("patch", |it| it.patch)?;
        if input.is_block() {
            pair.require("location", |it| {
                it.layout.location.or(explicit_location(output)).map_or(String::new(), |it| it.to_string())
            })?;
            for member in pair.members(comparison)? {
                member.require_number("location", |it| it.location)?;
                member.require_number("component", |it| it.component.filter(|&component| component > 0))?;
                member.require_flag("patch", |it| it.patch)?;
                self.check_interpolation(&member)?;
            }
        }
        let types = pair.sides.map(Declaration::vertex_type);
        if !(self.rules.vulkan && is_narrower_vector(types[1], types[0])) {
            pair.require_type(types, comparison)?;
        }
        self.check_interpolation(&pair)?;
        if self.rules.before(420, 300) && !self.producer.is_some_and(|unit| unit.all_invariant) {
            pair.require_flag("invariant", |it| it.invariant)?;
        }
        self.check_source(&pair)
    }

    fn check_interpolation(&self, pair: &Pair<'_>) -> Result<(), Diagnostic> {
        if self.rules.before(440, NEVER) && !self.rules.vulkan {
            pair.require_interpolation()?;
        }
        if self.rules.before(430, 100) {
            pair.require_flag("sample", |it| it.sampling == Sampling::Sample)?;
        }
        Ok(())
    }

    /// Whether the output really gives what a fragment shader reads.
    fn check_source(&self, pair: &Pair<'_>) -> Result<(), Diagnostic> {
        let [output, input] = pair.sides;
        if !self.consumer.is_some_and(|unit| unit.is_active(input.id())) {
            return Ok(());
        }
        let problem = if output.global.qualifiers.layout.stream != 0 {
            "is read, but only stream 0 is rasterized"
        } else if output.global.usage.written.is_none() && self.rules.before(130, 100) {
            "is read but never written"
        } else {
            return Ok(());
        };
        let error = input.error(Kind::Unmatched, format!("`{}` {problem}", pair.name));
        Err(error.with_label(output.span(), format!("the {} shader's output", output.stage)))
    }

    /// Only what the consumer reads counts, or without one in the program, what the producer writes.
    fn check_limits(&mut self, links: &[Link<'a>]) {
        let Some((unit, side)) = self.consumer.map(|unit| (unit, 1)).or(self.producer.map(|unit| (unit, 0))) else {
            return;
        };
        let counted =
            links.iter().filter_map(|link| link[side]).filter(|it| unit.is_active(it.id()) && !it.is_built_in());
        let limits = [(false, MAX_VARYING_COMPONENTS, "varying"), (true, MAX_TESS_PATCH_COMPONENTS, "patch")];
        for (patch, limit, kind) in limits {
            let words = counted
                .clone()
                .filter(|it| it.global.qualifiers.patch == patch)
                .map(|it| (it, it.vertex_type().words()));
            self.errors.extend(over_limit(words, limit, &format!("{kind} components")));
        }
    }
}

fn link_location(link: &Link<'_>) -> Option<u32> {
    link.iter().flatten().find_map(|&declaration| explicit_location(declaration))
}

/// Vulkan lets an input take the first components of a longer vector.
fn is_narrower_vector(input: &Type, output: &Type) -> bool {
    matches!((input, output), (Type::Scalar(_) | Type::Vector(..), Type::Vector(..)))
        && input.scalar() == output.scalar()
        && input.words() <= output.words()
}

/// The inputs of a fragment shader that come from the vertices of its primitive.
pub(super) fn interpolants(unit: &Unit) -> Vec<Interpolant> {
    use BuiltIn::*;
    let inputs = unit.fields.iter().filter(|field| unit.stage() == Stage::Fragment && field.storage == Storage::In);
    let from_vertices = inputs.filter(|field| {
        field.builtin.is_none_or(|builtin| {
            matches!(builtin, ClipDistance | CullDistance | PrimitiveId | Layer | ViewportIndex)
                || matches!(builtin, Color | SecondaryColor | TexCoord | FogFragCoord)
        })
    });
    let words = from_vertices.flat_map(|field| {
        let follows_shade_model = matches!(field.builtin, Some(Color | SecondaryColor));
        let declared = field.qualifiers.interpolation.or((!follows_shade_model).then_some(Interpolation::Smooth));
        field.slots().into_iter().zip(field.scalars()).map(move |(slot, scalar)| Interpolant {
            slot,
            interpolation: if scalar == Scalar::Float { declared } else { Some(Interpolation::Flat) },
            sampling: field.qualifiers.sampling,
        })
    });
    words.collect()
}
