"""Prints each measurement as a Markdown table. The exit status is 1 if a picture disagrees with llvmpipe's."""

import argparse
import dataclasses
import platform
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from . import commands, debugging, draws, race, scaling
from .assets import REPOSITORY
from .scenes import SETS, Settings
from .softshade import Softshade

MEASUREMENTS: dict[str, Callable[[Softshade, Settings], None]] = {
    "threads": scaling.threads,
    "scaling": scaling.workloads,
    "memory": scaling.peak_memory,
    "startup": commands.start_up,
    "check": commands.check,
    "goldens": commands.goldens,
    "trace": debugging.tracing,
    "sanitize": debugging.sanitizing,
    "long-trace": debugging.long_trace,
}


def parse_size(text: str) -> tuple[int, int]:
    width, _, height = text.partition("x")
    return int(width), int(height)


def parse_arguments() -> argparse.Namespace:
    names = [*SETS, "draws", *MEASUREMENTS]
    parser = argparse.ArgumentParser(prog="bench/run", description=__doc__)
    parser.add_argument(
        "names",
        nargs="*",
        metavar="NAME",
        help=f"scene sets to race ({', '.join(SETS)}), the race of small draws (draws) "
        f"and other measurements ({', '.join(MEASUREMENTS)}); default: all",
    )
    parser.add_argument("--only", default="", metavar="TEXT", help="race only the scenes with this in their name")
    parser.add_argument("--size", type=parse_size, default=Settings.size, metavar="WxH", help="default: 1280x720")
    parser.add_argument("--threads", type=int, default=Settings.threads, help="for each renderer; default: %(default)s")
    parser.add_argument("--simd", metavar="LEVEL", help="softshade's SIMD level; default: the best")
    parser.add_argument("--rounds", type=int, default=3, help="runs, of which the best counts; default: %(default)s")
    parser.add_argument("--softshade", type=Path, metavar="FILE", help="measure this binary instead of building one")
    parser.add_argument("--small-draws", type=Path, metavar="FILE", help="the same for the program that `draws` runs")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in names]:
        parser.error(f"unknown name {unknown[0]!r}: choose from {', '.join(names)}")
    arguments.names = arguments.names or names
    return arguments


def build() -> Path:
    subprocess.run(["cargo", "build", "--release", "--bin", "softshade"], cwd=REPOSITORY, check=True)
    return REPOSITORY / "target/release/softshade"


def processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    return next((line.split(": ")[1] for line in lines if line.startswith("model name")), platform.machine())


def main() -> int:
    arguments = parse_arguments()
    softshade = Softshade((arguments.softshade or build()).absolute(), arguments.rounds, arguments.simd)
    settings = dataclasses.replace(Settings(), size=arguments.size, threads=arguments.threads)
    print(f"{processor()}; {settings.threads} threads; the best of {softshade.rounds} runs.")
    all_agree = True
    for name in arguments.names:
        if name in MEASUREMENTS:
            MEASUREMENTS[name](softshade, settings)
        elif name == "draws":
            small_draws = arguments.small_draws or draws.build_ours()
            all_agree &= draws.race(small_draws.absolute(), softshade.rounds, settings)
        elif scenes := [scene for scene in SETS[name]() if arguments.only in scene.name]:
            all_agree &= race.race(softshade, name, scenes, settings)
    return 0 if all_agree else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except subprocess.CalledProcessError as error:
        sys.exit(f"{error}\n{error.stderr or ''}")
    except OSError as error:
        sys.exit(str(error))
