"""Fails if the top-level modules of a crate import each other in a circle.

python3 .ci/import_circles.py [SRC_FOLDER...]

Without arguments it checks every crate of the repository. A top-level module is a file or a folder in `src/`. One
imports another if it names it by a `crate::` or `super::` path, in a `use` or anywhere else, or if it names something
that `lib.rs` re-exports from it. So with `pub use render::Renderer;` in `lib.rs`, these two lines make a circle:

    src/scene/mod.rs:   use crate::{Error, Renderer};
    src/render/pass.rs: fn plan(scene: &super::super::scene::Scene) {}

Comments, strings and unit tests do not count: a test may drive its module from above.
"""

import re
import subprocess
import sys
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

MAX_LINES_SHOWN = 3

TOKEN = re.compile(
    r"""
      (?P<skipped> \s+ | //[^\n]*
        | [bc]?r(?P<hashes>\#*)".*?"(?P=hashes)      # a raw string
        | [bc]?"(?:\\.|[^"\\])*"                     # a string
        | b?'(?:\\.[^']*|[^'\\])' )                  # a character, which a lifetime is not
    | /\* | :: | (?:r\#)?\w+ | .
    """,
    re.VERBOSE | re.DOTALL,
)
COMMENT_BRACKET = re.compile(r"/\*|\*/")
TEST_ATTRIBUTES = (["#", "[", "test", "]"], ["#", "[", "cfg", "(", "test", ")", "]"])
ITEM_KEYWORDS = {"const", "enum", "fn", "mod", "static", "struct", "trait", "type", "union"}

RustPath = tuple[str, ...]


@dataclass(frozen=True)
class Token:
    text: str
    line: int


@dataclass(frozen=True)
class Import:
    """One path, or one leaf of a nested `use`. `name` is what a `use` would call it."""

    path: RustPath
    name: str
    line: int


@dataclass(frozen=True, order=True)
class Place:
    file: Path
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: {self.file.read_text().splitlines()[self.line - 1].strip()}"


@dataclass
class SourceFile:
    path: Path
    module: RustPath
    tokens: list[Token] = field(default_factory=list)
    test_modules: set[RustPath] = field(default_factory=set)

    def text_at(self, index: int) -> str:
        return self.tokens[index].text if 0 <= index < len(self.tokens) else ""


Graph = dict[str, dict[str, set[Place]]]
"""For each module, the modules that it imports and the lines that do so."""


class UnknownNameError(Exception):
    """A path starts with a name that no module is known to define, so a circle could go unseen."""


def tokenize(text: str) -> Iterator[Token]:
    position = 0
    line = 1
    while match := TOKEN.match(text, position):
        end = end_of_block_comment(text, position) if match.group() == "/*" else match.end()
        if not match["skipped"] and match.group() != "/*":
            yield Token(match.group().removeprefix("r#"), line)
        line += text.count("\n", position, end)
        position = end


def end_of_block_comment(text: str, start: int) -> int:
    depth = 0
    for bracket in COMMENT_BRACKET.finditer(text, start):
        depth += 1 if bracket.group() == "/*" else -1
        if depth == 0:
            return bracket.end()
    return len(text)


def end_of_item(words: list[str], start: int) -> int:
    """The index after the item, field or statement that starts here."""
    depth = 0
    for index in range(start, len(words)):
        word = words[index]
        depth += (word in ("(", "[", "{")) - (word in (")", "]", "}"))
        if depth < 0:
            return index
        if depth == 0 and word in (";", ",", "}"):
            return index + 1
    return len(words)


def read_file(path: Path, src: Path) -> SourceFile:
    """Reads a file's tokens, without those of its unit tests."""
    parts = path.relative_to(src).with_suffix("").parts
    file = SourceFile(path, parts[:-1] if parts[-1] == "mod" or parts in (("lib",), ("main",)) else parts)
    tokens = list(tokenize(path.read_text()))
    words = [token.text for token in tokens]
    index = 0
    while index < len(tokens):
        if any(words[index : index + len(attribute)] == attribute for attribute in TEST_ATTRIBUTES):
            index = end_of_item(words, index)
            if words[index - 3] == "mod" and words[index - 1] == ";":
                file.test_modules.add((*file.module, words[index - 2]))
        else:
            file.tokens.append(tokens[index])
            index += 1
    return file


