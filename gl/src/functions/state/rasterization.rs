//! How vertices become primitives, and primitives fragments (OpenGL 4.6, sections 10.1, 10.3.6 and 11.2, and chapter 14).

use softshade_frontend::language::limits::MAX_PATCH_VERTICES;
use softshade_raster::state::{PolygonMode, PolygonOffset, ProvokingVertex, SampleCoverage, Winding};

use super::saturate;
use crate::argument::GlEnum;
use crate::context::{Context, Faces, Hint, HintTarget, Origin};
use crate::enums;
use crate::error::{Error, Result};
use crate::pointer::Pointer;

gl_enum! {
    /// What `glPointParameter` sets.
    enum PointParameter {
        FadeThreshold = POINT_FADE_THRESHOLD_SIZE,
        CoordinateOrigin = POINT_SPRITE_COORD_ORIGIN,
    }
}

impl Context {
    pub(crate) fn primitive_restart_index(&mut self, index: u32) -> Result {
        self.state.restart_index = index;
        Ok(())
    }

    pub(crate) fn patch_parameteri(&mut self, parameter: u32, count: u32) -> Result {
        if parameter != enums::PATCH_VERTICES {
            return Err(Error::unknown_enum("pname", parameter));
        }
        require!(
            (1..=MAX_PATCH_VERTICES).contains(&count),
            InvalidValue,
            "a patch has 1 to {MAX_PATCH_VERTICES} vertices"
        );
        self.state.patch_vertices = count;
        Ok(())
    }

    pub(crate) fn patch_parameterfv(&mut self, parameter: u32, levels: Pointer<f32>) -> Result {
        match parameter {
            enums::PATCH_DEFAULT_OUTER_LEVEL => self.state.default_levels.outer = levels.read_array()?,
            enums::PATCH_DEFAULT_INNER_LEVEL => self.state.default_levels.inner = levels.read_array()?,
            _ => return Err(Error::unknown_enum("pname", parameter)),
        }
        Ok(())
    }

    pub(crate) fn primitive_bounding_box(
        &mut self,
        min_x: f32,
        min_y: f32,
        min_z: f32,
        min_w: f32,
        max_x: f32,
        max_y: f32,
        max_z: f32,
        max_w: f32,
    ) -> Result {
        self.state.bounding_box = [min_x, min_y, min_z, min_w, max_x, max_y, max_z, max_w];
        Ok(())
    }

    pub(crate) fn provoking_vertex(&mut self, vertex: ProvokingVertex) -> Result {
        self.state.provoking_vertex = vertex;
        Ok(())
    }

    pub(crate) fn point_size(&mut self, size: f32) -> Result {
        require!(size > 0.0, InvalidValue, "`size` is {size}, and must be more than zero");
        self.state.point_size = size;
        Ok(())
    }

    pub(crate) fn point_parameterf(&mut self, parameter: PointParameter, value: f32) -> Result {
        match parameter {
            PointParameter::FadeThreshold => {
                require!(value >= 0.0, InvalidValue, "the threshold is {value}, and must not be negative");
                self.state.point_fade_threshold = value;
            }
            PointParameter::CoordinateOrigin => {
                self.state.point_origin = Origin::parse("param", value as u32, self.api)?
            }
        }
        Ok(())
    }

    pub(crate) fn point_parameteri(&mut self, parameter: PointParameter, value: i32) -> Result {
        self.point_parameterf(parameter, value as f32)
    }

    pub(crate) fn point_parameterfv(&mut self, parameter: PointParameter, value: Pointer<f32>) -> Result {
        self.point_parameterf(parameter, value.read_array::<1>()?[0])
    }

    pub(crate) fn point_parameteriv(&mut self, parameter: PointParameter, value: Pointer<i32>) -> Result {
        self.point_parameteri(parameter, value.read_array::<1>()?[0])
    }

    pub(crate) fn line_width(&mut self, width: f32) -> Result {
        require!(width > 0.0, InvalidValue, "`width` is {width}, and must be more than zero");
        let is_forward_compatible = self.options.flags & enums::CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT != 0;
        require!(
            width <= 1.0 || !is_forward_compatible,
            InvalidValue,
            "a forward-compatible context has no wide lines"
        );
        self.state.line_width = width;
        Ok(())
    }

    pub(crate) fn front_face(&mut self, winding: Winding) -> Result {
        self.state.front_face = winding;
        Ok(())
    }

    pub(crate) fn cull_face(&mut self, faces: Faces) -> Result {
        self.state.culled_faces = faces;
        Ok(())
    }

    pub(crate) fn polygon_mode(&mut self, faces: Faces, mode: PolygonMode) -> Result {
        require!(faces == Faces::Both, InvalidEnum, "`face` must be GL_FRONT_AND_BACK");
        self.state.polygon_mode = mode;
        Ok(())
    }

    pub(crate) fn polygon_offset(&mut self, factor: f32, units: f32) -> Result {
        self.polygon_offset_clamp(factor, units, 0.0)
    }

    pub(crate) fn polygon_offset_clamp(&mut self, factor: f32, units: f32, clamp: f32) -> Result {
        self.state.polygon_offset = PolygonOffset { factor, units, clamp };
        Ok(())
    }

    pub(crate) fn sample_coverage(&mut self, value: f32, invert: bool) -> Result {
        self.state.sample_coverage = SampleCoverage { value: saturate(value.into()) as f32, invert };
        Ok(())
    }

    pub(crate) fn sample_maski(&mut self, word: u32, mask: u32) -> Result {
        require!(word == 0, InvalidValue, "`maskNumber` is {word}, and the sample mask has one word");
        self.state.sample_mask = mask;
        Ok(())
    }

    pub(crate) fn min_sample_shading(&mut self, fraction: f32) -> Result {
        self.state.min_sample_shading = saturate(fraction.into()) as f32;
        Ok(())
    }

    pub(crate) fn hint(&mut self, target: HintTarget, hint: Hint) -> Result {
        self.state.hints.insert(target, hint);
        Ok(())
    }
}
