//! The strings that shaders can `#include` (`GL_ARB_shading_language_include`).

use super::read_strings;
use crate::context::Context;
use crate::enums::*;
use crate::error::{Error, Result};
use crate::functions::value::Value;
use crate::pointer::{Address, Pointer};

impl Context {
    pub(crate) fn named_string_arb(
        &mut self,
        kind: u32,
        path_length: i32,
        path: Pointer<u8>,
        length: i32,
        text: Pointer<u8>,
    ) -> Result {
        if kind != SHADER_INCLUDE_ARB {
            return Err(Error::unknown_enum("type", kind));
        }
        self.shared.shader_objects.named_strings.define(&read_path(path_length, path)?, &text.read_text(length)?);
        Ok(())
    }

    pub(crate) fn delete_named_string_arb(&mut self, path_length: i32, path: Pointer<u8>) -> Result {
        let path = read_path(path_length, path)?;
        if self.shared.shader_objects.named_strings.remove(&path) { Ok(()) } else { Err(no_string_at(&path)) }
    }

    pub(crate) fn is_named_string_arb(&mut self, path_length: i32, path: Pointer<u8>) -> Result<bool> {
        Ok(self.named_string(path_length, path).is_ok())
    }

    pub(crate) fn get_named_string_arb(
        &mut self,
        path_length: i32,
        path: Pointer<u8>,
        capacity: usize,
        length: Pointer<i32>,
        text: Pointer<u8>,
    ) -> Result {
        text.write_text(self.named_string(path_length, path)?, capacity, length)
    }

    pub(crate) fn get_named_stringiv_arb(
        &mut self,
        path_length: i32,
        path: Pointer<u8>,
        parameter: u32,
        output: Pointer<i32>,
    ) -> Result {
        let text = self.named_string(path_length, path)?;
        match parameter {
            NAMED_STRING_LENGTH_ARB => Value::from(text.len() + 1).write(output),
            NAMED_STRING_TYPE_ARB => Value::from(SHADER_INCLUDE_ARB).write(output),
            _ => Err(Error::unknown_enum("pname", parameter)),
        }
    }

    pub(crate) fn compile_shader_include_arb(
        &mut self,
        name: u32,
        count: usize,
        paths: Pointer<Address<u8>>,
        lengths: Pointer<i32>,
    ) -> Result {
        let search_paths = read_strings(count, paths, lengths)?;
        search_paths.iter().try_for_each(|path| check_path(path))?;
        self.compile(&self.shared.shader_objects.shader(name)?, &search_paths);
        Ok(())
    }

    fn named_string(&self, path_length: i32, path: Pointer<u8>) -> Result<&str> {
        let path = read_path(path_length, path)?;
        self.shared.shader_objects.named_strings.get(&path).ok_or_else(|| no_string_at(&path))
    }
}

fn read_path(length: i32, path: Pointer<u8>) -> Result<String> {
    let path = path.read_text(length)?;
    check_path(&path)?;
    require!(!path.ends_with('/'), InvalidValue, "the name of a string cannot end with `/`");
    Ok(path)
}

fn check_path(path: &str) -> Result {
    let is_allowed = |letter: char| letter == ' ' || letter.is_ascii_graphic() && !"\"'\\$@`".contains(letter);
    let is_valid = path.starts_with('/') && !path.contains("//") && path.chars().all(is_allowed);
    require!(is_valid, InvalidValue, "{path:?} is not a path of GLSL's characters that starts with `/`");
    Ok(())
}

fn no_string_at(path: &str) -> Error {
    error!(InvalidOperation, "there is no named string {path:?}")
}