def parse_tree(file: SourceFile, index: int, prefix: RustPath = ()) -> tuple[list[Import], int]:
    """Expands a path such as `crate::{a, b::{c, d as e}}`. Also gives the index after it."""
    word = file.text_at(index)
    if word == "{":
        imports: list[Import] = []
        index += 1
        while file.text_at(index) not in ("}", ""):
            branch, index = parse_tree(file, index, prefix)
            imports += branch
            index += file.text_at(index) == ","
        return imports, index + 1
    path = prefix if word == "self" and prefix else (*prefix, word)
    if file.text_at(index + 1) == "::" and file.text_at(index + 2) != "<":
        return parse_tree(file, index + 2, path)
    line = file.tokens[index].line
    if file.text_at(index + 1) == "as":
        return [Import(path, file.text_at(index + 2), line)], index + 3
    return [Import(path, path[-1], line)], index + 1


def make_absolute(path: RustPath, module: RustPath) -> RustPath:
    """Turns a path that starts with `crate`, `self` or `super` into one from the crate's root."""
    while path[:1] in (("crate",), ("self",), ("super",)):
        module = {"crate": (), "self": module, "super": module[:-1]}[path[0]]
        path = path[1:]
    return module + path


def paths_into_crate(file: SourceFile) -> Iterator[Import]:
    """Each `crate::` and `super::` path of a file, made absolute."""
    # For each brace that is open, the name of the inline module that it starts, if it does.
    braces: list[str | None] = []
    index = 0
    while index < len(file.tokens):
        word = file.text_at(index)
        if word in ("crate", "self", "super") and file.text_at(index + 1) == "::":
            module = file.module + tuple(name for name in braces if name)
            imports, index = parse_tree(file, index)
            yield from (Import(make_absolute(found.path, module), found.name, found.line) for found in imports)
            continue
        if word == "{":
            braces.append(file.text_at(index - 1) if file.text_at(index - 2) == "mod" else None)
        elif word == "}":
            braces.pop()
        index += 1


def outermost_indices(file: SourceFile) -> Iterator[int]:
    """The index of each token that is in no braces."""
    depth = 0
    for index, token in enumerate(file.tokens):
        if depth == 0:
            yield index
        depth += (token.text == "{") - (token.text == "}")


def outermost_uses(file: SourceFile, *, only_public: bool) -> Iterator[Import]:
    for index in outermost_indices(file):
        if file.text_at(index) == "use" and (not only_public or file.text_at(index - 1) in ("pub", ")")):
            yield from parse_tree(file, index + 1 + (file.text_at(index + 1) == "::"))[0]


def defined_names(file: SourceFile, *, only_public: bool) -> set[str]:
    keywords = [index for index in outermost_indices(file) if file.text_at(index) in ITEM_KEYWORDS]
    public_lines = {token.line for token in file.tokens if token.text == "pub"}
    return {file.text_at(index + 1) for index in keywords if not only_public or file.tokens[index].line in public_lines}


def exported_macros(file: SourceFile) -> Iterator[str]:
    """`#[macro_export]` puts a macro at the root, wherever it is defined."""
    words = [token.text for token in file.tokens]
    for index, word in enumerate(words):
        if word == "macro_export":
            yield words[words.index("macro_rules", index) + 2]


