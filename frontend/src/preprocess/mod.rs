//! The preprocessor (section 3.3).
//!
//! Tokens are pulled through three layers, each of which asks the one before for its next token. For the lines
//! `#define N 2` and `N + 1 // sum`:
//!
//! | Layer             | Does                                           | Gives                             |
//! |-------------------|------------------------------------------------|-----------------------------------|
//! | `scan`            | Cuts the innermost open file into tokens       | `#` `define` `N` `2`, `N` `+` `1` |
//! | `next_from_files` | Carries out directives, and drops skipped text | `N` `+` `1`                       |
//! | `next_expanded`   | Replaces macros                                | `2` `+` `1`                       |

mod conditional;
mod define;
mod directive;
mod evaluate;
mod expand;
mod include;
mod scanner;
#[cfg(test)]
mod tests;
mod token;
mod version;

pub(crate) use token::{Punctuator, RawKind, RawToken, SpellingId, Spellings, integer_value};

use self::conditional::Conditional;
use self::define::Macros;
use self::expand::Pending;
use self::include::Includes;
use self::scanner::{Scanned, Scanner};
use crate::diagnostic::{Diagnostic, Diagnostics, Kind, Severity};
use crate::language::limits::{MAX_SOURCE_BYTES, MAX_TOKENS};
use crate::language::{Availability, Extension, ExtensionState, Language};
use crate::options::CompileOptions;
use crate::source::{FileId, Sources, Span};

const LINE_CONTINUATION: Availability = Availability::since(420, 300).or(&[Extension::ArbShadingLanguage420pack]);

/// A shader with its directives carried out and its macros expanded.
pub(crate) struct Preprocessed {
    pub tokens: Vec<RawToken>,
    /// The text of each token.
    pub spellings: Spellings,
    /// The shader's version and dialect, with the extensions as they stand at the end.
    pub language: Language,
    /// Each state of the extensions, with the index of the first token that it holds for. The first is at 0.
    pub extension_changes: Vec<(usize, ExtensionState)>,
    /// Where `#pragma STDGL invariant(all)` stands.
    pub invariant_all: Option<Span>,
    /// The pragmas that are not allowed in a function, each with the index of the token after it.
    pub global_pragmas: Vec<(usize, Span)>,
}

impl Preprocessed {
    /// The state of the extensions at the token with this index.
    pub(crate) fn extensions_at(&self, token: usize) -> ExtensionState {
        let changes_before = self.extension_changes.partition_point(|&(first_token, _)| first_token <= token);
        let (_, extensions) = self.extension_changes[changes_before - 1];
        extensions
    }

    /// The output before anything has been read.
    fn empty(language: Language, spellings: Spellings) -> Self {
        Preprocessed {
            tokens: Vec::new(),
            spellings,
            language,
            extension_changes: vec![(0, language.extensions)],
            invariant_all: None,
            global_pragmas: Vec::new(),
        }
    }
}

/// Preprocesses the pieces of a shader, one after the other. Returns `None` if there were errors.
pub(crate) fn preprocess(
    sources: &mut Sources,
    pieces: &[FileId],
    options: &CompileOptions<'_>,
    diagnostics: &mut Diagnostics,
) -> Option<Preprocessed> {
    let errors_before = diagnostics.error_count();
    let mut spellings = Spellings::new();
    let (language, version_span) =
        version::read(sources, pieces, options, &mut spellings).map_err(|error| diagnostics.push(error)).ok()?;
    let command_line = (!options.defines.is_empty()).then(|| sources.add("<defines>", definitions(&options.defines)));
    let mut preprocessor = Preprocessor {
        sources,
        options,
        diagnostics,
        macros: Macros::predefined(&language, &mut spellings),
        defined: spellings.intern("defined"),
        output: Preprocessed::empty(language, spellings),
        version_span,
        files: Vec::new(),
        conditionals: Vec::new(),
        pending: Vec::new(),
        includes: Includes::default(),
        piece_start: 0,
        in_condition: false,
        spent: LimitUsage::default(),
    };
    for piece in command_line.iter().chain(pieces) {
        preprocessor.read_piece(*piece);
    }
    (preprocessor.diagnostics.error_count() == errors_before).then_some(preprocessor.output)
}

/// The caller's macros as `#define` lines. Each ends in a space, so that a backslash in a value cannot continue it.
fn definitions(defines: &[(String, String)]) -> String {
    let line = |(name, value): &(String, String)| format!("#define {name} {value} ").replace(['\n', '\r'], " ") + "\n";
    defines.iter().map(line).collect()
}

struct Preprocessor<'a> {
    sources: &'a mut Sources,
    options: &'a CompileOptions<'a>,
    diagnostics: &'a mut Diagnostics,
    output: Preprocessed,
    /// The word `version` in the one such directive that is allowed.
    version_span: Option<Span>,
    macros: Macros,
    /// The spelling of the word `defined`.
    defined: SpellingId,
    /// The piece being read, then the files that are being included.
    files: Vec<OpenFile>,
    /// The conditionals that are open, outermost first.
    conditionals: Vec<Conditional>,
    /// The expansions that are to be read before the file goes on. The next token is the last.
    pending: Vec<Pending>,
    includes: Includes,
    /// How many tokens the pieces before this one gave.
    piece_start: usize,
    /// Whether `defined` is an operator at present.
    in_condition: bool,
    spent: LimitUsage,
}

