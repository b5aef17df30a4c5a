"""How time and memory grow with the work and with the threads."""

import math
from dataclasses import replace

from . import table
from .assets import SCENES, Torus, scratch
from .scenes import Settings, geometry, image_scene, large, plain_mesh
from .softshade import Command, Softshade, inputs, run

MEGABYTE = 1e6


def threads(softshade: Softshade, settings: Settings) -> None:
    table.begin(f"{settings.threads} threads against one", "scene", "one ms", "all ms", "speed-up")
    heavy_meshes = [scene for scene in geometry() if scene.instances > 1]
    for scene in [image_scene("clouds"), image_scene("raymarch"), *heavy_meshes, large()[0]]:
        one, many = (softshade.best_frame_ms(inputs(scene), it) for it in (replace(settings, threads=1), settings))
        table.row(scene.name, one, many, one / many)


def many_draws(count: int) -> Command:
    """A scene file that draws one small triangle again and again."""
    draw = f"""
[[draw]]
shaders = ['{SCENES / "mesh.vert"}', '{SCENES / "plain.frag"}']
mesh.vertices = {{ a_position = [[0, 0, 0], [0.1, 0, 0], [0, 0.1, 0]], a_normal = [[1, 0, 0], [0, 1, 0], [0, 0, 1]] }}
"""
    path = scratch(f"{count}-draws.toml")
    path.write_text("softshade = 1\n" + draw * count)
    return [path]


def workloads(softshade: Softshade, settings: Settings) -> None:
    width, height = settings.size
    tenth = replace(settings, size=(round(width / math.sqrt(10)), round(height / math.sqrt(10))))
    raymarch = inputs(image_scene("raymarch"))
    pairs = {
        "pixels": [(raymarch, tenth), (raymarch, settings)],
        "triangles": [(inputs(plain_mesh("", Torus(rings, 250))), settings) for rings in (200, 2000)],
        "instances": [(inputs(plain_mesh("", Torus(64, 32), count)), settings) for count in (2, 20)],
        "draws": [(many_draws(count), settings) for count in (200, 2000)],
    }
    table.begin("Ten times the work", "of", "frame ms", "tenfold ms", "ratio")
    for name, pair in pairs.items():
        once, tenfold = (softshade.best_frame_ms(*workload) for workload in pair)
        table.row(name, once, tenfold, tenfold / once)


def peak_memory(softshade: Softshade, settings: Settings) -> None:
    scenes = [
        *large(),
        replace(plain_mesh("16 samples", Torus(256, 128)), samples=16),
        plain_mesh("1M triangles", Torus(1000, 500)),
        plain_mesh("10M triangles", Torus(1000, 500), instances=10),
    ]
    table.begin("Peak memory", "scene", "peak MB", "data MB", "beyond MB")
    for scene in scenes:
        command = softshade.render_command(inputs(scene), replace(settings, frames=1))
        # GNU time, because a child's own figure would include the memory of this process.
        peak = 1024 * int(run(["time", "--format=%M", *command]).stderr.split()[-1])
        # A word of colour and of depth for each sample, and the resolved colour.
        data = 4 * math.prod(settings.size) * (2 * scene.samples + (scene.samples > 1) if scene.mesh else 1)
        if scene.mesh:
            data += scene.mesh.indices().nbytes + sum(values.nbytes for values in scene.mesh.attributes().values())
        table.row(scene.name, peak / MEGABYTE, data / MEGABYTE, (peak - data) / MEGABYTE)
