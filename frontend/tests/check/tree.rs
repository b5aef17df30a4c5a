//! What the checker hands on: constants, conversions, precisions and what it learnt of the globals.

use softshade_frontend::check::{CheckedShader, Global, Packing};
use softshade_frontend::tree::{Expression, ExpressionKind, Interpolation, StatementKind, Variable};
use softshade_frontend::types::{Precision, Type};
use softshade_frontend::{CompileOptions, SpecializationKey};

use crate::Compiled;

fn variable<'a>(shader: &'a CheckedShader, name: &str) -> &'a Variable {
    shader.module.variables.iter().find(|variable| variable.name == name).expect("a variable")
}

fn global<'a>(shader: &'a CheckedShader, name: &str) -> &'a Global {
    shader.globals.iter().find(|global| shader.module[global.variable].name == name).expect("a global")
}

fn words(shader: &CheckedShader, name: &str) -> Vec<u32> {
    variable(shader, name).constant.as_deref().expect("a constant").to_vec()
}

/// The last statement of the last function, which is an expression.
fn last_expression(header: &str, text: &str) -> Expression {
    let function = Compiled::new(header, text).shader().module.functions.pop();
    match function.and_then(|function| function.body?.statements.pop()).map(|statement| statement.kind) {
        Some(StatementKind::Expression(expression)) => expression,
        other => panic!("{other:?}"),
    }
}

/// Each expression within one, operands first.
fn parts(mut expression: Expression) -> Vec<Expression> {
    let mut parts = Vec::new();
    expression.walk_mut(&mut |part| parts.push(part.clone()));
    parts
}

#[test]
fn constant_expressions_have_their_values() {
    let declarations = "struct S { dvec2 a; int b[2]; }; const S s = S(dvec2(1.5, -2.5), int[](7, 9));
        uniform float table[5]; vec3 side_effect() { return vec3(0); }";
    for (expression, expected) in [
        ("s.b[1] - s.b[0]", 2),
        ("int(s.a.yx.x * 2)", -5),
        ("int((mat2(1, 2, 3, 4) * vec2(1, 10)).y)", 42),
        ("int(length(vec2(3, 4)))", 5),
        ("false || 1 < 2 && !false ? 3 : 4", 3),
        ("-7 >> 1", -4),
        ("int(-1 > 1u)", 1),
        ("table.length() + side_effect().length()", 8),
        ("gl_MaxDrawBuffers", 8),
        ("int(s == s)", 1),
    ] {
        let shader = Compiled::new("frag 460", &format!("{declarations} const int c = {expression};")).shader();
        assert_eq!(words(&shader, "c"), [expected as u32], "{expression}");
    }
}

#[test]
fn implicit_conversions_are_written_out() {
    let sum = last_expression("frag 460", "void main() { ivec2 a; double b; a + b; }");
    let types: Vec<String> = parts(sum).iter().map(|part| part.ty.to_string()).collect();
    assert_eq!(types, ["ivec2", "dvec2", "double", "dvec2"]);
}

#[test]
fn overloads_are_ranked() {
    let call = |arguments| {
        format!("float f(float a); double f(double a); uint f(uint a, int b); void main() {{ {arguments}; }}")
    };
    for (expression, ty) in [("f(1)", "float"), ("f(1.0lf)", "double"), ("max(1, 2u)", "uint"), ("sqrt(2)", "float")] {
        assert_eq!(last_expression("frag 460", &call(expression)).ty.to_string(), ty, "{expression}");
    }
}

#[test]
fn operations_take_their_precision_from_operands_or_else_from_their_consumer() {
    use Precision::{High, Low, Medium};
    let precisions = |statement: &str| -> Vec<Option<Precision>> {
        let text = format!("uniform sampler2D s; void main() {{ highp float h; mediump float m; {statement}; }}");
        let operations = parts(last_expression("frag 300 es", &text)).into_iter();
        let is_operation =
            |part: &Expression| matches!(part.kind, ExpressionKind::Binary(..) | ExpressionKind::BuiltIn(..));
        operations.filter(is_operation).map(|part| part.precision).collect()
    };
    assert_eq!(precisions("h = m + m"), [Some(Medium)]);
    assert_eq!(precisions("m = m * m - h"), [Some(Medium), Some(High)]);
    assert_eq!(precisions("m = 2.3 * 4.7"), [Some(Medium)]);
    assert_eq!(precisions("m = 2.3 * 4.7 * h"), [Some(High), Some(High)]);
    assert_eq!(precisions("texture(s, vec2(h))"), [Some(Low)]);
    assert_eq!(precisions("floatBitsToInt(m)"), [Some(High)]);
}

