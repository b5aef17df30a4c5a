"""Shows that `import_circles.py` fails on a circle, however the imports are written, and only then."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

SCRIPT = Path(__file__).with_name("import_circles.py").resolve()

ROOT = """\
mod high;
mod low;
pub use high::{Upper, inner::Deep as Renamed};
pub use high::starred::*;
pub use other_crate::Foreign;
pub struct AtRoot;
"""


def run(files: dict[str, str]) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            path = Path(folder, "src", name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
        return subprocess.run([sys.executable, SCRIPT, "src"], cwd=folder, capture_output=True, text=True, check=False)


def run_with_low(files: dict[str, str]) -> subprocess.CompletedProcess[str]:
    """`high` imports `low`, so there is a circle if these files import `high`."""
    high = {"high/mod.rs": "use crate::low::Lower;", "high/starred.rs": "pub const fn starred() {}"}
    return run({"lib.rs": ROOT} | high | files)


class ImportCircles(unittest.TestCase):
    def test_a_circle_is_named_with_the_lines_that_make_it(self) -> None:
        ran = run(
            {
                "lib.rs": "mod a; mod b; mod c; mod outside;",
                "a.rs": "use crate::b::B;",
                "b/mod.rs": "mod inner;",
                "b/inner.rs": "\nuse crate::{\n    c::C,\n};",
                "c.rs": "fn f() { super::a::g() }",
                "outside.rs": "use crate::a;",
            }
        )
        expected = """\
src: the modules a -> b -> c -> a import each other in a circle
  a imports b:
    src/a.rs:1: use crate::b::B;
  b imports c:
    src/b/inner.rs:3: c::C,
  c imports a:
    src/c.rs:1: fn f() { super::a::g() }
"""
        self.assertEqual((ran.returncode, ran.stdout), (1, expected))

    def test_every_way_to_import_is_followed(self) -> None:
        cases = [
            {"low.rs": "use crate::high;"},
            {"low.rs": "use crate::{Foreign, low::{self, A}, high::{inner::{Deep}}};"},
            {"low.rs": "use {std::fmt, crate::high::Upper};"},
            {"low.rs": "use crate::Upper;"},
            {"low.rs": "use crate::Renamed as Again;"},
            {"low.rs": "fn f() { crate::starred() }"},
            {"low.rs": "use super::*; fn f(_: Upper) {}"},
            {"low.rs": "macro_rules! m { () => { $crate::high::f::<u8>() } }"},
            {"low.rs": "mod inline { use super::super::high; }"},
            {"low.rs": "fn f<'a>(_: &'a u8) -> char { '\"' } use crate::high; const S: &str = \"\";"},
            {"low.rs": "#[cfg(test)] mod tests { fn f() {} } use crate::high;"},
            {"low/mod.rs": "mod deep;", "low/deep.rs": "use super::super::Upper;"},
        ]
        for files in cases:
            with self.subTest(files):
                ran = run_with_low(files)
                self.assertEqual(ran.returncode, 1)
                self.assertIn("high -> low -> high", ran.stdout)

    def test_what_only_looks_like_an_import_is_ignored(self) -> None:
        cases = [
            {"low.rs": "use crate::{AtRoot, Foreign};"},
            {"low.rs": "/// See [`crate::Upper`].\n/* /* nested */ crate::high */ pub struct Lower;"},
            {"low.rs": 'const A: &str = "\\" crate::high"; const B: &str = r#"" crate::high"#;'},
            {"low.rs": "mod high {} mod inline { use super::high; }"},
            {"low.rs": "#[cfg(test)] mod tests { use crate::high; } #[test] fn f() { crate::high::g() }"},
            {"low/mod.rs": "#[cfg(test)] mod tests;", "low/tests.rs": "use crate::high;"},
            {"low/mod.rs": "mod deep; mod high;", "low/deep.rs": "use super::high;"},
        ]
        for files in cases:
            with self.subTest(files):
                ran = run_with_low(files)
                self.assertEqual((ran.returncode, ran.stdout), (0, "there is no circle in src\n"))

    def test_a_name_of_unknown_origin_is_an_error(self) -> None:
        ran = run_with_low({"low.rs": "use crate::MadeByMacro;"})
        self.assertEqual(ran.returncode, 1)
        self.assertIn("no module is known to define `MadeByMacro`", ran.stdout)


if __name__ == "__main__":
    unittest.main()
