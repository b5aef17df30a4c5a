"""How time and memory grow with the work and with the threads."""

import math
from dataclasses import replace

from . import table
from .assets import SCENES, Torus, scratch
from .scenes import Settings, geometry, image_scene, large, plain_mesh
from .softshade import Command, Softshade, inputs, run

MEGABYTE = 1e6
SMALL_TRIANGLE = """mesh.vertices.a_position = [[0, 0, 0], [0.1, 0, 0], [0, 0.1, 0]]
mesh.vertices.a_normal = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]"""


def threads(softshade: Softshade, settings: Settings) -> None:
    table.begin(f"{settings.threads} threads against one", "scene", "one ms", "all ms", "speed-up")
    heavy_meshes = [scene for scene in geometry() if scene.instances > 1]
    for scene in [image_scene("clouds"), image_scene("raymarch"), *heavy_meshes, large()[0]]:
        one, many = (softshade.best_frame_ms(inputs(scene), it) for it in (replace(settings, threads=1), settings))
        table.row(scene.name, one, many, one / many)


def scene_file(name: str, mesh: str, draws: int) -> Command:
    draw = f"[[draw]]\nshaders = ['{SCENES / 'mesh.vert'}', '{SCENES / 'plain.frag'}']\n{mesh}\n"
    path = scratch(f"{name}.toml")
    path.write_text("softshade = 1\n" + draw * draws)
    return [path]


def workloads(softshade: Softshade, settings: Settings) -> None:
    width, height = settings.size
    tenth = replace(settings, size=(round(width / math.sqrt(10)), round(height / math.sqrt(10))))
    raymarch = inputs(image_scene("raymarch"))
    pairs = {
        "pixels": [(raymarch, tenth), (raymarch, settings)],
        "triangles": [(inputs(plain_mesh("", Torus(rings, 250))), settings) for rings in (200, 2000)],
        "instances": [(inputs(plain_mesh("", Torus(64, 32), count)), settings) for count in (2, 20)],
        "draws": [(scene_file(f"{count}-draws", SMALL_TRIANGLE, count), settings) for count in (200, 2000)],
    }
    table.begin("Ten times the work", "of", "frame ms", "tenfold ms", "ratio")
    for name, pair in pairs.items():
        once, tenfold = (softshade.best_frame_ms(*workload) for workload in pair)
        table.row(name, once, tenfold, tenfold / once)


def peak_memory(softshade: Softshade, settings: Settings) -> None:
    # One word for each pixel: colour, depth, or one sample of either.
    plane = 4 * math.prod(settings.size)
    small, loaded, huge = Torus(256, 128), Torus(1000, 500), Torus(2048, 2048)
    built_in = f"mesh = {{ shape = 'torus', segments = [{huge.rings}, {huge.sides}] }}\ninstances = 2"
    cases = [
        *((scene.name, inputs(scene), plane) for scene in large()),
        ("16 samples", inputs(replace(plain_mesh("", small), samples=16)), (2 * 16 + 1) * plane + small.bytes),
        ("1M triangles from OBJ", inputs(plain_mesh("", loaded)), 2 * plane + loaded.bytes),
        ("8M triangles, twice", scene_file("huge-mesh", built_in, draws=1), 2 * plane + huge.bytes),
    ]
    table.begin("Peak memory, and how much of it is targets and meshes", "scene", "peak MB", "data MB", "beyond MB")
    for name, arguments, data in cases:
        command = softshade.render_command(arguments, replace(settings, frames=1))
        # GNU time, because a child's own figure would include the memory of this process.
        peak = 1024 * int(run(["time", "--format=%M", *command]).stderr.split()[-1])
        table.row(name, peak / MEGABYTE, data / MEGABYTE, (peak - data) / MEGABYTE)
