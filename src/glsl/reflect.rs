//! What a linked program takes and gives, for `check --reflect`.

use std::fmt;

use serde::Serialize;
use softshade_frontend::program::{self, BlockKind, InterfaceVariable, Program};
use softshade_frontend::types::Type;

/// The report. It displays as a table, and its fields are the keys of its JSON.
#[derive(Serialize)]
pub(crate) struct Interface {
    stages: Vec<&'static str>,
    inputs: Vec<Item>,
    outputs: Vec<Item>,
    uniforms: Vec<Item>,
    blocks: Vec<Block>,
}

#[derive(Serialize)]
struct Block {
    name: String,
    kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    set: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    binding: Option<u32>,
    size: u32,
    active: bool,
    members: Vec<Item>,
}

/// An input, an output, a uniform or a block's member. Each has only the details that apply to it.
#[derive(Default, Serialize)]
struct Item {
    name: String,
    #[serde(rename = "type")]
    ty: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    location: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    component: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    offset: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    array_stride: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    matrix_stride: Option<u32>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    row_major: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    active: Option<bool>,
}

impl Interface {
    pub(crate) fn of(program: &Program) -> Interface {
        let reflection = &program.reflection;
        let variable = |variable: &InterfaceVariable| Item {
            location: Some(variable.location),
            component: nonzero(variable.component),
            active: Some(variable.active),
            ..Item::new(&variable.name, &variable.ty)
        };
        let uniform = |uniform: &program::Uniform| Item {
            location: uniform.location,
            active: Some(uniform.active),
            ..Item::new(&uniform.name, &uniform.ty)
        };
        Interface {
            stages: program.stages.iter().map(|linked| linked.module.stage.name()).collect(),
            inputs: reflection.inputs.iter().map(variable).collect(),
            outputs: reflection.outputs.iter().map(variable).collect(),
            uniforms: reflection.uniforms.iter().map(uniform).collect(),
            blocks: reflection.blocks.iter().map(Block::of).collect(),
        }
    }
}

impl Block {
    fn of(block: &program::InterfaceBlock) -> Block {
        let member = |member: &program::BlockMember| Item {
            offset: Some(member.offset),
            array_stride: nonzero(member.array_stride),
            matrix_stride: nonzero(member.matrix_stride),
            row_major: member.row_major,
            ..Item::new(&member.name, &member.ty)
        };
        let kind = match block.kind {
            BlockKind::Uniform => "uniform",
            BlockKind::Storage => "storage",
            BlockKind::PushConstant => "push-constant",
        };
        let program::InterfaceBlock { set, binding, size, active, .. } = *block;
        let members = block.members.iter().map(member).collect();
        Block { name: block.name.clone(), kind, set, binding, size, active, members }
    }
}

impl Item {
    fn new(name: &str, ty: &Type) -> Item {
        Item { name: name.to_owned(), ty: ty.to_string(), ..Item::default() }
    }
}

fn nonzero(number: u32) -> Option<u32> {
    (number != 0).then_some(number)
}

/// Lists the numbers that are there with their names, and then the flags that are set, as in `offset 16, unused`.
fn details(numbers: &[(&str, Option<u32>)], flags: &[(&str, bool)]) -> String {
    let numbers = numbers.iter().filter_map(|(name, number)| Some(format!("{name} {}", (*number)?)));
    numbers
        .chain(flags.iter().filter(|(_, is_set)| *is_set).map(|(name, _)| name.to_string()))
        .collect::<Vec<_>>()
        .join(", ")
}

fn write_section(f: &mut fmt::Formatter<'_>, heading: &str, items: &[Item]) -> fmt::Result {
    let width = |text: fn(&Item) -> &str| items.iter().map(|item| text(item).len()).max().unwrap_or(0);
    let type_width = width(|item| &item.ty);
    let name_width = width(|item| &item.name);
    if !items.is_empty() {
        writeln!(f, "{heading}")?;
    }
    for item in items {
        let numbers = [
            ("location", item.location),
            ("component", item.component),
            ("offset", item.offset),
            ("array stride", item.array_stride),
            ("matrix stride", item.matrix_stride),
        ];
        let details = details(&numbers, &[("row-major", item.row_major), ("unused", item.active == Some(false))]);
        let line = format!("  {:type_width$} {:name_width$}  {details}", item.ty, item.name);
        writeln!(f, "{}", line.trim_end())?;
    }
    Ok(())
}

impl fmt::Display for Interface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "stages: {}", self.stages.join(", "))?;
        write_section(f, "inputs", &self.inputs)?;
        write_section(f, "outputs", &self.outputs)?;
        write_section(f, "uniforms", &self.uniforms)?;
        self.blocks.iter().try_for_each(|block| {
            let numbers = [("size", Some(block.size)), ("set", block.set), ("binding", block.binding)];
            let details = details(&numbers, &[("unused", !block.active)]);
            write_section(f, &format!("{} block {} ({details})", block.kind, block.name), &block.members)
        })
    }
}
