//! The requests that read the stack, the variables and the source.

use std::path::Path;

use serde_json::{Value as Json, json};
use softshade_debug::Value;
use softshade_debug::session::{Group, Session};
use softshade_debug::trace::Listing;
use softshade_frontend::source::FileId;
use softshade_frontend::types::Type;

use super::{Adapter, not_launched, parse};
use crate::cli::debugging::{brief, listed};
use crate::{Error, Result};

const SCOPES: [(&str, Group); 6] = [
    ("Locals", Group::Locals),
    ("Inputs", Group::Inputs),
    ("Outputs", Group::Outputs),
    ("Globals", Group::Globals),
    ("Uniforms", Group::Uniforms),
    ("Memory", Group::Memory),
];

/// What a `variablesReference` stands for.
#[derive(Clone)]
pub(super) struct Container {
    frame: usize,
    contents: Contents,
}

#[derive(Clone)]
enum Contents {
    Group(Group),
    /// With the expression that gives it.
    Value(String, Value),
}

struct Item {
    name: String,
    expression: String,
    ty: String,
    text: String,
    value: Option<Value>,
}

impl Item {
    fn new(name: String, expression: String, value: Value) -> Item {
        Item { name, expression, ty: value.type_name(), text: brief(&value), value: Some(value) }
    }
}

impl Container {
    fn items(&self, session: &Session) -> Vec<Item> {
        let (expression, value) = match &self.contents {
            Contents::Value(expression, value) => (expression, value),
            &Contents::Group(group) => {
                let items = session.variables(group, self.frame).into_iter().map(|part| {
                    let (text, value) = listed(session, &part);
                    Item { expression: part.name.clone(), ty: part.ty.to_string(), name: part.name, text, value }
                });
                return items.collect();
            }
        };
        let item = |(index, part): (usize, Value)| {
            let (dot, name) = match value.ty() {
                Type::Vector(..) => (".", "xyzw"[index..=index].to_owned()),
                Type::Struct(structure) => (".", structure.members[index].name.clone()),
                _ => ("", format!("[{index}]")),
            };
            Item::new(name.clone(), format!("{expression}{dot}{name}"), part)
        };
        value.parts().into_iter().enumerate().map(item).collect()
    }
}

/// The protocol's `Source`. A text that is no file, such as a tab of a Shadertoy export, is sent when asked for.
pub(super) fn source(listing: &Listing, file: FileId) -> Json {
    let name = listing.file_name(file);
    match std::path::absolute(name).ok().filter(|path| path.is_file()) {
        Some(path) => {
            let name = Path::new(name).file_name().unwrap_or_default();
            json!({ "name": name.to_string_lossy(), "path": path.to_string_lossy() })
        }
        None => json!({ "name": name, "sourceReference": file.0 + 1 }),
    }
}

pub(super) fn referred_file(source: &Json) -> Option<FileId> {
    u32::try_from(source["sourceReference"].as_u64()?).ok()?.checked_sub(1).map(FileId)
}

/// Frame ids count from 1, as some clients take 0 for none.
fn frame_of(arguments: &Json) -> Result<usize> {
    Ok(parse::<Option<usize>>(&arguments["frameId"])?.unwrap_or(1).saturating_sub(1))
}

/// The part of a list that a request asks for. A count of zero is all.
fn window<T>(items: Vec<T>, start: &Json, count: &Json) -> impl Iterator<Item = T> {
    let count = count.as_u64().filter(|&count| count > 0).map_or(usize::MAX, |count| count as usize);
    items.into_iter().skip(start.as_u64().unwrap_or(0) as usize).take(count)
}

impl Adapter {
    fn session(&self) -> Result<&Session> {
        self.session.as_ref().ok_or_else(not_launched)
    }

    fn refer(&mut self, frame: usize, contents: Contents) -> usize {
        self.containers.push(Container { frame, contents });
        self.containers.len()
    }

    /// Zero if it has no parts.
    fn refer_to_parts(&mut self, frame: usize, item: &Item) -> usize {
        let value = item.value.clone().filter(|value| !matches!(value.ty(), Type::Scalar(_) | Type::Opaque(_)));
        value.map_or(0, |value| self.refer(frame, Contents::Value(item.expression.clone(), value)))
    }

