//! Takes what softshade has from Khronos's `gl.xml`: every version of OpenGL and of ES 2.0 on, and its extensions.

use std::collections::{BTreeMap, BTreeSet};

use roxmltree::Node;

use crate::extensions::{Apis, Extension};

const VENDOR_SUFFIXES: [&str; 6] = ["ARB", "EXT", "KHR", "OES", "NV", "AMD"];

pub(crate) struct Registry {
    /// The value of each enum, by its name without `GL_`.
    pub enums: BTreeMap<String, u64>,
    /// By name. The functions that are only other names for one of these are its `aliases`.
    pub functions: BTreeMap<String, Function>,
}

pub(crate) struct Function {
    /// The name and the Rust type of each.
    pub parameters: Vec<(String, String)>,
    /// The Rust type.
    pub result: String,
    /// The APIs that have it under any of its names.
    pub apis: Apis,
    pub aliases: Vec<String>,
}

/// What the versions and the extensions ask for.
#[derive(Default)]
struct Required<'a> {
    enums: BTreeSet<&'a str>,
    functions: BTreeMap<&'a str, Apis>,
}

fn children<'a, 'i>(node: Node<'a, 'i>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'i>> {
    node.children().filter(move |child| child.has_tag_name(tag))
}

fn names_of<'a>(list: Node<'a, '_>, tag: &'static str) -> impl Iterator<Item = &'a str> {
    children(list, tag).filter_map(|child| child.attribute("name"))
}

impl Registry {
    pub(crate) fn read(root: Node<'_, '_>, extensions: &[Extension]) -> Result<Registry, String> {
        let mut required = Required::default();
        children(root, "feature").for_each(|feature| required.add_version(feature));
        for node in children(root, "extensions").flat_map(|list| children(list, "extension")) {
            if let Some(extension) = extensions.iter().find(|known| node.attribute("name") == Some(&known.name)) {
                required.add_lists(node, extension.apis);
            }
        }
        Ok(Registry { enums: read_enums(root, &required), functions: read_functions(root, &required)? })
    }
}

impl<'a> Required<'a> {
    fn add_version(&mut self, feature: Node<'a, '_>) {
        let apis = match (feature.attribute("api"), feature.attribute("number").and_then(Apis::es_from)) {
            (Some("gl"), _) => Apis::DESKTOP,
            (Some("gles2"), Some(apis)) => apis,
            _ => return,
        };
        self.add_lists(feature, apis);
        for name in children(feature, "remove").flat_map(|list| names_of(list, "command")) {
            self.functions.entry(name).and_modify(|apis| *apis = apis.without(Apis::CORE));
        }
    }

    fn add_lists(&mut self, parent: Node<'a, '_>, apis: Apis) {
        for list in children(parent, "require") {
            let of_list = match (list.attribute("api"), list.attribute("profile")) {
                (_, Some("compatibility")) => apis.and(Apis::COMPATIBILITY),
                (Some("gl"), _) => apis.and(Apis::DESKTOP),
                (Some("gles2"), _) => apis.and(Apis::ES),
                (Some(_), _) => continue,
                (None, _) => apis,
            };
            // Some extensions add functions to `EXT_direct_state_access`, which softshade lacks. Only a comment says so.
            let needs_other_extension =
                list.attribute("comment") == Some("Supported only if GL_EXT_direct_state_access is supported");
            if of_list == Apis::default() || needs_other_extension {
                continue;
            }
            self.enums.extend(names_of(list, "enum"));
            for name in names_of(list, "command") {
                let known = self.functions.entry(name).or_default();
                *known = known.or(of_list);
            }
        }
    }
}

fn read_enums(root: Node<'_, '_>, required: &Required<'_>) -> BTreeMap<String, u64> {
    let read = |node: Node<'_, '_>| {
        let name = node.attribute("name").filter(|name| required.enums.contains(name))?;
        let text = node.attribute("value")?;
        let value = text.strip_prefix("0x").map_or_else(|| text.parse(), |digits| u64::from_str_radix(digits, 16));
        Some((name.strip_prefix("GL_")?.to_owned(), value.ok()?))
    };
    children(root, "enums").flat_map(|group| children(group, "enum")).filter_map(read).collect()
}

