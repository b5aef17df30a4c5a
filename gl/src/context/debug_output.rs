//! Debug messages: which are wanted, and where they go (OpenGL 4.6, chapter 20).

use std::collections::VecDeque;
use std::ffi::CString;

use crate::argument::GlEnum;
use crate::error::ErrorCode;

/// The bytes of a message, with the zero after it.
pub(crate) const MAX_DEBUG_MESSAGE_LENGTH: usize = 4096;
pub(crate) const MAX_DEBUG_LOGGED_MESSAGES: usize = 64;
/// The default group counts too.
pub(crate) const MAX_DEBUG_GROUP_STACK_DEPTH: usize = 64;
/// The bytes of a label, with the zero after it.
pub(crate) const MAX_LABEL_LENGTH: usize = 256;

gl_enum! {
    /// Who a message is from (table 20.1).
    enum DebugSource {
        Api = DEBUG_SOURCE_API,
        WindowSystem = DEBUG_SOURCE_WINDOW_SYSTEM,
        ShaderCompiler = DEBUG_SOURCE_SHADER_COMPILER,
        ThirdParty = DEBUG_SOURCE_THIRD_PARTY,
        Application = DEBUG_SOURCE_APPLICATION,
        Other = DEBUG_SOURCE_OTHER,
    }
}

gl_enum! {
    /// What a message is about (table 20.2).
    enum DebugType {
        Error = DEBUG_TYPE_ERROR,
        DeprecatedBehavior = DEBUG_TYPE_DEPRECATED_BEHAVIOR,
        UndefinedBehavior = DEBUG_TYPE_UNDEFINED_BEHAVIOR,
        Portability = DEBUG_TYPE_PORTABILITY,
        Performance = DEBUG_TYPE_PERFORMANCE,
        Marker = DEBUG_TYPE_MARKER,
        PushGroup = DEBUG_TYPE_PUSH_GROUP,
        PopGroup = DEBUG_TYPE_POP_GROUP,
        Other = DEBUG_TYPE_OTHER,
    }
}

gl_enum! {
    /// How much a message matters (table 20.3).
    enum DebugSeverity {
        High = DEBUG_SEVERITY_HIGH,
        Medium = DEBUG_SEVERITY_MEDIUM,
        Low = DEBUG_SEVERITY_LOW,
        Notification = DEBUG_SEVERITY_NOTIFICATION,
    }
}

#[derive(Clone, Debug)]
pub(crate) struct DebugMessage {
    pub source: DebugSource,
    pub ty: DebugType,
    pub id: u32,
    pub severity: DebugSeverity,
    pub text: String,
}

/// The messages that one `glDebugMessageControl` is about. What is `None` matches anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct MessagePattern {
    pub source: Option<DebugSource>,
    pub ty: Option<DebugType>,
    pub id: Option<u32>,
    pub severity: Option<DebugSeverity>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct DebugGroup {
    /// The message that it was pushed with. The default group has none.
    pub message: Option<DebugMessage>,
    /// Whether the messages that match each pattern are wanted. The last that matches counts.
    rules: Vec<(MessagePattern, bool)>,
}

#[derive(Debug)]
pub(crate) struct DebugOutput {
    pub is_enabled: bool,
    /// The address of the program's `GLDEBUGPROC`, or zero.
    pub callback: usize,
    pub user_parameter: usize,
    /// There is always the default group.
    pub groups: Vec<DebugGroup>,
    /// The messages that arrived while there was no callback, from the oldest.
    pub log: VecDeque<DebugMessage>,
    pub(super) due_calls: Vec<DebugCallbackCall>,
}

/// A call that is to be made of the program's `GLDEBUGPROC`, with its arguments in order.
#[derive(Debug)]
pub struct DebugCallbackCall {
    /// The address of the function, which is not zero.
    pub callback: usize,
    /// A `GL_DEBUG_SOURCE_…`.
    pub source: u32,
    /// A `GL_DEBUG_TYPE_…`.
    pub ty: u32,
    /// The number of the message. For an error, it is the error's enum.
    pub id: u32,
    /// A `GL_DEBUG_SEVERITY_…`.
    pub severity: u32,
    /// The text. The function also takes its length.
    pub message: CString,
    /// The address that the program gave with the function.
    pub user_parameter: usize,
}

impl DebugMessage {
    pub(super) fn of_error(code: ErrorCode, text: String) -> DebugMessage {
        DebugMessage {
            source: DebugSource::Api,
            ty: DebugType::Error,
            id: code as u32,
            severity: DebugSeverity::High,
            text,
        }
    }
}

impl MessagePattern {
    fn matches(&self, message: &DebugMessage) -> bool {
        self.source.is_none_or(|source| source == message.source)
            && self.ty.is_none_or(|ty| ty == message.ty)
            && self.id.is_none_or(|id| id == message.id)
            && self.severity.is_none_or(|severity| severity == message.severity)
    }
}

impl DebugGroup {
    pub(crate) fn control(&mut self, pattern: MessagePattern, is_wanted: bool) {
        self.rules.retain(|(earlier, _)| *earlier != pattern);
        self.rules.push((pattern, is_wanted));
    }

    fn wants(&self, message: &DebugMessage) -> bool {
        let rule = self.rules.iter().rfind(|(pattern, _)| pattern.matches(message));
        rule.map_or(message.severity != DebugSeverity::Low, |&(_, is_wanted)| is_wanted)
    }
}

impl DebugOutput {
    pub(super) fn new(is_enabled: bool) -> DebugOutput {
        DebugOutput {
            is_enabled,
            callback: 0,
            user_parameter: 0,
            groups: vec![DebugGroup::default()],
            log: VecDeque::new(),
            due_calls: Vec::new(),
        }
    }

    pub(crate) fn current_group(&mut self) -> &mut DebugGroup {
        self.groups.last_mut().expect("the default group is never popped")
    }

    /// Gives a message to the callback or to the log, if it is wanted.
    pub(crate) fn send(&mut self, mut message: DebugMessage) {
        if !self.is_enabled || !self.current_group().wants(&message) {
            return;
        }
        while message.text.len() >= MAX_DEBUG_MESSAGE_LENGTH {
            message.text.pop();
        }
        if self.callback != 0 {
            let before_zero = message.text.split('\0').next().unwrap_or_default();
            self.due_calls.push(DebugCallbackCall {
                callback: self.callback,
                source: message.source.to_gl(),
                ty: message.ty.to_gl(),
                id: message.id,
                severity: message.severity.to_gl(),
                message: CString::new(before_zero).unwrap_or_default(),
                user_parameter: self.user_parameter,
            });
        } else if self.log.len() < MAX_DEBUG_LOGGED_MESSAGES {
            self.log.push_back(message);
        }
    }
}
