"""Meshes, textures and third-party shaders, made or fetched when first needed and kept under `target/`."""

import math
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

REPOSITORY = Path(__file__).resolve().parents[2]
SCENES = REPOSITORY / "bench/scenes"

SHADERTOY_PACKAGE = "kodi-screensaver-shadertoy"


def scratch(name: str) -> Path:
    folder = REPOSITORY / "target/bench"
    folder.mkdir(parents=True, exist_ok=True)
    return folder / name


@dataclass(frozen=True)
class Torus:
    rings: int
    sides: int

    @property
    def bytes(self) -> int:
        """Of its eight floats for each vertex, and six indices for each cell."""
        return 4 * (8 * (self.rings + 1) * (self.sides + 1) + 6 * self.rings * self.sides)

    def attributes(self) -> dict[str, NDArray[np.float32]]:
        """Rounded to the digits that the OBJ file has, so that both renderers get the same numbers."""
        rows = []
        for ring in range(self.rings + 1):
            for side in range(self.sides + 1):
                u, v = ring / self.rings, side / self.sides
                x, z = math.cos(math.tau * u), math.sin(math.tau * u)
                out, up = math.cos(math.tau * v), math.sin(math.tau * v)
                rows.append((x * (1 + out / 2), up / 2, z * (1 + out / 2), u, v, x * out, up, z * out))
        values = np.array(rows).round(6).astype(np.float32)
        return {"a_position": values[:, :3], "a_texcoord": values[:, 3:5], "a_normal": values[:, 5:]}

    def indices(self) -> NDArray[np.uint32]:
        across = self.sides + 1
        cells = [ring * across + side for ring in range(self.rings) for side in range(self.sides)]
        return np.add.outer(cells, [0, 1, across, 1, across + 1, across]).astype(np.uint32).reshape(-1, 3)

    def obj_file(self) -> Path:
        path = scratch(f"torus-{self.rings}x{self.sides}.obj")
        if not path.exists():
            partial = path.with_suffix(".partial")
            with partial.open("w") as file:
                for keyword, values in zip(["v", "vt", "vn"], self.attributes().values(), strict=True):
                    np.savetxt(file, values, keyword + " %.6f" * values.shape[1])
                np.savetxt(file, np.repeat(self.indices() + 1, 3, axis=1), "f" + " %d/%d/%d" * 3)
            partial.rename(path)
        return path


def wave_texture() -> Path:
    """Smooth, so that the renderers' choices of mipmap level hardly show."""
    path = scratch("waves.png")
    y, x = np.indices((512, 512)) * math.tau / 512
    channels = np.dstack([np.sin(5 * x) * np.cos(3 * y), np.sin(2 * x - 3 * y), np.cos(x + 4 * y)])
    Image.fromarray(np.uint8(135 + 110 * channels)).save(path)
    return path


def shadertoy_folder() -> Path:
    """Shaders by many authors, from a Debian package that is unpacked and not installed."""
    folder = scratch(SHADERTOY_PACKAGE)
    if not (folder / "usr").exists():
        folder.mkdir(exist_ok=True)
        subprocess.run(["apt-get", "download", SHADERTOY_PACKAGE], cwd=folder, check=True, capture_output=True)
        subprocess.run(["dpkg-deb", "--extract", max(folder.glob("*.deb")), folder], check=True)
    return next(folder.rglob("shaders"))
