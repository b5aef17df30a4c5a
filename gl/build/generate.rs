//! Writes the generated Rust.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use crate::extensions::Extension;
use crate::registry::{Function, Registry};

/// Calls whose names start so change nothing that a draw's cached state depends on, or else drop that cache themselves.
const KEEPS_DRAW_STATE: [&str; 8] = [
    "glDrawArrays",
    "glDrawElements",
    "glDrawRangeElements",
    "glMultiDraw",
    "glUniform",
    "glProgramUniform",
    "glGet",
    "glIs",
];

/// The functions among those that do change it.
const CHANGES_DRAW_STATE: [&str; 1] = ["glUniformBlockBinding"];

/// The functions that work in a lost context (OpenGL 4.6, section 2.3.2).
const WORKS_WHEN_LOST: [&str; 4] = ["glGetError", "glGetGraphicsResetStatus", "glGetSynciv", "glGetQueryObjectuiv"];

pub(crate) fn enums(registry: &Registry) -> Result<String, fmt::Error> {
    let mut code = String::new();
    let mut shortest_names: BTreeMap<u64, &str> = BTreeMap::new();
    for (name, &value) in &registry.enums {
        let ty = if u32::try_from(value).is_ok() { "u32" } else { "u64" };
        let prefix = if name.starts_with(|first: char| first.is_ascii_digit()) { "_" } else { "" };
        writeln!(code, "/// `GL_{name}`.\npub const {prefix}{name}: {ty} = {value:#x};")?;
        // Small numbers and bits have too many meanings for a name to help.
        if (0x200..=0xffff).contains(&value) && !name.contains("_BIT") {
            let shortest = shortest_names.entry(value).or_insert(name);
            *shortest = if name.len() < shortest.len() { name } else { shortest };
        }
    }
    writeln!(code, "/// One name for each value, in order of value.\npub(crate) static NAMES: &[(u32, &str)] = &[")?;
    shortest_names.iter().try_for_each(|(value, name)| writeln!(code, "({value:#x}, {name:?}),"))?;
    writeln!(code, "];")?;
    Ok(code)
}

pub(crate) fn extensions(extensions: &[Extension]) -> Result<String, fmt::Error> {
    let mut code = String::from("&[\n");
    for Extension { name, apis } in extensions {
        writeln!(code, "(c{name:?}, Apis({})),", apis.0)?;
    }
    Ok(code + "]")
}

pub(crate) fn calls(registry: &Registry) -> Result<String, fmt::Error> {
    let mut calls = String::new();
    let mut missing_methods = String::new();
    let mut table = String::new();
    let mut macro_arguments = String::new();
    for (name, function) in &registry.functions {
        write_call(&mut calls, name, function)?;
        write_missing_method(&mut missing_methods, name, function)?;
        write_table_entry(&mut table, name, function)?;
        let parameters = parameter_list(function).replace("Address", "$crate::Address");
        let result = function.result.replace("Address", "$crate::Address");
        for exported in std::iter::once(name).chain(&function.aliases) {
            writeln!(macro_arguments, "{exported} = {name}({parameters}) -> {result};")?;
        }
    }
    Ok(format!(
        "{calls}
        trait MissingMethods {{ {missing_methods} }}
        impl MissingMethods for Context {{}}

        /// Every function of this module, in order of name.
        pub static FUNCTIONS: &[UntypedFunction] = &[{table}];

        /// Gives another macro the C name of every function, aliases included, as lines of the form
        /// `glClearDepthfOES = glClearDepthf(d: f32) -> ();`. The name after the `=` is in [`crate::calls`].
        #[macro_export]
        macro_rules! for_each_function {{ ($callback:ident) => {{ $callback! {{ {macro_arguments} }} }}; }}"
    ))
}

