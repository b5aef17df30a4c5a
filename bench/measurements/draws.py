"""Frames of 5,000 small draws, beside llvmpipe. Both sides are native programs, so that neither time is Python's."""

import os
import statistics
import subprocess
from pathlib import Path

from . import table
from .assets import REPOSITORY, scratch
from .race import agreement
from .scenes import Settings

FOLDER = REPOSITORY / "bench/draws"
# Each is named after what differs from one draw to the next.
WORKLOADS = ["places", "colors", "textures", "programs", "scissors"]
FRAMES = 21
# The share of the pixels on which the two pictures have to agree.
LEAST_AGREEMENT = 0.995


def build_ours() -> Path:
    command = ["cargo", "build", "--release", "--package", "softshade-bench", "--bin", "small-draws"]
    subprocess.run(command, cwd=REPOSITORY, check=True)
    return REPOSITORY / "target/release/small-draws"


def build_peer() -> Path:
    binary = scratch("small-draws-peer")
    compiler = os.environ.get("CC", "cc")
    command = [compiler, "-O2", "-ffp-contract=off", "peer.c", "-o", str(binary), "-lEGL", "-lGLESv2"]
    subprocess.run(command, cwd=FOLDER, check=True)
    return binary


def picture_of(binary: Path) -> Path:
    return scratch(f"{binary.name}.ppm")


def frame_ms(binary: Path, workload: str, settings: Settings) -> float:
    """The median of the frames after the first, in which llvmpipe compiles."""
    arguments = [workload, *map(str, [*settings.size, settings.threads, FRAMES]), str(picture_of(binary))]
    output = subprocess.run([binary, *arguments], cwd=FOLDER, check=True, capture_output=True, text=True).stdout
    return statistics.median(map(float, output.split()[1:]))


def race(ours: Path, rounds: int, settings: Settings) -> bool:
    """Returns whether all the pictures agree."""
    peer = build_peer()
    title = "5,000 draws of a cube at {}x{}, with a clear and a read-back".format(*settings.size)
    table.begin(title, "draws differ in", "frame ms", "llvmpipe ms", "frame ratio", "pixels agree")
    all_agree = True
    for workload in WORKLOADS:
        # The two take turns, so that a busy moment hurts them alike.
        turns = [[frame_ms(binary, workload, settings) for binary in (ours, peer)] for _ in range(rounds)]
        our_ms, peer_ms = map(min, zip(*turns, strict=True))
        share = agreement(picture_of(ours), picture_of(peer))
        agrees = share >= LEAST_AGREEMENT
        all_agree &= agrees
        table.row(workload, our_ms, peer_ms, peer_ms / our_ms, f"{share:.2%}{'' if agrees else ' WRONG'}")
    return all_agree
