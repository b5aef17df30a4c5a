//! The requests that read the stack, the variables and the source.

use std::path::Path;

use serde_json::{Value as Json, json};
use softshade_debug::Value;
use softshade_debug::session::{Session, StackFrame, VariableGroup};
use softshade_debug::trace::{DebugInfo, VariablePart};
use softshade_frontend::source::FileId;
use softshade_frontend::types::Type;

use super::{Adapter, parse};
use crate::cli::debugging::values::{ListedValue, abbreviate};
use crate::{Error, Result};

/// The headings that an editor lists variables under.
const SCOPES: [(&str, VariableGroup); 6] = [
    ("Locals", VariableGroup::Locals),
    ("Inputs", VariableGroup::Inputs),
    ("Outputs", VariableGroup::Outputs),
    ("Globals", VariableGroup::Globals),
    ("Uniforms", VariableGroup::Uniforms),
    ("Memory", VariableGroup::Memory),
];

/// The `variablesReference` of what cannot be expanded.
const NO_REFERENCE: usize = 0;

/// Something that an editor can expand into a list of variables. A `variablesReference` stands for one.
#[derive(Clone)]
pub(super) struct Container {
    frame: usize,
    contents: Contents,
}

#[derive(Clone)]
enum Contents {
    Scope(VariableGroup),
    /// The components, columns, elements or members of an expression's value.
    Parts {
        expression: String,
        value: Value,
    },
}

/// One row of an editor's list of variables.
struct Variable {
    name: String,
    /// The GLSL that evaluates to it.
    expression: String,
    type_name: String,
    text: String,
    /// It is `None` if the variable is too large to read.
    value: Option<Value>,
}

impl Variable {
    fn of_value(name: String, expression: String, value: Value) -> Variable {
        Variable { name, expression, type_name: value.type_name(), text: abbreviate(&value), value: Some(value) }
    }

    fn read(session: &Session, part: VariablePart<'_>) -> Variable {
        let ListedValue { text, value } = ListedValue::read(session, &part);
        Variable { expression: part.name.clone(), type_name: part.ty.to_string(), name: part.name, text, value }
    }
}

impl Container {
    fn variables(&self, session: &Session) -> Vec<Variable> {
        match &self.contents {
            &Contents::Scope(group) => {
                session.variables(group, self.frame).into_iter().map(|part| Variable::read(session, part)).collect()
            }
            Contents::Parts { expression, value } => parts_of(expression, value),
        }
    }
}

fn parts_of(expression: &str, value: &Value) -> Vec<Variable> {
    let name_part = |(index, part): (usize, Value)| {
        let (dot, name) = match value.ty() {
            Type::Vector(..) => (".", "xyzw"[index..=index].to_owned()),
            Type::Struct(structure) => (".", structure.members[index].name.clone()),
            _ => ("", format!("[{index}]")),
        };
        let part_expression = format!("{expression}{dot}{name}");
        Variable::of_value(name, part_expression, part)
    };
    value.parts().into_iter().enumerate().map(name_part).collect()
}

/// The protocol's `Source`. Text that is in no file, such as a tab of a Shadertoy export, gets a reference to ask for.
pub(super) fn describe_source(debug_info: &DebugInfo, file: FileId) -> Json {
    let name = debug_info.file_name(file);
    match std::path::absolute(name).ok().filter(|path| path.is_file()) {
        Some(path) => {
            let name = Path::new(name).file_name().unwrap_or_default();
            json!({ "name": name.to_string_lossy(), "path": path.to_string_lossy() })
        }
        None => json!({ "name": name, "sourceReference": file.0 + 1 }),
    }
}

/// The file that a `sourceReference` from [`describe_source`] stands for.
pub(super) fn referred_file(source: &Json) -> Option<FileId> {
    let reference = u32::try_from(source["sourceReference"].as_u64()?).ok()?;
    reference.checked_sub(1).map(FileId)
}

/// The frame that a request is about, counted from the innermost. Ids count from 1, since some clients take 0 for none.
fn requested_frame(arguments: &Json) -> Result<usize> {
    let id: Option<usize> = parse(&arguments["frameId"])?;
    Ok(id.unwrap_or(1).saturating_sub(1))
}

/// The part of a list that a request asks for. A count of zero stands for all.
fn requested_page<T>(items: Vec<T>, start: &Json, count: &Json) -> impl Iterator<Item = T> {
    let count = count.as_u64().filter(|&count| count > 0).map_or(usize::MAX, |count| count as usize);
    items.into_iter().skip(start.as_u64().unwrap_or(0) as usize).take(count)
}

impl Adapter {
    /// Gives the new container's `variablesReference`.
    fn add_container(&mut self, frame: usize, contents: Contents) -> usize {
        self.containers.push(Container { frame, contents });
        self.containers.len()
    }

