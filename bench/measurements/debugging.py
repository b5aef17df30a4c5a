"""What the debugger's tools cost beside a plain render."""

import dataclasses
import os
import subprocess
import time

from . import table
from .assets import SCENES, scratch
from .scenes import Settings
from .softshade import Command, Softshade, best_wall_times

SHADERS = ["mandelbrot", "raymarch", "clouds", "terrain"]
FULL_HD = (1920, 1080)
SANITIZED_SIZE = (640, 360)

# Four steps a turn: the loop's line and these three.
LONG_TRACE_TURNS = 2_500_000
LONG_TRACE = f"""void mainImage(out vec4 color, vec2 pixel) {{
    vec4 place = pixel.xyxy, speed = vec4(0.0), pull;
    for (int turn = 0; turn < {LONG_TRACE_TURNS}; turn++) {{
        pull = -0.001 * place;
        speed += pull;
        place += speed;
    }}
    color = place;
}}
"""


def tracing(softshade: Softshade, settings: Settings) -> None:
    """Start-up is a whole process that renders four pixels. The trace is printed as JSON."""
    table.begin("Tracing one pixel of 1920x1080", "scene", "frame ms", "trace ms", "start-up ms", "% of a frame")
    for name in SHADERS:
        shader = SCENES / f"{name}.glsl"
        frame = softshade.best_frame_ms([shader], dataclasses.replace(settings, size=FULL_HD, frames=1))
        commands: list[Command] = [
            [softshade.binary, "trace", shader, "--size=1920x1080", "--pixel=960,640", "--json"],
            [softshade.binary, "render", shader, "--size=2x2", "--stats"],
        ]
        trace, start_up = best_wall_times(commands, 3 * softshade.rounds)
        table.row(name, frame, trace, start_up, 100 * (trace - start_up) / frame)


def sanitizing(softshade: Softshade, settings: Settings) -> None:
    table.begin("The sanitizer, as whole processes, at 640x360", "scene", "plain ms", "sanitized ms", "ratio")
    for scene in [*(f"{name}.glsl" for name in SHADERS), "diffusion.toml"]:
        plain = softshade.render_command([SCENES / scene], dataclasses.replace(settings, size=SANITIZED_SIZE, frames=2))
        commands = [plain, [*plain, "--sanitize"]]
        times = [min(measure(command)[0] for _ in range(softshade.rounds)) for command in commands]
        table.row(scene.partition(".")[0], *times, times[1] / times[0])


def long_trace(softshade: Softshade, _: Settings) -> None:
    shader = scratch("long-trace.glsl")
    shader.write_text(LONG_TRACE)
    debug: Command = [softshade.binary, "debug", shader, "--pixel=0,0"]
    table.begin(f"A trace of {4 * LONG_TRACE_TURNS:,} steps", "session", "ms", "peak MiB")
    table.row("record", *measure(debug))
    table.row("to the end and back", *measure(debug, "continue\nreverse-continue\n"))


def measure(command: Command, typed: str = "") -> tuple[float, float]:
    """Milliseconds and peak MiB. A finding of the sanitizer is no failure."""
    keyboard = scratch("typed.txt")
    keyboard.write_text(typed)
    started = time.perf_counter()
    with keyboard.open() as stdin:
        process = subprocess.Popen(command, stdin=stdin, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in ([0, 1] if "--sanitize" in command else [0]):
        raise subprocess.CalledProcessError(process.returncode, command)
    return 1e3 * (time.perf_counter() - started), usage.ru_maxrss / 1024
