//! A seeded generator of shaders with divergent loops, early returns, `switch`, `out` parameters and dynamic indices.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    /// Only what the specification defines exactly, so that any implementation must agree.
    Integer,
    /// Also floats, derivatives, `discard` and indices out of range.
    Any,
}

const FUNCTIONS: u64 = 3;

/// Every function starts with these.
const LOCALS: &str = "int c = a ^ 5, d = three; ivec3 v = ivec3(a, b, 2); int few[4] = int[](1, a, 3, b);
    int many[12] = int[](0, 1, 2, 3, 4, 5, 6, 7, 8, 9, a, b); float x = float(a) * half_, y = half_, z = intBitsToFloat(-b);";

struct Generator {
    state: u64,
    arithmetic: Arithmetic,
    /// The functions that the current one may call.
    callable: u64,
    /// The counters of the loops around the current statement.
    loops: Vec<String>,
    names: u32,
}

/// Functions and a `main` that read `lane`, `three` and `half_`, and write `result`.
pub(crate) fn generate(seed: u64, arithmetic: Arithmetic) -> String {
    let mut generator = Generator { state: seed, arithmetic, callable: 0, loops: Vec::new(), names: 0 };
    let mut text = String::from("int g = 1;\nconst int table[5] = int[](3, 1, 4, 1, 5);\n");
    let floats = if arithmetic == Arithmetic::Any {
        "+ floatBitsToInt(x) + 3 * floatBitsToInt(y) + 5 * floatBitsToInt(z)"
    } else {
        ""
    };
    for number in 0..FUNCTIONS {
        generator.callable = number;
        let body = generator.statements(3);
        text += &format!("int f{number}(int a, inout int b, out int o) {{\n{LOCALS}\no = 0;\n{body}");
        text += &format!(
            "o += few[a & 3] + many[b & 7] + many[11];\nreturn a + 3 * c + 5 * d + v.x + 7 * v.y + v.z {floats};\n}}\n"
        );
    }
    text + "void main() { int b = lane / 3, o; int r = f2(lane, b, o); r += f1(three, b, o); result = uvec4(r, b, o, g); }\n"
}

