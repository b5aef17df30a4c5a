//! Debug output, debug groups and labels (OpenGL 4.6, chapter 20).

use super::value::Value;
use crate::api::Api;
use crate::argument::GlEnum;
use crate::context::{
    Context, DebugGroup, DebugMessage, DebugSeverity, DebugSource, DebugType, MAX_DEBUG_GROUP_STACK_DEPTH,
    MAX_DEBUG_MESSAGE_LENGTH, MAX_LABEL_LENGTH, MessagePattern,
};
use crate::enums;
use crate::error::{Error, Result};
use crate::objects::{Label, Object, lock_uncontended};
use crate::pointer::{Address, Pointer};

impl Context {
    pub(crate) fn debug_message_callback(&mut self, callback: Address<u8>, user_parameter: Address<u8>) -> Result {
        self.debug.callback = callback.0;
        self.debug.user_parameter = user_parameter.0;
        Ok(())
    }

    pub(crate) fn debug_message_control(
        &mut self,
        source: u32,
        ty: u32,
        severity: u32,
        count: usize,
        ids: Pointer<u32>,
        is_wanted: bool,
    ) -> Result {
        let pattern = MessagePattern {
            source: unless_dont_care("source", source, self.api)?,
            ty: unless_dont_care("type", ty, self.api)?,
            severity: unless_dont_care("severity", severity, self.api)?,
            id: None,
        };
        if count == 0 {
            self.debug.current_group().control(pattern, is_wanted);
            return Ok(());
        }
        let names_messages = pattern.source.is_some() && pattern.ty.is_some() && pattern.severity.is_none();
        require!(names_messages, InvalidOperation, "ids need one source, one type and GL_DONT_CARE as the severity");
        for &id in ids.read(count)?.iter() {
            self.debug.current_group().control(MessagePattern { id: Some(id), ..pattern }, is_wanted);
        }
        Ok(())
    }

    pub(crate) fn debug_message_insert(
        &mut self,
        source: DebugSource,
        ty: DebugType,
        id: u32,
        severity: DebugSeverity,
        length: i32,
        text: Pointer<u8>,
    ) -> Result {
        self.debug.send(DebugMessage { source, ty, id, severity, text: programs_message(source, length, text)? });
        Ok(())
    }

    pub(crate) fn push_debug_group(&mut self, source: DebugSource, id: u32, length: i32, text: Pointer<u8>) -> Result {
        let text = programs_message(source, length, text)?;
        let has_room = self.debug.groups.len() < MAX_DEBUG_GROUP_STACK_DEPTH;
        require!(has_room, StackOverflow, "there are {MAX_DEBUG_GROUP_STACK_DEPTH} debug groups already");
        let message =
            DebugMessage { source, ty: DebugType::PushGroup, id, severity: DebugSeverity::Notification, text };
        let mut group: DebugGroup = self.debug.current_group().clone();
        group.message = Some(message.clone());
        self.debug.groups.push(group);
        self.debug.send(message);
        Ok(())
    }

    pub(crate) fn pop_debug_group(&mut self) -> Result {
        let pushed = self.debug.current_group().message.take();
        let pushed = pushed.ok_or_else(|| error!(StackUnderflow, "no debug group has been pushed"))?;
        self.debug.groups.pop();
        self.debug.send(DebugMessage { ty: DebugType::PopGroup, ..pushed });
        Ok(())
    }

    pub(crate) fn get_debug_message_log(
        &mut self,
        count: u32,
        capacity: i32,
        sources: Pointer<u32>,
        types: Pointer<u32>,
        ids: Pointer<u32>,
        severities: Pointer<u32>,
        lengths: Pointer<i32>,
        texts: Pointer<u8>,
    ) -> Result<u32> {
        require!(capacity >= 0 || texts.is_null(), InvalidValue, "`bufSize` is {capacity}, and must not be negative");
        let mut taken = 0;
        let mut text_length = 0;
        while let Some(message) = self.debug.log.front().filter(|_| taken < count as usize) {
            let text = [message.text.as_bytes(), &[0]].concat();
            if !texts.is_null() && text_length + text.len() > capacity as usize {
                break;
            }
            sources.offset(taken).set(message.source.to_gl())?;
            types.offset(taken).set(message.ty.to_gl())?;
            ids.offset(taken).set(message.id)?;
            severities.offset(taken).set(message.severity.to_gl())?;
            lengths.offset(taken).set(text.len() as i32)?;
            texts.offset(text_length).write(&text)?;
            text_length += text.len();
            taken += 1;
            self.debug.log.pop_front();
        }
        Ok(taken as u32)
    }

