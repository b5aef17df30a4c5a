//! What chapter 8 asks of a built-in function's arguments beyond their types.

use std::ops::RangeInclusive;

use super::Checker;
use super::fault::Checked;
use super::features::{DEBUG_PRINTF, SWIZZLED_INTERPOLANTS, VARIABLE_GATHER_OFFSETS};
use super::precision::{builtin_operation, operation};
use crate::builtins::Overload;
use crate::builtins::presence::{COMPATIBILITY, VERTEX};
use crate::language::limits::{MAX_PROGRAM_TEXEL_OFFSET, MAX_VERTEX_STREAMS, MIN_PROGRAM_TEXEL_OFFSET};
use crate::source::Span;
use crate::stage::Stage;
use crate::syntax::ast::{self, Identifier};
use crate::tree::BuiltInFunction::{self, *};
use crate::tree::{
    BinaryOperator, Constant, Expression, ExpressionKind, GatherOffset, ImageFunction, Storage, TextureFunction,
};
use crate::types::{Opaque, Scalar, Type};

impl Checker<'_> {
    /// Checks a call of the built-in overload that has been chosen for it.
    pub(super) fn builtin_call(
        &mut self,
        name: &Identifier,
        overload: &Overload,
        arguments: Vec<Expression>,
        span: Span,
    ) -> Checked<Expression> {
        self.warn_of_extension(overload.presence, name.span);
        let mut arguments = self.pass_arguments(&overload.parameters, arguments)?;
        self.check_arguments(&name.name, overload.function, &mut arguments, span)?;
        Ok(builtin_operation(overload.function, arguments, overload.result.clone(), span))
    }

    fn check_arguments(
        &mut self,
        name: &str,
        function: BuiltInFunction,
        arguments: &mut [Expression],
        span: Span,
    ) -> Checked {
        match (function, arguments) {
            (Texture(function), arguments) => self.check_texture_arguments(function, arguments)?,
            (Image(function), [image, ..]) => self.check_image(name, function, image)?,
            (Atomic(_), [memory, ..]) if !matches!(memory.ty, Type::Opaque(_)) => {
                let is_shared = matches!(self.storage_of(memory), Some(Storage::Buffer | Storage::Shared));
                ensure!(is_shared, Function, memory.span, "`{name}` works on `buffer` and `shared` variables");
            }
            (InterpolateAtCentroid | InterpolateAtSample | InterpolateAtOffset, [input, ..]) => {
                let is_input = self.storage_of(input) == Some(Storage::In);
                ensure!(is_input, Function, input.span, "`{name}` takes an input variable, or a part of one");
                if let ExpressionKind::Swizzle { .. } = input.kind {
                    self.require(SWIZZLED_INTERPOLANTS, input.span)?;
                }
            }
            (EmitVertex | EndPrimitive, [stream]) => self.check_stream(stream, span)?,
            (Barrier, _) if self.stage == Stage::TessControl => self.check_patch_barrier(span)?,
            _ => {}
        }
        Ok(())
    }

    /// Checks the argument of `EmitStreamVertex` or `EndStreamPrimitive`, and notes a stream other than 0 for the
    /// linker.
    fn check_stream(&mut self, stream: &mut Expression, call: Span) -> Checked {
        let number = self.fold_argument(stream, "a stream")?[0];
        if number >= MAX_VERTEX_STREAMS {
            self.defer(fault!(Limit, stream.span, "a stream must be from 0 to {}", MAX_VERTEX_STREAMS - 1));
        } else if number != 0 {
            self.shader.layout.emits_to_other_stream.get_or_insert(call);
        }
        Ok(())
    }

    /// Checks that every invocation of a tessellation control shader is certain to reach a `barrier()`.
    fn check_patch_barrier(&self, span: Span) -> Checked {
        let is_certain = self.body.as_ref().is_some_and(|body| {
            self.shader.module[body.function].name == "main" && !body.nesting.in_control_flow && !body.has_returned
        });
        let rule = "must be in `main`, outside any control flow and before any `return`";
        ensure!(is_certain, ControlFlow, span, "in a tessellation control shader, `barrier` {rule}");
        Ok(())
    }

    fn storage_of(&self, expression: &Expression) -> Option<Storage> {
        self.root_of(expression).map(|root| self.variable(root.variable).storage)
    }

    /// Replaces an argument that must be constant with its value.
    fn fold_argument(&mut self, argument: &mut Expression, what: &str) -> Checked<Constant> {
        let words = self.fold(argument, what)?.words;
        argument.kind = ExpressionKind::Constant(words.clone());
        Ok(words)
    }

    /// Replaces an argument with its value, which must be constant and have every component within a range.
    fn fold_in_range(&mut self, argument: &mut Expression, what: &str, range: RangeInclusive<i32>) -> Checked {
        let fits = self.fold_argument(argument, what)?.iter().all(|&word| range.contains(&(word as i32)));
        ensure!(fits, Limit, argument.span, "{what} must be from {} to {}", range.start(), range.end());
        Ok(())
    }

    /// Folds the arguments that must be constant: the component to gather, and texel offsets.
    fn check_texture_arguments(&mut self, function: TextureFunction, arguments: &mut [Expression]) -> Checked {
        let is_shadow = matches!(arguments[0].ty, Type::Opaque(Opaque::Sampler(target)) if target.shadow);
        let constant_offset_index = match function {
            TextureFunction::Sample { offset: true, .. } | TextureFunction::Fetch { offset: true } => {
                // Only a bias, which is a `float`, can follow the offset.
                arguments.iter().rposition(|argument| argument.ty.scalar() == Some(Scalar::Int))
            }
            TextureFunction::Gather(kind) => {
                // The arguments are the sampler, the coordinates, a shadow's reference, any offset, and the component.
                let offset_index = 2 + usize::from(is_shadow);
                let has_offset = kind != GatherOffset::None;
                if let Some(component) = arguments.get_mut(offset_index + usize::from(has_offset)) {
                    self.fold_in_range(component, "the component to gather", 0..=3)?;
                }
                let may_vary = kind == GatherOffset::One && self.has(VARIABLE_GATHER_OFFSETS);
                (has_offset && !may_vary).then_some(offset_index)
            }
            _ => None,
        };
        let Some(index) = constant_offset_index else { return Ok(()) };
        self.fold_in_range(&mut arguments[index], "a texel offset", MIN_PROGRAM_TEXEL_OFFSET..=MAX_PROGRAM_TEXEL_OFFSET)
    }

    /// Checks that an image's memory qualifiers and format allow what a function does to it.
    fn check_image(&self, name: &str, function: ImageFunction, image: &Expression) -> Checked {
        let memory = self.memory_of(image);
        let span = image.span;
        let is_atomic = matches!(function, ImageFunction::Atomic(_));
        let reads = is_atomic || function == ImageFunction::Load;
        let writes = is_atomic || function == ImageFunction::Store;
        ensure!(!(reads && memory.writeonly), Qualifier, span, "`{name}` reads its image, and this one is `writeonly`");
        ensure!(
            !(writes && memory.readonly),
            Qualifier,
            span,
            "`{name}` writes to its image, and this one is `readonly`"
        );
        let format = self.root_of(image).and_then(|root| self.global(root.variable)?.qualifiers.layout.format);
        let suits = !is_atomic || format.is_none_or(|format| format.is_single_word());
        ensure!(suits, Layout, span, "`{name}` needs an image whose format is `r32i`, `r32ui` or `r32f`");
        Ok(())
    }

    /// Writes `ftransform()` out as `gl_ModelViewProjectionMatrix * gl_Vertex`.
    pub(super) fn fixed_function_transform(&mut self, span: Span) -> Checked<Expression> {
        let presence = COMPATIBILITY.only(VERTEX);
        if !self.is_present(presence) {
            let fault = fault!(Unavailable, span, "`ftransform` is not available in this shader");
            return Err(fault.with_help(presence.advice(&self.language, self.stage)));
        }
        let mut builtin = |name: &str| self.identifier(&Identifier { name: name.into(), span }).map(Box::new);
        let matrix = builtin("gl_ModelViewProjectionMatrix")?;
        let vertex = builtin("gl_Vertex")?;
        let product = ExpressionKind::Binary(BinaryOperator::Multiply, matrix, vertex);
        Ok(operation(product, Type::Vector(Scalar::Float, 4), span))
    }

    /// Checks a call of `debugPrintfEXT`.
    pub(super) fn print(&mut self, arguments: &[ast::Expression], span: Span) -> Checked<Expression> {
        self.require(DEBUG_PRINTF, span)?;
        let Some((ast::Expression { kind: ast::ExpressionKind::String(format), .. }, values)) = arguments.split_first()
        else {
            bail!(Function, span, "`debugPrintfEXT` takes a format string first");
        };
        let mut arguments = Vec::new();
        for value in values {
            let value = self.expression(value)?;
            let is_printable = matches!(value.ty, Type::Scalar(_) | Type::Vector(..));
            ensure!(is_printable, Type, value.span, "only scalars and vectors can be printed, not `{}`", value.ty);
            arguments.push(value);
        }
        let kind = ExpressionKind::Print { format: format.as_ref().into(), arguments };
        Ok(Expression { kind, ty: Type::Void, precision: None, span })
    }
}
