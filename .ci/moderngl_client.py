"""A real OpenGL client for CI: moderngl draws a triangle, and checks the pixels that it should cover."""

import moderngl

SIZE = 8
VERTEX = "#version 330\nvoid main() { gl_Position = vec4(gl_VertexID % 2 * 2 - 1, gl_VertexID / 2 * 4 - 1, 0, 1); }"
FRAGMENT = "#version 330\nout vec4 color; void main() { color = vec4(1); }"

context = moderngl.create_context(standalone=True, require=330, backend="egl")  # type: ignore[arg-type]
assert "softshade" in context.info["GL_RENDERER"], context.info["GL_RENDERER"]

target = context.simple_framebuffer((SIZE, SIZE))
target.use()
target.clear()
context.vertex_array(context.program(VERTEX, FRAGMENT), []).render(vertices=3)

# In pixels, the corners are (0, 0), (SIZE, 0) and (0, 2 * SIZE). No centre of a pixel is on an edge.
expected = bytes(255 * (2 * (x + 0.5) + (y + 0.5) < 2 * SIZE) for y in range(SIZE) for x in range(SIZE))
assert target.read(components=1) == expected