/// How much of each limit is used up.
#[derive(Default)]
struct LimitUsage {
    bytes: usize,
    tokens: usize,
    includes: usize,
    macro_depth: usize,
    /// Whether a limit has been passed, after which nothing more is read.
    exhausted: bool,
}

/// A file that is being read.
struct OpenFile {
    scanner: Scanner,
    at_line_start: bool,
    /// How many conditionals were open when the file began.
    outer_conditionals: usize,
    /// What is added to a line's index to give `__LINE__`.
    line_offset: i64,
    /// The value of `__FILE__`.
    file_number: i64,
}

impl Preprocessor<'_> {
    fn read_piece(&mut self, piece: FileId) {
        self.piece_start = self.output.tokens.len();
        self.open(piece);
        // GLSL has about one token in three or four bytes.
        self.output.tokens.reserve((self.sources[piece].text().len() / 3).min(MAX_TOKENS));
        while let Some(token) = self.next_expanded() {
            self.output.tokens.push(token);
        }
    }

    /// Starts to read a file. The one that was being read goes on when it ends.
    fn open(&mut self, file: FileId) {
        let text = self.sources[file].text().clone();
        self.spent.bytes += text.len();
        if self.spent.bytes > MAX_SOURCE_BYTES {
            let message = format!("the shader has more than {} MiB of source", MAX_SOURCE_BYTES >> 20);
            return self.give_up(Span { file, start: 0, end: 0 }, message);
        }
        let mut scanner = Scanner::new(file, text);
        scanner.continues_comments = self.output.language.allows(&LINE_CONTINUATION);
        let outer_conditionals = self.conditionals.len();
        self.files.push(OpenFile { scanner, at_line_start: true, outer_conditionals, line_offset: 1, file_number: 0 });
    }

    /// Ends the innermost file, and reports what it left open.
    fn close(&mut self) {
        let Some(file) = self.files.pop() else { return };
        self.close_conditionals(file.outer_conditionals);
        let language = &self.output.language;
        if let Some(span) = file.scanner.first_continuation.filter(|_| !language.allows(&LINE_CONTINUATION)) {
            let message = format!("{} has no line continuation, though most drivers take it", language.version);
            let warning = Diagnostic::warning(Kind::Unavailable, span, message);
            self.diagnostics.push(warning.with_help(LINE_CONTINUATION.advice(language)));
        }
    }

    /// The next token of the piece that is neither in a directive nor skipped by one.
    fn next_from_files(&mut self) -> Option<RawToken> {
        while !self.spent.exhausted {
            let at_line_start = self.files.last()?.at_line_start;
            match self.scan() {
                Scanned::Token(token) if at_line_start && token.is(Punctuator::Hash) => self.directive(),
                Scanned::Token(_) if self.is_skipping() => {}
                Scanned::Token(token) => {
                    return Some(RawToken { after_space: token.after_space || at_line_start, ..token });
                }
                Scanned::EndOfLine => {}
                Scanned::EndOfFile => self.close(),
            }
        }
        None
    }

    /// The next token or line ending of the innermost file.
    fn scan(&mut self) -> Scanned {
        let skipping = self.is_skipping();
        let Some(file) = self.files.last_mut() else { return Scanned::EndOfFile };
        let scanned = file.scanner.next(&mut self.output.spellings);
        file.at_line_start = matches!(scanned, Scanned::EndOfLine);
        if !file.scanner.diagnostics.is_empty() {
            self.diagnostics
                .extend(file.scanner.diagnostics.drain(..).filter(|diagnostic| diagnostic.is_error() || !skipping));
        }
        match scanned {
            Scanned::Token(token) if !self.spend(1, token.span) => Scanned::EndOfFile,
            _ => scanned,
        }
    }

    /// Counts work against [`MAX_TOKENS`], and says whether to go on.
    fn spend(&mut self, tokens: usize, span: Span) -> bool {
        self.spent.tokens += tokens;
        if self.spent.tokens > MAX_TOKENS {
            self.give_up(span, format!("the shader comes to more than {MAX_TOKENS} tokens as its macros expand"));
        }
        !self.spent.exhausted
    }

    /// Reports a limit that has been passed, and stops all further reading.
    #[cold]
    fn give_up(&mut self, span: Span, message: String) {
        self.error(Kind::Limit, span, message);
        self.spent.exhausted = true;
    }

    fn error(&mut self, kind: Kind, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(kind, span, message));
    }

    /// Adds a diagnostic, unless a limit has cut the input short: what goes wrong after that is not the user's fault.
    fn report(&mut self, diagnostic: Diagnostic) {
        if !self.spent.exhausted {
            self.diagnostics.push(diagnostic);
        }
    }

    /// Reports a fault whose meaning is plain. In a shader without `#version` it is only a warning.
    fn report_tolerable(&mut self, fault: Diagnostic) {
        let severity = if self.output.language.lenient { Severity::Warning } else { Severity::Error };
        self.report(Diagnostic { severity, ..fault });
    }

    fn text(&self, token: &RawToken) -> &str {
        &self.output.spellings[token.spelling]
    }

    /// Whether the stricter rules of GLSL ES hold.
    fn is_es(&self) -> bool {
        self.output.language.is_es()
    }
}
