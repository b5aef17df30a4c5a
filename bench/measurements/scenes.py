"""What is rendered, and what a renderer reports."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from .assets import SCENES, Torus, shadertoy_folder

# The shaders of that package which need no textures, and whose pictures do not hang on the last bits of `sin`.
WILD_SHADERS = (
    "blobs ether layersplasma liquidspectrum overlysatisfying pixellated plasmacircles plasmatrixspin rgbplasma "
    "ringblobs skyatnight sphere startunnel warp watercaustic worleynoisewaters"
)


@dataclass(frozen=True)
class Scene:
    name: str
    shaders: tuple[Path, ...]
    """One with Shadertoy's `mainImage`, the stages of a program for the mesh, or a compute shader."""
    mesh: Torus | None = None
    texture: str | None = None
    """The name of a sampler for `assets.wave_texture`."""
    instances: int = 1
    samples: int = 1
    blended: bool = False
    """Source-over blending in place of the depth test."""
    agreement: float = 0.99
    """The share of pixels that must be near llvmpipe's."""


@dataclass(frozen=True)
class Settings:
    size: tuple[int, int] = (1280, 720)
    threads: int = 2
    frames: int = 5
    time: float = 3.0


@dataclass(frozen=True)
class Timing:
    """As `softshade render --stats` prints it."""

    compile_ms: float
    first_frame_ms: float
    frame_ms: float

    @property
    def first_ms(self) -> float:
        return self.compile_ms + self.first_frame_ms


def image_scene(name: str) -> Scene:
    return Scene(name, (SCENES / f"{name}.glsl",))


def plain_mesh(name: str, mesh: Torus, instances: int = 1) -> Scene:
    return Scene(name, (SCENES / "mesh.vert", SCENES / "plain.frag"), mesh, instances=instances)


def lit_mesh(name: str, mesh: Torus, instances: int = 1) -> Scene:
    return Scene(name, (SCENES / "mesh.vert", SCENES / "lit.frag"), mesh, "albedo", instances)


def shading() -> list[Scene]:
    return [*map(image_scene, ["mandelbrot", "clouds", "raymarch"]), replace(image_scene("blur"), texture="iChannel0")]


def geometry() -> list[Scene]:
    coarse, fine = Torus(64, 32), Torus(256, 128)
    return [
        lit_mesh("lit-4k-triangles", coarse),
        lit_mesh("lit-65k-triangles", fine),
        replace(lit_mesh("lit-65k-msaa4", fine), samples=4),
        lit_mesh("lit-overdraw", coarse, instances=12),
        plain_mesh("plain-1m-triangles", fine, instances=16),
        replace(plain_mesh("plain-blended", coarse, instances=12), blended=True),
    ]


def wild() -> list[Scene]:
    folder = shadertoy_folder()
    return [Scene(name, (folder / f"{name}.frag.glsl",)) for name in WILD_SHADERS.split()]


def large() -> list[Scene]:
    # A last bit decides where a grazing ray or a random path goes.
    return [replace(image_scene(name), agreement=0.97) for name in ["terrain", "pathtracer", "fields"]]


def stages() -> list[Scene]:
    tessellated = tuple(SCENES / name for name in ["waves.vert", "waves.tesc", "waves.tese", "plain.frag"])
    return [Scene("compute", (SCENES / "diffusion.comp",)), Scene("tessellation", tessellated, Torus(48, 24))]


SETS: dict[str, Callable[[], list[Scene]]] = {make.__name__: make for make in [shading, geometry, wild, large, stages]}
