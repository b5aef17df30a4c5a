use super::*;
use crate::language::Version;
use crate::options::{IncludeResolver, IncludedFile};

struct Files(&'static [(&'static str, &'static str)]);

impl IncludeResolver for Files {
    fn resolve(&self, path: &str, _: &str, _: bool) -> Result<IncludedFile, String> {
        let (name, text) = self.0.iter().find(|file| file.0 == path).ok_or("no such file")?;
        Ok(IncludedFile { name: (*name).into(), text: (*text).into() })
    }
}

const FILES: Files = Files(&[
    ("a.glsl", "a __LINE__"),
    ("lib/once.glsl", "#pragma once\nonce\n"),
    ("self.glsl", "#include \"self.glsl\"\n#include \"self.glsl\"\n"),
    ("open.glsl", "#if 1\n"),
]);

/// The tokens with spaces between, and the kinds of the diagnostics.
fn run_with(pieces: &[&str], options: &CompileOptions<'_>) -> (Option<String>, Vec<Kind>) {
    let mut sources = Sources::default();
    let mut diagnostics = Diagnostics::default();
    let pieces: Vec<FileId> = pieces.iter().map(|&text| sources.add("test", text)).collect();
    let text = preprocess(&mut sources, &pieces, options, &mut diagnostics).map(|output| {
        output.tokens.iter().map(|token| &*output.spellings[token.spelling]).collect::<Vec<_>>().join(" ")
    });
    (text, diagnostics.iter().map(|diagnostic| diagnostic.kind).collect())
}

fn run(source: &str) -> (Option<String>, Vec<Kind>) {
    let default_version = Some(Version::desktop(110));
    run_with(&[source], &CompileOptions { includes: Some(&FILES), default_version, ..CompileOptions::default() })
}

#[track_caller]
fn gives(source: &str, expected: &str) {
    assert_eq!(run(source), (Some(expected.to_owned()), vec![]));
}

#[track_caller]
fn warns(source: &str, expected: &str, kind: Kind) {
    assert_eq!(run(source), (Some(expected.to_owned()), vec![kind]));
}

#[track_caller]
fn fails(source: &str, kind: Kind) {
    assert_eq!(run(source), (None, vec![kind]), "{source:.200}");
}

#[test]
fn tokens_are_the_longest_that_fit() {
    gives("a+++b<<=c^^d", "a ++ + b <<= c ^^ d");
    gives("1.e-3f .5 0xE+1 1.0.xx v.x", "1.e-3f .5 0xE + 1 1.0 . xx v . x");
}

#[test]
fn comments_are_spaces() {
    gives("a/**/b // c\nd /* é \n */ e /*/ */", "a b d e");
    gives("#define A 1 /* \n */ + 2\nA", "1 + 2");
    fails("a /* b", Kind::Character);
}

#[test]
fn files_are_read_as_people_save_them() {
    gives("\u{feff}#version 120\r\n__LINE__\r__LINE__\n__LINE__\0", "2 3 4");
    warns("a\u{a0}b", "a b", Kind::Character);
    warns("a \u{2212}= 1", "a -= 1", Kind::Character);
}

#[test]
fn line_continuation_follows_the_version() {
    gives("#version 420\nfl\\\noat +\\\r\n= // a \\\nb\n__LINE__", "float += 6");
    gives("#version 330\n// a \\\nb", "b");
    warns("#version 330\n#define A \\\n 1\nA", "1", Kind::Unavailable);
}

#[test]
fn a_macro_does_not_expand_within_itself() {
    gives("#define A B A\n#define B A\nA", "A A");
    gives("#define f(x) x f\nf(1)(2)", "1 f ( 2 )");
}

/// Example 3 of section 6.10.3.5 of the C standard, as far as GLSL has its operators.
#[test]
fn rescanning_is_as_in_c() {
    let macros = "#define x 2\n#define f(a) f(x * (a))\n#define g f\n#define z z[0]\n#define h g(~\n\
                  #define m(a) a(w)\n#define w 0,1\n#define t(a) a\n";
    let squeezed = |source: &str| run(&format!("{macros}{source}")).0.unwrap().replace(' ', "");
    assert_eq!(squeezed("f(y+1) + f(f(z)) % t(t(g)(0) + t)(1);"), "f(2*(y+1))+f(2*(f(2*(z[0]))))%f(2*(0))+t(1);");
    assert_eq!(squeezed("g(x+(3,4)-w) | h 5) & m\n(f)^m(m);"), "f(2*(2+(3,4)-0,1))|f(2*(~5))&f(2*(0,1))^m(0,1);");
}

#[test]
fn calls_need_their_arguments() {
    gives("#define F() 1\n#define G(a) [a]\nF() G() G((1,2)) F", "1 [ ] [ ( 1 , 2 ) ] F");
    gives("#define G(a) a\nG(\n#if 0\n1\n#else\n2\n#endif\n)", "2");
    fails("#define G(a) a\nG(1, 2)", Kind::Macro);
    fails("#define G(a) a\nG(1", Kind::Macro);
}

#[test]
fn pasting_joins_unexpanded_arguments() {
    let macros = "#define P(a, b) a ## b\n#define Q(a, b) P(a, b)\n#define T(a, b, c) [a ## b ## c]\n#define N 3\n";
    gives(&format!("{macros}P(vec, N) Q(vec, N) P(+, =) P(, x) T(1,,2) T(,,)"), "vecN vec3 += x [ 12 ] [ ]");
    fails(&format!("{macros}P(+, -)"), Kind::Macro);
    fails("#define A ## b", Kind::Macro);
    fails("#version 100\n#define A a ## b", Kind::Unavailable);
}

#[test]
fn definitions_are_checked() {
    gives("#define A(x)  x + 1\n#define A(x) x  +  1\n#undef A\n#define A 2\nA", "2");
    for source in ["#define A 1+1\n#define A 1 + 1", "#define F(a, a)", "#define F(a,)", "#define F(a"] {
        fails(source, Kind::Macro);
    }
    for source in ["#define GL_X", "#undef __LINE__", "#define defined"] {
        fails(source, Kind::Reserved);
    }
}

#[test]
fn conditions_follow_c_precedence() {
    let conditions = ["1 + 2 * 3 == 7", "-7 / 2 == -3", "1 << 2 + 1 == 8", "(6 & 3 ^ 1 | 8) == 11", "010 + 0x10 == 24"];
    for condition in conditions.into_iter().chain(["~0 == -1 && !0", "1 || 1 / 0", "!X", "8 - 4 - 2 == 2"]) {
        gives(&format!("#if {condition}\nyes\n#else\nno\n#endif"), "yes");
    }
    for condition in ["", "1 +", "1 / 0", "1.0", "(1", "1 1", "defined", "1 ? 2 : 3"] {
        fails(&format!("#if {condition}\n#endif"), Kind::Directive);
    }
}

#[test]
fn es_refuses_an_unknown_name_only_where_it_is_evaluated() {
    fails("#version 100\n#if X\n#endif", Kind::Directive);
    gives("#version 100\n#if defined X && X || defined(GL_ES)\nyes\n#endif", "yes");
}

#[test]
fn skipped_text_is_not_judged() {
    gives("#if 0\n#bad $ ' \"\n#if 1 +\n#else junk\n#endif\n#elif 1\na\n#elif 1 / 0\nb\n#else\nc\n#endif", "a");
    for source in ["#if 1", "#endif", "#if 1\n#else\n#else\n#endif", "#if 1\n#endif x", "#ifdef\n#endif", "#error"] {
        fails(source, Kind::Directive);
    }
}

#[test]
fn line_numbers_its_own_line_before_330() {
    gives("#line 10 4\n__LINE__ __FILE__", "11 4");
    gives("#version 330\n#define N 5\n#line N * 2\n__LINE__\n__LINE__ __FILE__", "10 11 0");
}

#[test]
fn a_body_is_on_the_last_line_of_its_call() {
    gives("#define L __LINE__\n#define F(a, b) L a b\nF(__LINE__,\nL\n)", "5 3 4");
}

#[test]
fn the_version_comes_first_and_sets_macros() {
    gives("// c\n\n #  version 300 es\n__VERSION__ GL_ES GL_core_profile", "300 1 GL_core_profile");
    gives("#version 150 compatibility\nGL_compatibility_profile GL_ARB_gpu_shader5 GL_ES", "1 1 GL_ES");
    let faulty = ["a\n#version 110", "#version 110\n#version 110", "#version 300", "#version 130 core", "#version 111"];
    for source in faulty.into_iter().chain(["#version 100 es", "#version", "#version 150 core x"]) {
        fails(source, Kind::Directive);
    }
}

#[test]
fn an_unknown_extension_is_an_error_only_if_required() {
    warns("#extension GL_X_y : enable", "", Kind::Unavailable);
    fails("#extension GL_X_y : require", Kind::Unavailable);
    fails("#version 100\n#extension GL_ARB_gpu_shader5 : require", Kind::Unavailable);
    fails("#extension all : enable", Kind::Directive);
    fails("#version 300 es\nint\n#extension all : warn", Kind::Directive);
}

#[test]
fn includes_have_their_own_lines_and_conditionals() {
    gives("\n#include \"a.glsl\"\n__LINE__", "a 1 3");
    gives("#define P \"lib/once.glsl\"\n#include <lib/once.glsl>\n#include P", "once");
    fails("#include \"b.glsl\"", Kind::Include);
    assert_eq!(run("#include \"open.glsl\"\n#endif"), (None, vec![Kind::Directive; 2]));
}

#[test]
fn pieces_share_macros_and_a_version() {
    let options = CompileOptions { defines: vec![("SQ(x)".into(), "x*x".into())], ..CompileOptions::default() };
    let pieces = ["#define A __VERSION__ // no newline", "#version 310 es\nA SQ(__LINE__)"];
    assert_eq!(run_with(&pieces, &options), (Some("310 2 * 2".into()), vec![]));
}

#[test]
fn runaway_input_meets_a_limit() {
    fails("#include \"self.glsl\"", Kind::Limit);
    let doubling: String = (0..64).map(|n| format!("#define A{} A{n} A{n}\n", n + 1)).collect();
    fails(&format!("#define A0\n{doubling}A64"), Kind::Limit);
    fails(&format!("#define F(x) x\n{}1{}", "F(".repeat(200), ")".repeat(200)), Kind::Limit);
    fails(&format!("#define P(x) x##x\n#define F(x) P(x)\n{}a{}", "F(".repeat(60), ")".repeat(60)), Kind::Limit);
    fails(&format!("#if {}1\n#endif", "-(".repeat(10_000)), Kind::Limit);
}
