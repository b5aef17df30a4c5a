//! The words of a scene file, and what each stands for.

use softshade_raster::Topology;
use softshade_raster::format::Format;
use softshade_raster::state::{
    Blend, BlendEquation, BlendFactor, BlendFunction, LogicOp, PolygonMode, ProvokingVertex, StencilOp, Winding,
};
use softshade_raster::texture::{CompareFunction, Filter, Swizzle, TextureKind, Wrap};

use super::values::Keyword;
use crate::Stage;
use crate::mesh::Shape;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cull {
    None,
    Front,
    Back,
    Both,
}

/// The filter between mipmap levels.
#[derive(Clone, Copy)]
pub(super) enum MipmapFilter {
    None,
    Nearest,
    Linear,
}

macro_rules! keywords {
    ($($ty:ident { $($word:literal => $variant:ident),* $(,)? })*) => {$(
        impl Keyword for $ty {
            const TITLE: &str = stringify!($ty);

            fn words() -> impl Iterator<Item = (&'static str, Self)> {
                [$(($word, $ty::$variant)),*].into_iter()
            }
        }
    )*};
}

keywords! {
    Stage {
        "vert" => Vertex, "tesc" => TessControl, "tese" => TessEvaluation, "geom" => Geometry, "frag" => Fragment,
        "comp" => Compute,
    }
    Topology {
        "points" => Points, "lines" => Lines, "line-strip" => LineStrip, "line-loop" => LineLoop,
        "triangles" => Triangles, "triangle-strip" => TriangleStrip, "triangle-fan" => TriangleFan,
        "lines-adjacency" => LinesAdjacency, "line-strip-adjacency" => LineStripAdjacency,
        "triangles-adjacency" => TrianglesAdjacency, "triangle-strip-adjacency" => TriangleStripAdjacency,
    }
    TextureKind {
        "1d" => D1, "1d-array" => D1Array, "2d" => D2, "2d-array" => D2Array, "3d" => D3, "cube" => Cube,
        "cube-array" => CubeArray, "rectangle" => Rectangle, "buffer" => Buffer,
    }
    Filter { "nearest" => Nearest, "linear" => Linear }
    MipmapFilter { "none" => None, "nearest" => Nearest, "linear" => Linear }
    Wrap {
        "repeat" => Repeat, "mirror" => MirroredRepeat, "clamp" => ClampToEdge, "border" => ClampToBorder,
        "mirror-once" => MirrorClampToEdge,
    }
    Swizzle { "r" => Red, "g" => Green, "b" => Blue, "a" => Alpha, "0" => Zero, "1" => One }
    CompareFunction {
        "never" => Never, "less" => Less, "equal" => Equal, "less-or-equal" => LessOrEqual, "greater" => Greater,
        "not-equal" => NotEqual, "greater-or-equal" => GreaterOrEqual, "always" => Always,
    }
    StencilOp {
        "keep" => Keep, "zero" => Zero, "replace" => Replace, "increment" => Increment, "decrement" => Decrement,
        "invert" => Invert, "increment-wrap" => IncrementWrap, "decrement-wrap" => DecrementWrap,
    }
    BlendEquation {
        "add" => Add, "subtract" => Subtract, "reverse-subtract" => ReverseSubtract, "min" => Min, "max" => Max,
    }
    BlendFactor {
        "zero" => Zero, "one" => One, "src-alpha-saturate" => SourceAlphaSaturate,
        "src-color" => SourceColor, "one-minus-src-color" => OneMinusSourceColor,
        "src-alpha" => SourceAlpha, "one-minus-src-alpha" => OneMinusSourceAlpha,
        "dst-color" => DestinationColor, "one-minus-dst-color" => OneMinusDestinationColor,
        "dst-alpha" => DestinationAlpha, "one-minus-dst-alpha" => OneMinusDestinationAlpha,
        "constant-color" => ConstantColor, "one-minus-constant-color" => OneMinusConstantColor,
        "constant-alpha" => ConstantAlpha, "one-minus-constant-alpha" => OneMinusConstantAlpha,
        "src1-color" => Source1Color, "one-minus-src1-color" => OneMinusSource1Color,
        "src1-alpha" => Source1Alpha, "one-minus-src1-alpha" => OneMinusSource1Alpha,
    }
    LogicOp {
        "clear" => Clear, "and" => And, "and-reverse" => AndReverse, "copy" => Copy, "and-inverted" => AndInverted,
        "noop" => Noop, "xor" => Xor, "or" => Or, "nor" => Nor, "equiv" => Equivalent, "invert" => Invert,
        "or-reverse" => OrReverse, "copy-inverted" => CopyInverted, "or-inverted" => OrInverted, "nand" => Nand,
        "set" => Set,
    }
    Cull { "none" => None, "front" => Front, "back" => Back, "both" => Both }
    Winding { "ccw" => CounterClockwise, "cw" => Clockwise }
    PolygonMode { "fill" => Fill, "line" => Line, "point" => Point }
    ProvokingVertex { "first" => First, "last" => Last }
}

impl Keyword for Format {
    const TITLE: &str = "Format";

    fn words() -> impl Iterator<Item = (&'static str, Self)> {
        Format::ALL.iter().map(|&format| (format.name(), format))
    }
}

impl Keyword for Shape {
    const TITLE: &str = "Shape";

    fn words() -> impl Iterator<Item = (&'static str, Self)> {
        Shape::NAMED.into_iter()
    }
}

impl Keyword for Blend {
    const TITLE: &str = "BlendPreset";

    fn words() -> impl Iterator<Item = (&'static str, Self)> {
        use BlendFactor::{DestinationColor, One, OneMinusSourceAlpha, Zero};
        let both = |source, destination| {
            let function = BlendFunction::add(source, destination);
            Blend { color: function, alpha: function }
        };
        let others = [
            ("premultiplied", both(One, OneMinusSourceAlpha)),
            ("add", both(One, One)),
            ("multiply", both(DestinationColor, Zero)),
        ];
        [("alpha", Blend::ALPHA)].into_iter().chain(others)
    }
}
