"""Whole processes, from start to exit."""

import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from . import table
from .assets import SCENES, scratch
from .llvmpipe import IMAGE_MAIN, IMAGE_PRELUDE
from .scenes import Settings
from .softshade import Command, Softshade, best_wall_times, milliseconds, run

# A process of a few milliseconds needs many more runs than a frame for its best time to settle.
SHORT_RUNS_PER_ROUND = 20
GOLDENS = 1000


def one_line_shader(path: Path, blue: float = 0.5) -> Path:
    path.write_text(f"void mainImage(out vec4 color, vec2 pixel) {{ color = vec4(pixel / 64.0, {blue}, 1.0); }}\n")
    return path


def start_up(softshade: Softshade, _: Settings) -> None:
    shader = one_line_shader(scratch("one-line.glsl"))
    commands: list[Command] = [
        [softshade.binary, "render", shader, "--size=64x64", "-o", softshade.picture],
        [softshade.binary, "--version"],
    ]
    render, version = best_wall_times(commands, SHORT_RUNS_PER_ROUND * softshade.rounds)
    table.begin("Start-up", "shader", "render ms", "--version ms", "ratio")
    table.row("one line, 64x64", render, version, render / version)


def long_shader(copies: int) -> Path:
    """The terrain and the distance fields, over and over, with each copy's global names its own."""
    parts = []
    for number, name in enumerate(["terrain", "fields"] * copies):
        text = (SCENES / f"{name}.glsl").read_text()
        declared = re.findall(
            r"^(?:const |#define |struct )?(?:\w+ )?(\w+)(?: ?[({=;]|\[\w+\](?: =|;)| \d)", text, re.MULTILINE
        )
        constants = re.findall(r"\b[A-Z][A-Z_]+\b", text)
        parts.append(re.sub(rf"\b({'|'.join({*declared, *constants})})\b", rf"\g<1>{number}", text))
    calls = " ".join(f"mainImage{number}(part, pixel); color += part;" for number in range(len(parts)))
    parts.append(f"void mainImage(out vec4 color, vec2 pixel) {{ vec4 part; color = vec4(0); {calls} }}")
    path = scratch(f"long-{copies}.frag")
    path.write_text(IMAGE_PRELUDE + "\n".join(parts) + IMAGE_MAIN)
    return path


def check(softshade: Softshade, _: Settings) -> None:
    table.begin("Checking a shader", "lines", "check ms", "glslang ms", "ratio")
    for shader in map(long_shader, [1, 10]):
        commands: list[Command] = [[softshade.binary, "check", shader], ["glslangValidator", shader]]
        ours, theirs = best_wall_times(commands, 3 * softshade.rounds)
        table.row(str(len(shader.read_text().splitlines())), ours, theirs, theirs / ours)


def goldens(softshade: Softshade, settings: Settings) -> None:
    folder = scratch("goldens")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    renders: list[Command] = []
    for number in range(GOLDENS):
        shader = one_line_shader(folder / f"{number}.glsl", number / GOLDENS)
        scene = shader.with_suffix(".toml")
        scene.write_text(f'softshade = 1\nsize = [64, 64]\n\n[[draw]]\nshaders = ["{shader.name}"]\n')
        renders.append([softshade.binary, "render", scene, "-o", folder / f"{number}-rendered.png"])
    test: Command = [softshade.binary, "test", folder, f"--threads={settings.threads}"]
    run([*test, "--update"])

    with ThreadPoolExecutor(settings.threads) as pool:
        separate = min(milliseconds(lambda: list(pool.map(run, renders))) for _ in range(softshade.rounds))
    [together] = best_wall_times([test], softshade.rounds)
    table.begin(f"Golden tests, {settings.threads} at a time", "scenes", "one test ms", "renders ms", "ratio")
    table.row(str(GOLDENS), together, separate, separate / together)