impl Generator {
    /// SplitMix64.
    fn below(&mut self, bound: u64) -> u64 {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.state ^ self.state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed ^ mixed >> 31) % bound
    }

    fn one_of(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.below(choices.len() as u64) as usize]
    }

    /// A number below `common`, or below `common + other` if floats are allowed.
    fn kind(&mut self, common: u64, other: u64) -> u64 {
        self.below(if self.arithmetic == Arithmetic::Any { common + other } else { common })
    }

    fn statements(&mut self, depth: u32) -> String {
        (0..1 + self.below(2 + u64::from(depth))).map(|_| self.statement(depth) + "\n").collect()
    }

    fn statement(&mut self, depth: u32) -> String {
        if depth > 0 && self.below(2) == 0 {
            return self.compound(depth - 1);
        }
        match self.kind(9, 5) {
            0 if !self.loops.is_empty() => {
                format!("if ({}) {};", self.condition(1), self.one_of(&["break", "continue"]))
            }
            1 if self.below(2) == 0 => format!("if ({}) return {};", self.condition(1), self.int(1)),
            2 if self.callable > 0 && self.loops.len() < 2 => {
                let callee = self.below(self.callable);
                let argument = self.int(1);
                format!(
                    "c = f{callee}({argument}, {}, {});",
                    self.one_of(&["a", "v.y", "many[2]"]),
                    self.one_of(&["d", "b"])
                )
            }
            3 => self.one_of(&["v = v.yzx;", "v.xz = v.zx;", "{ int t = a; a = c; c = t; }", "d++;"]).into(),
            0..9 => format!("{} {} {};", self.place(), self.one_of(&["=", "=", "+=", "^="]), self.int(2)),
            9 if self.below(6) == 0 => format!("if ({} && {}) discard;", self.condition(0), self.condition(0)),
            _ => format!("{} {} {};", self.one_of(&["x", "y", "z"]), self.one_of(&["=", "=", "+="]), self.float(3)),
        }
    }

    fn compound(&mut self, depth: u32) -> String {
        match self.below(7) {
            0 | 1 => format!("if ({}) {{\n{}}}", self.condition(1), self.statements(depth)),
            2 => format!(
                "if ({}) {{\n{}}} else {{\n{}}}",
                self.condition(1),
                self.statements(depth),
                self.statements(depth)
            ),
            3 => {
                let mut cases = String::new();
                for label in ["case 1", "case 0: case 5", "default", "case 3"] {
                    cases += &format!("{label}: {}\n{}\n", self.statement(depth), self.one_of(&["break;", ""]));
                }
                format!("switch ({} & 7) {{\n{cases}}}", self.int(1))
            }
            kind => {
                self.names += 1;
                let i = format!("i{}", self.names);
                let varying = format!("({} & 3)", self.int(0));
                let bound = if self.below(2) == 0 { varying } else { self.one_of(&["2", "3", "three"]).into() };
                self.loops.push(i.clone());
                let body = self.statements(depth);
                self.loops.pop();
                match kind {
                    4 => format!("{{ int {i} = 0; do {{\n{body}}} while (++{i} < {bound}); }}"),
                    _ => format!("for (int {i} = 0; {i} < {bound}; {i}++) {{\n{body}}}"),
                }
            }
        }
    }

    fn index(&mut self, length: u32) -> String {
        let value = if self.below(3) == 0 { self.int(1) } else { self.int(0) };
        let reach = length + u32::from(self.arithmetic == Arithmetic::Any);
        format!("uint({value} + three - 3) % {reach}u")
    }

    fn place(&mut self) -> String {
        match self.below(10) {
            0 => format!("few[{}]", self.index(4)),
            1 => format!("many[{}]", self.index(12)),
            2 => format!("v[{}]", self.index(3)),
            _ => self.one_of(&["a", "b", "c", "d", "g", "o", "v.x", "few[1]", "many[11]"]).into(),
        }
    }

    fn int(&mut self, depth: u32) -> String {
        if depth == 0 {
            let choice = self.below(self.loops.len() as u64 + 5) as usize;
            let leaves = ["a", "b", "c", "d", "d", "g", "lane", "three", "v.z", "0", "1", "7"];
            return self.loops.get(choice).cloned().unwrap_or_else(|| self.one_of(&leaves).into());
        }
        let a = self.int(depth - 1);
        let b = self.int(depth / 2 * (depth - 1));
        match self.kind(9, 2) {
            0 => self.place(),
            1 => format!("table[{}]", self.index(5)),
            2 => format!("({} ? {a} : {b})", self.condition(depth - 1)),
            3 => format!("{}({a}, {b})", self.one_of(&["min", "max"])),
            4 => format!("({a} {} ({b} & 7))", self.one_of(&["<<", ">>"])),
            5 => format!("(({a} & 0xffff) {} (1 + ({b} & 15)))", self.one_of(&["/", "%"])),
            6..9 => format!("({a} {} {b})", self.one_of(&["+", "-", "*", "&", "|", "^"])),
            _ => format!("{}({})", self.one_of(&["int", "floatBitsToInt"]), self.float(depth - 1)),
        }
    }

    fn float(&mut self, depth: u32) -> String {
        if depth == 0 || self.below(8) == 0 {
            let leaves = [
                "x", "x", "y", "y", "z", "float(a)", "float(d)", "half_", "0.0", "(-0.0)", "1.0", "(-1.0)", "2.0",
                "7.0", "0.3", "1e38",
            ];
            return self.one_of(&leaves).into();
        }
        let a = self.float(depth - 1);
        let b = self.float(depth - 1);
        match self.below(10) {
            0 => format!(
                "{}({a})",
                self.one_of(&[
                    "-", "-", "abs", "floor", "fract", "sqrt", "sign", "sin", "log", "exp", "dFdx", "fwidth"
                ])
            ),
            1 => format!("{}({a})", self.one_of(&["-", "abs"])),
            2 | 3 => format!("{}({a}, {b})", self.one_of(&["min", "max", "pow", "mod", "step", "atan"])),
            4 => format!("{}({a}, {b}, {})", self.one_of(&["mix", "clamp", "smoothstep", "fma"]), self.float(0)),
            5 => format!("({} ? {a} : {b})", self.condition(0)),
            6 => format!("length(vec3({a}, {b}, {}))", self.float(0)),
            _ => format!("({a} {} {b})", self.one_of(&["+", "-", "*", "*", "/"])),
        }
    }

    fn condition(&mut self, depth: u32) -> String {
        let comparison = self.one_of(&["<", "<=", ">", ">=", "==", "!="]);
        match self.kind(4, 1) {
            0 if depth > 0 => {
                format!("({} {} !{})", self.condition(0), self.one_of(&["&&", "||", "^^"]), self.condition(depth - 1))
            }
            0..4 => format!("(({} & 3) {comparison} ({} & 3))", self.int(depth), self.int(0)),
            _ => format!("({} {comparison} {})", self.float(depth), self.float(0)),
        }
    }
}
