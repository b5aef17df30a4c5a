"""Measures softshade as a whole process, and beside Mesa's llvmpipe and glslangValidator."""
