"""Runs the softshade command."""

import json
import subprocess
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from .assets import scratch, wave_texture
from .scenes import Scene, Settings, Timing

Command = Sequence[str | Path]


def run(command: Command) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, check=True, capture_output=True, text=True)


def milliseconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return 1e3 * (time.perf_counter() - started)


def best_wall_times(commands: Sequence[Command], rounds: int) -> list[float]:
    """The commands take turns, so that a busy moment hurts them alike."""

    def wall_time(command: Command) -> float:
        return milliseconds(lambda: run(command))

    return [min(times) for times in zip(*(map(wall_time, commands) for _ in range(rounds)), strict=True)]


def inputs(scene: Scene) -> Command:
    arguments: list[str | Path] = [
        path.with_suffix(".toml") if path.suffix == ".comp" else path for path in scene.shaders
    ]
    if scene.mesh:
        arguments += ["--mesh", scene.mesh.obj_file(), f"--instances={scene.instances}", f"--samples={scene.samples}"]
    if scene.texture:
        arguments.append(f"--texture={scene.texture}={wave_texture()}")
    if scene.blended:
        arguments += ["--blend=alpha", "--no-depth"]
    return arguments


@dataclass(frozen=True)
class Softshade:
    binary: Path
    rounds: int
    simd: str | None

    @property
    def picture(self) -> Path:
        return scratch("softshade.png")

    def render_command(self, arguments: Command, settings: Settings) -> Command:
        flags = {
            "size": "x".join(map(str, settings.size)),
            "threads": settings.threads,
            "frames": f"0..{settings.frames}",
            "time": settings.time,
            "simd": self.simd,
        }
        given = [f"--{name}={value}" for name, value in flags.items() if value is not None]
        return [self.binary, "render", *arguments, *given, "--stats", "-o", self.picture]

    def render(self, arguments: Command, settings: Settings) -> Timing:
        stats = json.loads(run(self.render_command(arguments, settings)).stdout)
        return Timing(stats["compile_ms"], stats["first_frame_ms"], stats["frame_ms"])

    def best_frame_ms(self, arguments: Command, settings: Settings) -> float:
        return min(self.render(arguments, settings).frame_ms for _ in range(self.rounds))