class Crate:
    def __init__(self, src: Path) -> None:
        root_path = src / "lib.rs" if (src / "lib.rs").exists() else src / "main.rs"
        self.root = read_file(root_path, src)
        files = [read_file(path, src) for path in sorted(src.rglob("*.rs"))]
        tests = {module for file in files for module in file.test_modules}
        # A binary beside the library is a crate of its own.
        files = [file for file in files if file.module and file.module[0] != "bin"]
        self.files = [file for file in files if not any(file.module[: len(test)] == test for test in tests)]
        self.modules = {file.module[0] for file in self.files}
        self.owners = self.find_owners()

    def find_owners(self) -> dict[str, str | None]:
        """The module behind each name at the root. It is `None` for the root's own items and those of other crates."""
        owners: dict[str, str | None] = dict.fromkeys(defined_names(self.root, only_public=False))
        for use in outermost_uses(self.root, only_public=False):
            path = make_absolute(use.path, ())
            owner = path[0] if path[0] in self.modules else None
            names = self.names_in(path[:-1]) if use.name == "*" else {use.name}
            owners.update(dict.fromkeys(names, owner))
        owners.update({name: file.module[0] for file in self.files for name in exported_macros(file)})
        return owners | {module: module for module in self.modules}

    def names_in(self, module: RustPath) -> set[str]:
        """What `pub use module::*` may bring to the root."""
        names: set[str] = set()
        for file in (file for file in self.files if file.module == module):
            names |= defined_names(file, only_public=True)
            for use in outermost_uses(file, only_public=True):
                names |= self.names_in(make_absolute(use.path[:-1], module)) if use.name == "*" else {use.name}
        return names

    def imports_of(self, file: SourceFile) -> Iterator[tuple[str | None, int]]:
        """The module and the line of each import of a file."""
        for found in paths_into_crate(file):
            if found.path == ("*",):
                yield from ((self.owners.get(token.text), token.line) for token in file.tokens)
            elif found.path and found.path[0] in self.owners:
                yield self.owners[found.path[0]], found.line
            elif found.path:
                place = Place(file.path, found.line)
                raise UnknownNameError(
                    f"{place}\n  no module is known to define `{found.path[0]}`; import it from its own"
                )

    def graph(self) -> Graph:
        graph: Graph = {module: defaultdict(set) for module in self.modules}
        for file in self.files:
            for imported, line in self.imports_of(file):
                if imported is not None and imported != file.module[0]:
                    graph[file.module[0]][imported].add(Place(file.path, line))
        return graph


def shortest_circle(graph: Graph, start: str) -> list[str] | None:
    """The modules on a shortest way from `start` back to it, found breadth first."""
    queue = deque([[start]])
    seen = {start}
    while queue:
        way = queue.popleft()
        for module in sorted(graph[way[-1]]):
            if module == start:
                return way
            if module not in seen:
                seen.add(module)
                queue.append([*way, module])
    return None


def find_circles(graph: Graph) -> list[list[str]]:
    """A shortest circle through each module that is in one. Each is listed once."""
    circles: dict[frozenset[str], list[str]] = {}
    for module in sorted(graph):
        if circle := shortest_circle(graph, module):
            circles.setdefault(frozenset(circle), circle)
    return list(circles.values())


def describe(circle: list[str], graph: Graph, src: Path) -> str:
    closed = [*circle, circle[0]]
    lines = [f"{src}: the modules {' -> '.join(closed)} import each other in a circle"]
    for importer, imported in pairwise(closed):
        places = sorted(graph[importer][imported])
        lines.append(f"  {importer} imports {imported}:")
        lines += [f"    {place}" for place in places[:MAX_LINES_SHOWN]]
        if len(places) > MAX_LINES_SHOWN:
            lines.append(f"    and {len(places) - MAX_LINES_SHOWN} more")
    return "\n".join(lines)


def check(src: Path) -> list[str]:
    """Describes each circle of one crate."""
    try:
        graph = Crate(src).graph()
    except UnknownNameError as error:
        return [str(error)]
    return [describe(circle, graph, src) for circle in find_circles(graph)]


def all_crates() -> list[Path]:
    command = ["git", "ls-files", "--cached", "--others", "--exclude-standard", "*Cargo.toml"]
    manifests = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()
    folders = (Path(manifest).with_name("src") for manifest in manifests)
    return [src for src in folders if (src / "lib.rs").exists() or (src / "main.rs").exists()]


def main() -> int:
    crates = [Path(argument) for argument in sys.argv[1:]] or all_crates()
    problems = [problem for src in crates for problem in check(src)]
    print("\n\n".join(problems) or f"there is no circle in {', '.join(map(str, crates))}")
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
