use super::ast::*;
use super::*;
use crate::diagnostic::Kind;
use crate::language::limits::MAX_NESTING;
use crate::options::CompileOptions;
use crate::preprocess::preprocess;
use crate::stack::with_deep_stack;

/// The tree, or the kind and line of each error.
fn run(source: &str) -> Result<TranslationUnit, Vec<(Kind, u32)>> {
    let mut sources = Sources::default();
    let mut diagnostics = Diagnostics::default();
    let file = sources.add("test", source);
    let input = preprocess(&mut sources, &[file], &CompileOptions::default(), &mut diagnostics).unwrap();
    with_deep_stack(|| parse(&input, &sources, &mut diagnostics)).ok_or_else(|| {
        diagnostics.iter().map(|error| (error.kind, sources.location(error.span.unwrap()).line)).collect()
    })
}

fn first_error(source: &str) -> Option<Kind> {
    run(source).err().map(|errors| errors[0].0)
}

fn statement(source: &str) -> StatementKind {
    let unit = run(&format!("#version 460\nvoid main() {{ {source} }}")).unwrap();
    let DeclarationKind::Function(function) = &unit.declarations[0].declaration.kind else { panic!("not a function") };
    function.body.as_ref().unwrap().statements[0].kind.clone()
}

/// An expression in prefix notation.
fn shape(source: &str) -> String {
    fn write(expression: &Expression) -> String {
        let node = |head: String, operands: &[&Expression]| {
            format!("({head}{})", operands.iter().map(|operand| format!(" {}", write(operand))).collect::<String>())
        };
        match &expression.kind {
            ExpressionKind::Identifier(identifier) => identifier.name.to_string(),
            ExpressionKind::Literal(literal) => format!("{literal:?}"),
            ExpressionKind::Index { base, index } => node("Index".into(), &[base, index]),
            ExpressionKind::Field { base, field } => node(format!(".{}", field.name), &[base]),
            ExpressionKind::Method { base, name, .. } => node(format!(".{}()", name.name), &[base]),
            ExpressionKind::Call { callee, arguments } => {
                node(format!("Call{}", "[]".repeat(callee.dimensions.len())), &arguments.iter().collect::<Vec<_>>())
            }
            ExpressionKind::Unary(operator, operand) => node(format!("{operator:?}"), &[operand]),
            ExpressionKind::Binary(operator, left, right) => node(format!("{operator:?}"), &[left, right]),
            ExpressionKind::Logical(operator, left, right) => node(format!("{operator:?}"), &[left, right]),
            ExpressionKind::Conditional { condition, accept, reject } => node("?".into(), &[condition, accept, reject]),
            ExpressionKind::Assign { target, value, .. } => node("=".into(), &[target, value]),
            ExpressionKind::Increment { target, postfix, .. } => {
                node(if *postfix { "Post" } else { "Pre" }.into(), &[target])
            }
            ExpressionKind::Sequence(first, second) => node(",".into(), &[first, second]),
            other => panic!("{other:?}"),
        }
    }
    let StatementKind::Expression(expression) = statement(&format!("{source};")) else { panic!("not an expression") };
    write(&expression)
}

#[test]
fn operators_bind_as_section_5_1_says() {
    let rising = "(Or a (LogicalXor b (And c (BitOr d (BitXor e (BitAnd f (Equal g (Less h (ShiftLeft i (Add j (Multiply k l)))))))))))";
    assert_eq!(shape("a || b ^^ c && d | e ^ f & g == h < i << j + k * l"), rising);
    assert_eq!(shape("a * b - c - d / e"), "(Subtract (Subtract (Multiply a b) c) (Divide d e))");
    assert_eq!(shape("a = b += c, d"), "(, (= a (= b c)) d)");
    assert_eq!(shape("a ? b, c : d ? e : f = g"), "(? a (, b c) (? d e (= f g)))");
    assert_eq!(shape("-++a.b[c]-- * (d + e)"), "(Multiply (Negate (Pre (Post (Index (.b a) c)))) (Add d e))");
}

#[test]
fn brackets_before_arguments_belong_to_a_type() {
    assert_eq!(shape("S[][2](a)[b].length()"), "(.length() (Index (Call[][] a) b))");
    assert_eq!(shape("a[b][c] = f(void)"), "(= (Index (Index a b) c) (Call))");
    assert!(matches!(statement("S[2] a;"), StatementKind::Declaration(_)));
    assert!(matches!(statement("float[2](a, b);"), StatementKind::Expression(_)));
}