    fn reference_to_parts(&mut self, frame: usize, variable: &Variable) -> usize {
        match &variable.value {
            Some(value) if !matches!(value.ty(), Type::Scalar(_) | Type::Opaque(_)) => {
                let parts = Contents::Parts { expression: variable.expression.clone(), value: value.clone() };
                self.add_container(frame, parts)
            }
            _ => NO_REFERENCE,
        }
    }

    fn requested_container(&self, arguments: &Json) -> Result<&Container> {
        let index = parse::<usize>(&arguments["variablesReference"])?.checked_sub(1);
        index.and_then(|index| self.containers.get(index)).ok_or_else(|| Error::usage("there are no such variables"))
    }

    pub(super) fn stack_trace(&self, arguments: &Json) -> Result<Json> {
        let session = self.session()?;
        let describe = |(id, frame)| self.describe_frame(session.debug_info(), id, &frame);
        let frames: Vec<Json> = (1..).zip(session.stack()).map(describe).collect();
        let total = frames.len();
        let frames: Vec<Json> = requested_page(frames, &arguments["startFrame"], &arguments["levels"]).collect();
        Ok(json!({ "stackFrames": frames, "totalFrames": total }))
    }

    fn describe_frame(&self, debug_info: &DebugInfo, id: usize, frame: &StackFrame<'_>) -> Json {
        let location = debug_info.sources().location(frame.span);
        json!({
            "id": id,
            "name": frame.function,
            "source": describe_source(debug_info, frame.line.file),
            "line": location.line - self.numbering.line_offset,
            "column": location.column - self.numbering.column_offset,
        })
    }

    /// The locals are always listed, and the other scopes if they have variables.
    pub(super) fn scopes(&mut self, arguments: &Json) -> Result<Json> {
        let session = self.session()?;
        let frame = requested_frame(arguments)?;
        let is_listed = |group| group == VariableGroup::Locals || !session.variables(group, frame).is_empty();
        let listed: Vec<_> = SCOPES.into_iter().filter(|&(_, group)| is_listed(group)).collect();
        let scopes = listed.into_iter().map(|(name, group)| {
            let reference = self.add_container(frame, Contents::Scope(group));
            json!({ "name": name, "variablesReference": reference, "expensive": false })
        });
        Ok(json!({ "scopes": scopes.collect::<Vec<_>>() }))
    }

    pub(super) fn variables(&mut self, arguments: &Json) -> Result<Json> {
        let container = self.requested_container(arguments)?;
        let frame = container.frame;
        let variables = container.variables(self.session()?);
        let page = requested_page(variables, &arguments["start"], &arguments["count"]).map(|variable| {
            json!({
                "name": variable.name,
                "value": variable.text,
                "type": variable.type_name,
                "evaluateName": variable.expression,
                "variablesReference": self.reference_to_parts(frame, &variable),
            })
        });
        Ok(json!({ "variables": page.collect::<Vec<_>>() }))
    }

    /// Besides GLSL, this takes `quad EXPRESSION`, which gives the value at each pixel of the quad.
    pub(super) fn evaluate(&mut self, arguments: &Json) -> Result<Json> {
        let expression: String = parse(&arguments["expression"])?;
        let frame = requested_frame(arguments)?;
        let session = self.session_mut()?;
        if let Some(expression) = expression.strip_prefix("quad ") {
            let lines: Vec<String> =
                session.evaluate_across_quad(expression, frame)?.iter().map(ToString::to_string).collect();
            return Ok(json!({ "result": lines.join("\n"), "variablesReference": NO_REFERENCE }));
        }
        let value = session.evaluate(&expression, frame)?;
        let result = Variable::of_value(String::new(), format!("({expression})"), value);
        let reference = self.reference_to_parts(frame, &result);
        Ok(json!({ "result": result.text, "type": result.type_name, "variablesReference": reference }))
    }

    /// The frame and the expression for a request's `name`, which is a variable of a container or else an expression.
    pub(super) fn expression_named(&self, arguments: &Json) -> Result<(usize, String)> {
        let name: String = parse(&arguments["name"])?;
        if arguments["variablesReference"].as_u64().is_none_or(|reference| reference == NO_REFERENCE as u64) {
            return Ok((requested_frame(arguments)?, name));
        }
        let container = self.requested_container(arguments)?;
        let variable = container.variables(self.session()?).into_iter().find(|variable| variable.name == name);
        Ok((container.frame, variable.map_or(name, |variable| variable.expression)))
    }

    pub(super) fn source(&self, arguments: &Json) -> Result<Json> {
        let sources = self.session()?.debug_info().sources();
        let id = referred_file(arguments).or(referred_file(&arguments["source"]));
        let file = id.and_then(|id| sources.get(id)).ok_or_else(|| Error::usage("there is no such source"))?;
        Ok(json!({ "content": &**file.text() }))
    }
}