#[test]
fn arrays_that_are_sized_later_have_the_size_wherever_they_are_mentioned() {
    let types = |header, text| -> Vec<Type> {
        parts(last_expression(header, text)).into_iter().map(|part| part.ty).filter(Type::is_array).collect()
    };
    let three = [Type::array(Type::FLOAT, Some(3))];
    assert_eq!(types("geom 460", "in float a[]; void main() { a[0]; } layout(triangles) in;"), three);
    assert_eq!(types("frag 460", "float a[]; void main() { a[0]; } float a[3];"), three);
    assert_eq!(types("frag 460", "void main() { float a[]; a[2]; a[0]; }"), three);
}

#[test]
fn static_use_is_recorded() {
    let text = "uniform float unused, open[]; out float result; out Block { float a; float b[]; } block;
        void main() { result = open[4] + open[1]; block.b[2] = 1.0; }";
    let shader = Compiled::new("vert 460", text).shader();
    assert!(global(&shader, "unused").usage.used.is_none());
    let open = global(&shader, "open").usage;
    assert_eq!((open.largest_index, open.used.is_some(), open.written), (Some(4), true, None));
    assert!(global(&shader, "result").usage.written.is_some());
    let members = global(&shader, "block").members.as_deref().expect("a block");
    assert!(members[0].usage.used.is_none() && members[1].usage.written.is_some());
    assert_eq!(members[1].usage.largest_index, Some(2));
    assert_eq!(shader.function_uses[0].globals.len(), 3);
}

#[test]
fn qualifiers_are_inherited() {
    let text = "layout(std140, row_major) uniform; uniform Block { mat2 a; layout(column_major) mat2 b; } block;
        layout(stream = 2) out; flat out int streamed;
        layout(binding = 1, offset = 8) uniform atomic_uint first[2]; layout(binding = 1) uniform atomic_uint second;";
    let shader = Compiled::new("geom 460", text).shader();
    let block = global(&shader, "block");
    assert_eq!(block.qualifiers.layout.packing, Some(Packing::Std140));
    let row_major: Vec<bool> =
        block.members.iter().flatten().map(|member| member.qualifiers.layout.row_major).collect();
    assert_eq!(row_major, [true, false]);
    let streamed = global(&shader, "streamed").qualifiers;
    assert_eq!((streamed.layout.stream, streamed.interpolation), (2, Some(Interpolation::Flat)));
    assert_eq!(global(&shader, "second").qualifiers.layout.offset, Some(16));
}

#[test]
fn specialization_constants_can_be_set() {
    let text = "layout(constant_id = 1) const int size = 2; layout(constant_id = 2) const float gain = 1.0;
        layout(constant_id = 3) const bool kept = true; float table[size * 2];
        layout(local_size_y = 2, local_size_x_id = 1) in;";
    let specializations = vec![(SpecializationKey::Id(1), 5.0), (SpecializationKey::Name("gain".into()), 0.5)];
    let options = CompileOptions { specializations, ..CompileOptions::default() };
    let shader = Compiled::with_options("comp 460 vulkan", text, options).shader();
    assert_eq!(variable(&shader, "table").ty, Type::array(Type::FLOAT, Some(10)));
    assert_eq!((words(&shader, "gain"), words(&shader, "kept")), (vec![0.5f32.to_bits()], vec![1]));
    assert_eq!(shader.layout.local_size.map(|size| size.value), Some([5, 2, 1]));
}

#[test]
fn some_faults_wait_for_the_linker() {
    for (header, text) in [
        ("geom 460", "void main() { EmitStreamVertex(4); }"),
        ("vert 460", "buffer Data { float early[]; float last[]; }; void main() { early[gl_VertexID]; }"),
    ] {
        assert_eq!(Compiled::new(header, text).shader().link_errors.len(), 1, "{text}");
    }
}
