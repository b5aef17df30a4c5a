"""softshade beside llvmpipe, scene by scene. A ratio above 1 means that softshade is faster."""

from dataclasses import dataclass, replace
from pathlib import Path
from statistics import geometric_mean

import numpy as np
from PIL import Image

from . import llvmpipe, table
from .assets import scratch
from .scenes import Scene, Settings, Timing
from .softshade import Softshade, inputs

# In steps of an 8-bit channel.
TOLERANCE = 4
# Compiling and the first frame are timed at the size of a typical golden image.
FIRST_FRAME_SIZE = (256, 256)


@dataclass(frozen=True)
class Heat:
    """Each renderer's runs of one scene, and the share of pixels on which they agree."""

    ours: list[Timing]
    theirs: list[Timing]
    agreement: float

    def frame_ms(self) -> tuple[float, float]:
        return min(run.frame_ms for run in self.ours), min(run.frame_ms for run in self.theirs)

    def first_ms(self) -> tuple[float, float]:
        return min(run.first_ms for run in self.ours), min(run.first_ms for run in self.theirs)


def agreement(first: Path, second: Path) -> float:
    ours, theirs = (np.array(Image.open(path).convert("RGB"), np.int16) for path in (first, second))
    return float(np.all(np.abs(ours - theirs) <= TOLERANCE, axis=2).mean())


def run_heat(softshade: Softshade, scene: Scene, settings: Settings) -> Heat:
    reference, ours, theirs = scratch("llvmpipe.png"), [], []
    for _ in range(softshade.rounds):
        ours.append(softshade.render(inputs(scene), settings))
        theirs.append(llvmpipe.render(scene, settings, reference))
    return Heat(ours, theirs, agreement(softshade.picture, reference))


def race(softshade: Softshade, title: str, scenes: list[Scene], settings: Settings) -> bool:
    """Returns whether all the pictures agree."""
    title += ": frames at {}x{}, the first at {}x{}".format(*settings.size, *FIRST_FRAME_SIZE)
    table.begin(title, "scene", "frame ms", "llvmpipe ms", "frame ratio", "compile ms", "first ratio", "pixels agree")
    frame_ratios, first_ratios, all_agree = [], [], True
    for scene in scenes:
        steady = run_heat(softshade, scene, settings)
        first = run_heat(softshade, scene, replace(settings, size=FIRST_FRAME_SIZE, frames=1))
        (our_frame, their_frame), (our_first, their_first) = steady.frame_ms(), first.first_ms()
        frame_ratios.append(their_frame / our_frame)
        first_ratios.append(their_first / our_first)
        agrees = steady.agreement >= scene.agreement
        all_agree &= agrees
        compile_ms = min(run.compile_ms for run in first.ours)
        verdict = f"{steady.agreement:.2%}{'' if agrees else ' WRONG'}"
        table.row(scene.name, our_frame, their_frame, frame_ratios[-1], compile_ms, first_ratios[-1], verdict)
    table.row("geometric mean", "", "", geometric_mean(frame_ratios), "", geometric_mean(first_ratios), "")
    return all_agree