fn read_functions(root: Node<'_, '_>, required: &Required<'_>) -> Result<BTreeMap<String, Function>, String> {
    let commands = children(root, "commands").flat_map(|list| children(list, "command"));
    let by_name: BTreeMap<&str, Node<'_, '_>> =
        commands.filter_map(|command| Some((declared_name(children(command, "proto").next()?)?, command))).collect();
    let mut functions = BTreeMap::new();
    for (&name, &apis) in &required.functions {
        let main_name = main_name(name, &by_name, required);
        if !functions.contains_key(main_name) {
            functions.insert(main_name.to_owned(), read_function(by_name[main_name])?);
        }
        if let Some(function) = functions.get_mut(main_name) {
            function.apis = function.apis.or(apis);
            function.aliases.extend((name != main_name).then(|| name.to_owned()));
        }
    }
    Ok(functions)
}

/// The function that a name stands for. The registry lists most aliases, but not those whose errors differ a little,
/// so a name is also taken for the one without its vendor's suffix if that has as many parameters.
fn main_name<'a>(name: &'a str, by_name: &BTreeMap<&'a str, Node<'a, '_>>, required: &Required<'_>) -> &'a str {
    let parameter_count = |name: &str| children(by_name[name], "param").count();
    let listed_alias = names_of(by_name[name], "alias").next();
    let without_suffix = VENDOR_SUFFIXES.iter().find_map(|suffix| name.strip_suffix(suffix));
    let mut candidates = listed_alias.into_iter().chain(without_suffix);
    let fits = |other: &&str| required.functions.contains_key(other) && parameter_count(other) == parameter_count(name);
    candidates.find(fits).unwrap_or(name)
}

fn read_function(command: Node<'_, '_>) -> Result<Function, String> {
    let parameter = |node| Ok((declared_name(node).ok_or("a parameter has no name")?.to_owned(), rust_type(node)?));
    Ok(Function {
        parameters: children(command, "param").map(parameter).collect::<Result<_, String>>()?,
        result: rust_type(children(command, "proto").next().ok_or("a command has no prototype")?)?,
        apis: Apis::default(),
        aliases: Vec::new(),
    })
}

fn declared_name<'a>(declaration: Node<'a, '_>) -> Option<&'a str> {
    children(declaration, "name").next()?.text()
}

/// The Rust type of a C declaration such as `const <ptype>GLint</ptype> *<name>v</name>`.
fn rust_type(declaration: Node<'_, '_>) -> Result<String, String> {
    let punctuation: String = declaration.children().filter(Node::is_text).filter_map(|text| text.text()).collect();
    let pointer_depth = punctuation.matches(['*', '[']).count();
    let c_type = children(declaration, "ptype").next().and_then(|node| node.text()).unwrap_or("void");
    let innermost = match c_type.trim_end_matches("ARB") {
        "void" if pointer_depth == 0 => "()",
        "void" | "GLchar" | "GLboolean" | "GLubyte" => "u8",
        "GLbyte" => "i8",
        "GLshort" => "i16",
        "GLushort" => "u16",
        "GLint" | "GLsizei" => "i32",
        "GLuint" | "GLenum" | "GLbitfield" | "GLhandle" => "u32",
        "GLint64" => "i64",
        "GLuint64" => "u64",
        "GLintptr" | "GLsizeiptr" => "isize",
        "GLfloat" | "GLclampf" => "f32",
        "GLdouble" | "GLclampd" => "f64",
        "GLsync" | "GLDEBUGPROC" | "GLeglImageOES" => "Address<u8>",
        other => return Err(format!("the registry's type `{other}` is not known")),
    };
    Ok((0..pointer_depth).fold(innermost.to_owned(), |pointee, _| format!("Address<{pointee}>")))
}
