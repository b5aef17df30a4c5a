//! Compares block layouts with those of glslang, the reference compiler.

use std::collections::BTreeMap;
use std::io::Write;
use std::process::{Command, Stdio};

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

const SHADERS: usize = 40;
const BLOCKS_PER_SHADER: usize = 10;

#[derive(Clone, Debug)]
enum Shape {
    Basic(String),
    Struct(Vec<Member>),
}

#[derive(Clone, Debug)]
struct Member {
    shape: Shape,
    lengths: Vec<u32>,
}

fn member() -> impl Strategy<Value = Member> {
    let names = "(float|int|uint|bool|double|[iubd]?vec[234]|d?mat[234]x[234])";
    let lengths = || prop_oneof![Just(vec![]), prop::collection::vec(1..4u32, 1..3)];
    let basic = (names, lengths()).prop_map(|(name, lengths)| Member { shape: Shape::Basic(name), lengths });
    basic.prop_recursive(2, 8, 3, move |inner| {
        (prop::collection::vec(inner, 1..4), lengths())
            .prop_map(|(members, lengths)| Member { shape: Shape::Struct(members), lengths })
    })
}

/// The declaration of a member. Those of its structures are added to `structures`.
fn declare(member: &Member, index: usize, structures: &mut Vec<String>) -> String {
    let ty = match &member.shape {
        Shape::Basic(name) => name.clone(),
        Shape::Struct(members) => {
            let body: String = members.iter().enumerate().map(|(index, it)| declare(it, index, structures)).collect();
            structures.push(format!("struct S{} {{ {body} }};\n", structures.len()));
            format!("S{}", structures.len() - 1)
        }
    };
    format!("{ty} m{index}{};", member.lengths.iter().map(|length| format!("[{length}]")).collect::<String>())
}

fn shader() -> impl Strategy<Value = String> {
    let qualifier = "(|||layout\\((row_major|column_major|align = (4|8|16|32|64))\\))";
    let head = "layout\\((std140|std430), (row|column)_major\\) buffer|layout\\(std140\\) uniform";
    let block = (head, prop::collection::vec((qualifier, member()), 1..7));
    prop::collection::vec(block, BLOCKS_PER_SHADER).prop_map(|blocks| {
        let (mut structures, mut declarations, mut uses) = (Vec::new(), String::new(), String::new());
        for (number, (head, members)) in blocks.iter().enumerate() {
            declarations += &format!("{head} B{number} {{\n");
            for (index, (qualifier, member)) in members.iter().enumerate() {
                declarations += &format!("  {qualifier} {}\n", declare(member, index, &mut structures));
            }
            declarations += &format!("  float last;\n}} b{number};\n");
            uses += &format!(" + b{number}.last");
        }
        format!("{}{declarations}out float o;\nvoid main() {{ o ={uses}; }}", structures.concat())
    })
}

/// The offset of each member that glslang lists.
fn reference_offsets(source: &str) -> std::io::Result<BTreeMap<String, u32>> {
    let mut glslang = Command::new("glslangValidator")
        .args(["--stdin", "-S", "frag", "-l", "-q", "--reflect-all-block-variables"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    glslang.stdin.take().expect("a pipe").write_all(format!("#version 460\n{source}").as_bytes())?;
    let listing = String::from_utf8_lossy(&glslang.wait_with_output()?.stdout).into_owned();
    let entry = |line: &str| {
        let (name, rest) = line.split_once(": offset ")?;
        Some((name.to_owned(), rest.split(',').next()?.parse().ok()?))
    };
    Ok(listing.lines().filter(|line| line.starts_with('B') && line.contains('.')).filter_map(entry).collect())
}

#[test]
#[ignore = "needs glslangValidator"]
fn offsets_agree_with_glslang() {
    let (mut runner, strategy) = (TestRunner::deterministic(), shader());
    for _ in 0..SHADERS {
        let source = strategy.new_tree(&mut runner).unwrap().current();
        let program = crate::program(&format!("@frag {source}"));
        let ours = program
            .reflection
            .blocks
            .iter()
            .flat_map(|block| &block.members)
            .map(|member| (member.name.clone(), member.offset));
        assert_eq!(ours.collect::<BTreeMap<_, _>>(), reference_offsets(&source).unwrap(), "{source}");
    }
}