    pub(crate) fn get_pointerv(&mut self, name: u32, output: Pointer<Address<u8>>) -> Result {
        match name {
            enums::DEBUG_CALLBACK_FUNCTION => output.set(Address::new(self.debug.callback)),
            enums::DEBUG_CALLBACK_USER_PARAM => output.set(Address::new(self.debug.user_parameter)),
            _ => Err(Error::unknown_enum("pname", name)),
        }
    }

    pub(super) fn debug_state(&self, name: u32) -> Option<Value> {
        Some(match name {
            enums::DEBUG_LOGGED_MESSAGES => self.debug.log.len().into(),
            enums::DEBUG_NEXT_LOGGED_MESSAGE_LENGTH => {
                self.debug.log.front().map_or(0, |next| next.text.len() + 1).into()
            }
            enums::DEBUG_GROUP_STACK_DEPTH => self.debug.groups.len().into(),
            _ => return None,
        })
    }

    pub(crate) fn object_label(&mut self, kind: u32, name: u32, length: i32, text: Pointer<u8>) -> Result {
        set_label(self.label_of(kind, name)?, length, text)
    }

    pub(crate) fn object_ptr_label(&mut self, sync: Address<u8>, length: i32, text: Pointer<u8>) -> Result {
        set_label(self.find_sync(sync)?.label(), length, text)
    }

    pub(crate) fn get_object_label(
        &mut self,
        kind: u32,
        name: u32,
        capacity: usize,
        length: Pointer<i32>,
        text: Pointer<u8>,
    ) -> Result {
        get_label(self.label_of(kind, name)?, capacity, length, text)
    }

    pub(crate) fn get_object_ptr_label(
        &mut self,
        sync: Address<u8>,
        capacity: usize,
        length: Pointer<i32>,
        text: Pointer<u8>,
    ) -> Result {
        get_label(self.find_sync(sync)?.label(), capacity, length, text)
    }

    /// The label of an object of one of the kinds of table 20.4.
    fn label_of(&self, kind: u32, name: u32) -> Result<&Label> {
        let label = match kind {
            enums::BUFFER => self.shared.buffers.get(name).map(Object::label),
            enums::SAMPLER => self.shared.samplers.get(name).map(Object::label),
            enums::TEXTURE => self.shared.textures.get(name).map(Object::label),
            enums::SHADER => self.shared.shader_objects.shaders.get(name).map(Object::label),
            enums::PROGRAM => self.shared.shader_objects.programs.get(name).map(Object::label),
            enums::PROGRAM_PIPELINE => self.programs.pipelines.get(name).map(Object::label),
            enums::FRAMEBUFFER => self.framebuffers.objects.get(name).map(Object::label),
            enums::RENDERBUFFER => self.shared.renderbuffers.get(name).map(Object::label),
            enums::QUERY => self.queries.objects.get(name).map(Object::label),
            enums::TRANSFORM_FEEDBACK => self.feedback.objects.get(name).map(Object::label),
            enums::VERTEX_ARRAY => self.vertices.arrays.get(name).map(Object::label),
            _ => return Err(Error::unknown_enum("identifier", kind)),
        };
        label.ok_or_else(|| error!(InvalidValue, "there is no {} {name}", enums::Named(kind)))
    }
}

fn unless_dont_care<T: GlEnum>(argument: &str, value: u32, api: Api) -> Result<Option<T>> {
    (value != enums::DONT_CARE).then(|| T::parse(argument, value, api)).transpose()
}

/// Reads the text of a message that the program itself sends.
fn programs_message(source: DebugSource, length: i32, text: Pointer<u8>) -> Result<String> {
    let is_programs = matches!(source, DebugSource::Application | DebugSource::ThirdParty);
    require!(is_programs, InvalidEnum, "`source` must be the application or a third party");
    text_shorter_than(MAX_DEBUG_MESSAGE_LENGTH, length, text)
}

fn text_shorter_than(limit: usize, length: i32, text: Pointer<u8>) -> Result<String> {
    let too_long = || error!(InvalidValue, "the text must be shorter than {limit} bytes");
    if length >= limit as i32 {
        return Err(too_long());
    }
    Some(text.read_text(length)?).filter(|text| length >= 0 || text.len() < limit).ok_or_else(too_long)
}

fn set_label(label: &Label, length: i32, text: Pointer<u8>) -> Result {
    *lock_uncontended(label) =
        if text.is_null() { String::new() } else { text_shorter_than(MAX_LABEL_LENGTH, length, text)? };
    Ok(())
}

/// Without room for the text, this gives its whole length.
fn get_label(label: &Label, capacity: usize, length: Pointer<i32>, text: Pointer<u8>) -> Result {
    let label = lock_uncontended(label);
    if text.is_null() || capacity == 0 {
        length.set(label.len() as i32)
    } else {
        text.write_text(&label, capacity, length)
    }
}