#[test]
fn literals_have_their_values() {
    let values = [
        ("017", "Int(15)"),
        ("0xFFFFFFFF", "Int(-1)"),
        ("4294967295u", "Uint(4294967295)"),
        ("1e2", "Float(100.0)"),
        ("09.5F", "Float(9.5)"),
        ("1e99", "Float(inf)"),
        (".1lf", "Double(0.1)"),
        // Just above halfway between two floats. Rounding through a double would give 1.0.
        ("1.00000005960464477539062501", "Float(1.0000001)"),
    ];
    for (text, value) in values {
        assert_eq!(shape(text), value);
    }
    for text in ["08", "0x", "1e", "1f", "1.0u", "4294967296", "1.0lF", "12ab"] {
        assert_eq!(first_error(&format!("#version 460\nint a = {text};")), Some(Kind::Literal), "{text}");
    }
    for (version, text) in [("100", "1.0f"), ("120", "1u"), ("330", "1.0lf")] {
        assert_eq!(first_error(&format!("#version {version}\nint a = {text};")), Some(Kind::Unavailable), "{text}");
    }
}

#[test]
fn attributes_need_their_extension() {
    let source = "void f() { [[dependency_length(2), unroll]] for (;;) {} }";
    assert_eq!(
        first_error(&format!("#version 450\n#extension GL_EXT_control_flow_attributes : require\n{source}")),
        None
    );
    assert_eq!(first_error(&format!("#version 450\n{source}")), Some(Kind::Syntax));
}

#[test]
fn known_pragmas_stay_outside_functions() {
    assert_eq!(
        first_error("#version 110\n#pragma debug(on)\nvoid f() {\n#pragma other\n}\n#pragma optimize(off)"),
        None
    );
    assert_eq!(first_error("#version 110\nint a; void f() {\n#pragma debug(on)\n}"), Some(Kind::Directive));
}

#[test]
fn else_goes_with_the_nearest_if() {
    let StatementKind::If { accept, reject: None, .. } = statement("if (a) if (b) c; else d;") else { panic!() };
    assert!(matches!(accept.kind, StatementKind::If { reject: Some(_), .. }));
}

#[test]
fn words_are_names_until_a_version_takes_them() {
    let cases = [
        ("120", "uint", None),
        ("130", "uint", Some(Kind::Syntax)),
        ("330", "sample", None),
        ("300 es", "sample", Some(Kind::Reserved)),
        ("330\n#extension GL_ARB_gpu_shader5 : enable", "sample", Some(Kind::Syntax)),
        ("110", "switch", Some(Kind::Reserved)),
        ("300 es", "varying", Some(Kind::Reserved)),
        ("130", "packed", Some(Kind::Reserved)),
        ("140", "packed", None),
        ("460", "texture2D", None),
    ];
    for (version, word, error) in cases {
        assert_eq!(first_error(&format!("#version {version}\nfloat {word};")), error, "{word} in {version}");
    }
}

#[test]
fn without_a_version_newer_qualifiers_are_names_too() {
    let source = "layout(std430) buffer; layout(shared) buffer B { float half; }; flat in int input;
        vec4 sample(sampler2D buffer, float smooth) { vec4 patch; patch.x = (smooth); return sample(buffer, smooth); }";
    assert_eq!(first_error(source), None);
}

#[test]
fn one_run_reports_each_faulty_statement() {
    let source = "float a = ;
        void f() {
            for (int i = 0; i <; i++) { g(); }
            if (a { b; } else { c; }
            ok();
            { d = (1; }
        }
        struct S { int; } s;
        void g() { e e e; }";
    assert_eq!(run(source).unwrap_err(), [1, 3, 4, 6, 8, 9].map(|line| (Kind::Syntax, line)));
}

#[test]
fn every_kind_of_nesting_meets_the_limit() {
    let patterns = [("(", "a", ")"), ("-", " a", ""), ("a + ", "a", ""), ("a = ", "a", ""), ("a, ", "a", "")];
    let more =
        [("", "a", ".x"), ("a[", "a", "]"), ("f(", "a", ")"), ("a ? a : ", "a", ""), ("if (a) a; else ", "a", "")];
    for (before, middle, after) in
        patterns.into_iter().chain(more).chain([("{", "", "}"), ("struct { ", "int", " a; }")])
    {
        let before = before.replace('-', "- ");
        let nest = |depth: usize| {
            first_error(&format!("void f() {{ {}{middle}{}; }}", before.repeat(depth), after.repeat(depth)))
        };
        assert_eq!(nest(MAX_NESTING / 2), None, "{before}{middle}{after}");
        assert_eq!(nest(MAX_NESTING * 20), Some(Kind::Limit), "{before}{middle}{after}");
    }
}

/// If any level were parsed twice, these would not end.
#[test]
fn an_error_deep_inside_is_not_parsed_again_at_each_level() {
    for opening in ["a[", "f(", "(", "a.b(", "a ? ", "float[", "{ if (a) ", "for (;;) { do ", "S a = {", "void g() {"] {
        assert_eq!(first_error(&format!("void f() {{ {} ) ]", opening.repeat(200))), Some(Kind::Syntax), "{opening}");
    }
}
