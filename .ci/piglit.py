"""Runs piglit's tests through softshade, and fails if any result is not the one in the expectations file.

python3 .ci/piglit.py SOFTSHADE PIGLIT_FOLDER
"""

import json
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path

EXPECTATIONS = Path(__file__).with_name("piglit-expectations.txt")


@dataclass(frozen=True)
class Result:
    name: str
    status: str
    message: str


@dataclass
class Expectations:
    least_passes: dict[str, int] = field(default_factory=dict)
    lacking: list[str] = field(default_factory=list)
    failures: list[tuple[str, str]] = field(default_factory=list)

    def status(self, result: Result) -> str:
        if result.status == "skip" and any(fnmatchcase(result.message, f"needs {it}") for it in self.lacking):
            return "skip"
        return next((status for status, pattern in self.failures if fnmatchcase(result.name, pattern)), "pass")


def read_expectations() -> Expectations:
    expectations = Expectations()
    for line in EXPECTATIONS.read_text().splitlines():
        match line.partition("#")[0].split():
            case ["run", passes, *arguments]:
                expectations.least_passes[" ".join(arguments)] = int(passes)
            case ["lack", *words]:
                expectations.lacking.append(" ".join(words))
            case ["fail" | "error" as status, pattern]:
                expectations.failures.append((status, pattern))
            case []:
                pass
            case _:
                sys.exit(f"{EXPECTATIONS}: cannot read {line!r}")
    return expectations


def run(softshade: Path, piglit: Path, selection: str) -> list[Result]:
    command = [str(softshade), "test", "--json", *selection.split()]
    done = subprocess.run(command, cwd=piglit, stdout=subprocess.PIPE, check=False)
    if done.returncode not in (0, 1):
        sys.exit(f"softshade ended with status {done.returncode} in {selection}")
    objects = map(json.loads, done.stdout.splitlines())
    return [Result(it["name"], it["status"], it["message"] or "") for it in objects]


def surprises(softshade: Path, piglit: Path, expectations: Expectations) -> Iterator[str]:
    for selection, least_passes in expectations.least_passes.items():
        results = run(softshade, piglit, selection)
        counts = Counter(result.status for result in results)
        print(f"{selection}: {', '.join(f'{count} {status}' for status, count in counts.most_common())}", flush=True)
        for result in results:
            if result.status != (expected := expectations.status(result)):
                yield f"{result.name}: {result.status}, expected {expected}\n{result.message}"
        if counts["pass"] < least_passes:
            yield f"{selection}: {counts['pass']} tests pass, expected at least {least_passes}"


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    found = list(surprises(Path(sys.argv[1]).absolute(), Path(sys.argv[2]), read_expectations()))
    if found:
        sys.exit("\n".join([*found, f"{len(found)} results differ from {EXPECTATIONS.name}"]))


if __name__ == "__main__":
    main()
