//! The programmable stages.

/// A programmable stage, in pipeline order.
// This type is in softshade's public interface, where later stages must break nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Stage {
    /// Runs once for each vertex of a draw.
    Vertex,
    /// Runs for each output vertex of a patch, and sets the tessellation levels.
    TessControl,
    /// Runs for each vertex that tessellation makes.
    TessEvaluation,
    /// Runs for each primitive, and emits any number of others.
    Geometry,
    /// Runs for each pixel, or each sample, that a primitive covers.
    Fragment,
    /// Runs in the work groups of a dispatch, outside any draw.
    Compute,
}

impl Stage {
    pub(crate) const ALL: [Stage; 6] =
        [Stage::Vertex, Stage::TessControl, Stage::TessEvaluation, Stage::Geometry, Stage::Fragment, Stage::Compute];

    /// Every stage, in pipeline order.
    pub fn all() -> impl Iterator<Item = Stage> + Clone {
        Stage::ALL.into_iter()
    }

    /// What the specification puts before the word "shader".
    pub fn name(self) -> &'static str {
        match self {
            Stage::Vertex => "vertex",
            Stage::TessControl => "tessellation control",
            Stage::TessEvaluation => "tessellation evaluation",
            Stage::Geometry => "geometry",
            Stage::Fragment => "fragment",
            Stage::Compute => "compute",
        }
    }
}

impl std::fmt::Display for Stage {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}
