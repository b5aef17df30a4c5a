"""Runs some of piglit's OpenGL API tests under `softshade run`, and fails if a result is not the expected one.

python3 .ci/piglit_api.py SOFTSHADE PIGLIT_FOLDER
"""

import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

EXPECTATIONS = Path(__file__).with_name("piglit-api-expectations.txt")
TIME_LIMIT_SECONDS = 120


@dataclass(frozen=True)
class Expectation:
    result: str
    command: list[str]


def read_expectations() -> list[Expectation]:
    lines = (shlex.split(line, comments=True) for line in EXPECTATIONS.read_text().splitlines())
    return [Expectation(result, command) for result, *command in filter(None, lines)]


def surprise(softshade: Path, piglit: Path, expectation: Expectation) -> str | None:
    """What the test did instead of what is expected of it, with its output."""
    program, *arguments = expectation.command
    with tempfile.TemporaryDirectory() as folder:
        variables = {"PIGLIT_PLATFORM": "surfaceless_egl", "PIGLIT_SOURCE_DIR": str(piglit), "XDG_CACHE_HOME": folder}
        done = subprocess.run(
            [str(softshade), "run", "--", str(piglit / "bin" / program), *arguments],
            cwd=folder,
            env=os.environ | variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            timeout=TIME_LIMIT_SECONDS,
            check=False,
        )
    reported = re.search(r'PIGLIT: \{"result": "(\w+)"', done.stdout)
    result = reported[1] if reported and done.returncode >= 0 else "crash"
    if result == expectation.result:
        return None
    return f"{shlex.join(expectation.command)}: expected {expectation.result}, got {result}\n{done.stdout}"


def main() -> int:
    softshade, piglit = (Path(argument).absolute() for argument in sys.argv[1:])
    expectations = read_expectations()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        surprises = [text for text in pool.map(partial(surprise, softshade, piglit), expectations) if text]
    print(*surprises, f"{len(expectations) - len(surprises)} of {len(expectations)} are as expected", sep="\n")
    return 1 if surprises else 0


if __name__ == "__main__":
    sys.exit(main())