fn write_call(code: &mut String, name: &str, function: &Function) -> fmt::Result {
    let keeps_draw_state =
        KEEPS_DRAW_STATE.iter().any(|start| name.starts_with(start)) && !CHANGES_DRAW_STATE.contains(&name);
    let arguments =
        function.parameters.iter().map(|(name, _)| format!("reader.read({name:?}, {})?,", identifier(name)));
    writeln!(
        code,
        "/// `{name}`.
        pub fn {name}(context: &mut Context, {parameters}) -> {result} {{
            const FUNCTION: Function = Function {{
                name: {name:?}, apis: Apis({apis}), keeps_draw_state: {keeps_draw_state}, works_when_lost: {works_when_lost}
            }};
            let mut returned: {result} = {result_of_error};
            context.call(&FUNCTION, &mut |context, reader| {{
                returned = context.{method}({arguments})?.into_c();
                Ok(())
            }});
            returned
        }}",
        parameters = parameter_list(function),
        result = function.result,
        apis = function.apis.0,
        works_when_lost = WORKS_WHEN_LOST.contains(&name),
        result_of_error = result_of_error(name, function),
        method = method_name(name),
        arguments = arguments.collect::<String>(),
    )
}

/// What a call returns if it ends in an error.
fn result_of_error(name: &str, function: &Function) -> &'static str {
    match function.result.as_str() {
        "i32" => "-1",
        "u32" if name.ends_with("Index") => "crate::enums::INVALID_INDEX",
        "u32" if name == "glClientWaitSync" => "crate::enums::WAIT_FAILED",
        _ => "Default::default()",
    }
}

fn write_missing_method(code: &mut String, name: &str, function: &Function) -> fmt::Result {
    let parameters: String = function.parameters.iter().map(|(_, ty)| format!("_: {ty},")).collect();
    let result = &function.result;
    writeln!(
        code,
        "fn {}(&mut self, {parameters}) -> Result<{result}> {{ Err(Error::unsupported()) }}",
        method_name(name)
    )
}

fn write_table_entry(code: &mut String, name: &str, function: &Function) -> fmt::Result {
    let parameters: String = function.parameters.iter().map(|parameter| format!("{parameter:?},")).collect();
    let arguments: String =
        (0..function.parameters.len()).map(|index| format!("FromBits::from_bits(bits[{index}]),")).collect();
    writeln!(
        code,
        "UntypedFunction {{ name: {name:?}, apis: Apis({}), parameters: &[{parameters}], call: |context, bits| {{ {name}(context, {arguments}); }} }},",
        function.apis.0
    )
}

fn parameter_list(function: &Function) -> String {
    function.parameters.iter().map(|(name, ty)| format!("{}: {ty},", identifier(name))).collect()
}

fn identifier(parameter: &str) -> String {
    if matches!(parameter, "type" | "ref" | "box" | "in") { format!("r#{parameter}") } else { parameter.to_owned() }
}

/// The name of the method of `Context` that carries a function out. A new word starts at a capital letter and at a
/// number: `glTexImage2D` is `tex_image_2d`, `glVertexAttribIPointer` is `vertex_attrib_i_pointer`,
/// `glUniformMatrix2x3fv` is `uniform_matrix_2x3fv`, and `glNamedStringARB` is `named_string_arb`.
fn method_name(function: &str) -> String {
    let letters: Vec<char> = function.trim_start_matches("gl").chars().collect();
    let mut name = String::new();
    for (index, &letter) in letters.iter().enumerate() {
        let before = |distance: usize| index.checked_sub(distance).map(|at| letters[at]);
        let follows_digit = before(1).is_some_and(|previous| previous.is_ascii_digit());
        let starts_word = if letter.is_ascii_digit() {
            let is_second_dimension = before(1) == Some('x') && before(2).is_some_and(|first| first.is_ascii_digit());
            !follows_digit && !is_second_dimension
        } else if follows_digit {
            letter.is_ascii_uppercase() && letter != 'D'
        } else {
            let precedes_lowercase = letters.get(index + 1).is_some_and(char::is_ascii_lowercase);
            letter.is_ascii_uppercase() && (precedes_lowercase || !before(1).is_some_and(char::is_uppercase))
        };
        if starts_word && index > 0 {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
    }
    name
}
