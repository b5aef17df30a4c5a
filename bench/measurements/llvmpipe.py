"""Renders a scene on Mesa's llvmpipe, timing the same steps as `softshade render --stats`."""

import multiprocessing
import os
import statistics
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import moderngl
from PIL import Image

from .assets import wave_texture
from .scenes import Scene, Settings, Timing
from .softshade import milliseconds

FRAMES_PER_SECOND = 60
COMPUTE_GROUP_SIDE = 16

STAGE_KEYWORDS = {
    ".vert": "vertex_shader",
    ".tesc": "tess_control_shader",
    ".tese": "tess_evaluation_shader",
    ".frag": "fragment_shader",
}

COVERING_TRIANGLE = """#version 300 es
void main() { gl_Position = vec4(vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 - 1.0, 0.0, 1.0); }
"""
IMAGE_PRELUDE = """#version 300 es
#define HW_PERFORMANCE 1
precision highp float;
precision highp int;
precision highp sampler2D;
uniform sampler2D iChannel0, iChannel1, iChannel2, iChannel3;
uniform vec4 iDate, iMouse;
uniform vec3 iChannelResolution[4], iResolution;
uniform float iChannelTime[4], iFrameRate, iSampleRate, iTime, iTimeDelta;
uniform int iFrame;
out vec4 imageColor;
"""
IMAGE_MAIN = """
void main() {
    imageColor = vec4(0.0);
    mainImage(imageColor, gl_FragCoord.xy);
    imageColor.a = 1.0;
}
"""

Program = moderngl.Program | moderngl.ComputeShader


def render(scene: Scene, settings: Settings, picture: Path) -> Timing:
    """In a new process, since Mesa reads its settings only once and remembers what it has compiled."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(render_here, scene, settings, picture).result()


def render_here(scene: Scene, settings: Settings, picture: Path) -> Timing:
    os.environ["GALLIUM_DRIVER"] = "llvmpipe"
    os.environ["LIBGL_ALWAYS_SOFTWARE"] = os.environ["MESA_SHADER_CACHE_DISABLE"] = "true"
    # With none of its own, llvmpipe rasterizes on the caller's thread.
    os.environ["LP_NUM_THREADS"] = str(settings.threads if settings.threads > 1 else 0)
    renderer = Renderer(scene, settings)
    compile_ms = milliseconds(renderer.compile)
    work = renderer.prepare()
    frames = [milliseconds(partial(renderer.frame, work, number)) for number in range(settings.frames)]
    image = Image.frombytes("RGBA", settings.size, renderer.color.read())
    image.transpose(Image.Transpose.FLIP_TOP_BOTTOM).save(picture)
    return Timing(compile_ms, frames[0], statistics.median(frames[1:] or frames))


class Renderer:
    program: Program

    def __init__(self, scene: Scene, settings: Settings) -> None:
        self.scene, self.settings = scene, settings
        self.sources = {path.suffix: path.read_text(encoding="utf-8-sig") for path in scene.shaders}
        self.gl = moderngl.create_context(require=430, standalone=True, backend="egl")  # type: ignore[arg-type]
        if "llvmpipe" not in self.gl.info["GL_RENDERER"]:
            raise OSError(f"the renderer is {self.gl.info['GL_RENDERER']}, not llvmpipe")
        self.color = self.gl.texture(settings.size, 4)

    def compile(self) -> None:
        if ".comp" in self.sources:
            self.program = self.gl.compute_shader(self.sources[".comp"])
        elif ".glsl" in self.sources:
            self.program = self.gl.program(COVERING_TRIANGLE, IMAGE_PRELUDE + self.sources[".glsl"] + IMAGE_MAIN)
        else:
            stages = {STAGE_KEYWORDS[suffix]: source for suffix, source in self.sources.items()}
            self.program = self.gl.program(**stages)  # type: ignore[arg-type]

    def prepare(self) -> Callable[[], None]:
        """Loads the assets, and returns the work of one frame."""
        width, height = self.settings.size
        self.set(iResolution=(width, height, 1), u_resolution=(width, height), iTimeDelta=1 / FRAMES_PER_SECOND)
        if self.scene.texture:
            image = Image.open(wave_texture()).convert("RGBA").transpose(Image.Transpose.FLIP_TOP_BOTTOM)
            texture = self.gl.texture(image.size, 4, image.tobytes())
            texture.build_mipmaps()
            texture.use(0)
        if isinstance(self.program, moderngl.ComputeShader):
            self.color.bind_to_image(0, read=False)
            return partial(self.program.run, -(-width // COMPUTE_GROUP_SIDE), -(-height // COMPUTE_GROUP_SIDE))
        return self.prepare_draw(self.program)

    def prepare_draw(self, program: moderngl.Program) -> Callable[[], None]:
        gl, scene, size = self.gl, self.scene, self.settings.size
        samples = scene.samples if scene.samples > 1 else 0
        depth = gl.depth_renderbuffer(size, samples) if scene.mesh and not scene.blended else None
        target = gl.framebuffer([gl.renderbuffer(size, 4, samples) if samples else self.color], depth)
        resolved = gl.framebuffer([self.color])
        gl.enable_only(gl.BLEND if scene.blended else gl.DEPTH_TEST if depth else gl.NOTHING)
        gl.blend_func = gl.SRC_ALPHA, gl.ONE_MINUS_SRC_ALPHA, gl.ONE, gl.ONE_MINUS_SRC_ALPHA  # type: ignore[assignment]
        gl.patch_vertices = 3
        mode = gl.PATCHES if ".tese" in self.sources else gl.TRIANGLES
        geometry = self.vertex_array(program)

        def draw() -> None:
            target.use()
            target.clear(alpha=1.0)
            geometry.render(mode, instances=scene.instances)
            if samples:
                gl.copy_framebuffer(resolved, target)

        return draw

    def vertex_array(self, program: moderngl.Program) -> moderngl.VertexArray:
        if not (mesh := self.scene.mesh):
            triangle = self.gl.vertex_array(program, [])
            triangle.vertices = 3
            return triangle
        used = {name: values for name, values in mesh.attributes().items() if program.get(name, None)}
        content = [(self.gl.buffer(values.tobytes()), f"{values.shape[1]}f", name) for name, values in used.items()]
        return self.gl.vertex_array(program, content, self.gl.buffer(mesh.indices().tobytes()))

    def frame(self, work: Callable[[], None], number: int) -> None:
        seconds = self.settings.time + number / FRAMES_PER_SECOND
        self.set(iTime=seconds, u_time=seconds, iFrame=number)
        work()
        self.gl.finish()

    def set(self, **values: float | tuple[float, ...]) -> None:
        for name, value in values.items():
            if isinstance(uniform := self.program.get(name, None), moderngl.Uniform):
                uniform.value = value