    fn container(&self, arguments: &Json) -> Result<&Container> {
        let index = parse::<usize>(&arguments["variablesReference"])?.checked_sub(1);
        index.and_then(|index| self.containers.get(index)).ok_or_else(|| Error::usage("there are no such variables"))
    }

    pub(super) fn stack_trace(&self, arguments: &Json) -> Result<Json> {
        let session = self.session()?;
        let frames = (1..).zip(session.stack()).map(|(id, frame)| {
            let (source, at) =
                (source(session.listing(), frame.line.file), session.listing().sources().location(frame.span));
            let [line, column] = [at.line - self.origin[0], at.column - self.origin[1]];
            json!({ "id": id, "name": frame.function, "source": source, "line": line, "column": column })
        });
        let frames: Vec<Json> = frames.collect();
        let total = frames.len();
        let frames: Vec<Json> = window(frames, &arguments["startFrame"], &arguments["levels"]).collect();
        Ok(json!({ "stackFrames": frames, "totalFrames": total }))
    }

    pub(super) fn scopes(&mut self, arguments: &Json) -> Result<Json> {
        let (session, frame) = (self.session()?, frame_of(arguments)?);
        let is_shown =
            |&(_, group): &(&str, Group)| group == Group::Locals || !session.variables(group, frame).is_empty();
        let shown: Vec<_> = SCOPES.into_iter().filter(is_shown).collect();
        let scope = |(name, group)| {
            let reference = self.refer(frame, Contents::Group(group));
            json!({ "name": name, "variablesReference": reference, "expensive": false })
        };
        Ok(json!({ "scopes": shown.into_iter().map(scope).collect::<Vec<_>>() }))
    }

    pub(super) fn variables(&mut self, arguments: &Json) -> Result<Json> {
        let container = self.container(arguments)?;
        let (frame, items) = (container.frame, container.items(self.session()?));
        let variables = window(items, &arguments["start"], &arguments["count"]).map(|item| {
            json!({
                "name": item.name, "value": item.text, "type": item.ty, "evaluateName": item.expression,
                "variablesReference": self.refer_to_parts(frame, &item),
            })
        });
        Ok(json!({ "variables": variables.collect::<Vec<_>>() }))
    }

    /// `quad EXPRESSION` gives its value at each pixel of the quad.
    pub(super) fn evaluate(&mut self, arguments: &Json) -> Result<Json> {
        let (expression, frame): (String, _) = (parse(&arguments["expression"])?, frame_of(arguments)?);
        let session = self.session.as_mut().ok_or_else(not_launched)?;
        if let Some(expression) = expression.strip_prefix("quad ") {
            let lines: Vec<_> =
                session.evaluate_across_quad(expression, frame)?.iter().map(|it| it.to_string()).collect();
            return Ok(json!({ "result": lines.join("\n"), "variablesReference": 0 }));
        }
        let item = Item::new(String::new(), format!("({expression})"), session.evaluate(&expression, frame)?);
        Ok(json!({ "result": item.text, "type": item.ty, "variablesReference": self.refer_to_parts(frame, &item) }))
    }

    /// The frame and the expression of a `name`, which is an item of a container or else an expression itself.
    pub(super) fn expression_named(&self, arguments: &Json) -> Result<(usize, String)> {
        let name: String = parse(&arguments["name"])?;
        if arguments["variablesReference"].as_u64().unwrap_or(0) == 0 {
            return Ok((frame_of(arguments)?, name));
        }
        let container = self.container(arguments)?;
        let item = container.items(self.session()?).into_iter().find(|item| item.name == name);
        Ok((container.frame, item.map_or(name, |item| item.expression)))
    }

    pub(super) fn source(&self, arguments: &Json) -> Result<Json> {
        let (sources, id) =
            (self.session()?.listing().sources(), referred_file(arguments).or(referred_file(&arguments["source"])));
        let file = id.and_then(|id| sources.get(id)).ok_or_else(|| Error::usage("there is no such source"))?;
        Ok(json!({ "content": &**file.text() }))
    }
}
