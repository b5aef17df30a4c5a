//! Viewports, depth ranges, scissor boxes and clip control (OpenGL 4.6, sections 13.7, 13.8.1 and 14.9.2).

use softshade_frontend::language::limits::MAX_FRAMEBUFFER_SIZE;
use softshade_raster::state::{MAX_VIEWPORTS, Rect};

use super::saturate;
use crate::context::{ClipDepth, Context, Origin, ViewportState};
use crate::error::Result;
use crate::pointer::Pointer;

/// What the corner of a viewport is clamped to.
pub(crate) const VIEWPORT_BOUNDS: [f32; 2] =
    [-2.0 * MAX_FRAMEBUFFER_SIZE as f32, 2.0 * MAX_FRAMEBUFFER_SIZE as f32 - 1.0];

impl Context {
    pub(crate) fn clip_control(&mut self, origin: Origin, depth: ClipDepth) -> Result {
        self.state.clip_origin = origin;
        self.state.clip_depth = depth;
        Ok(())
    }

    pub(crate) fn viewport(&mut self, x: i32, y: i32, width: i32, height: i32) -> Result {
        self.set_areas(0, &[[x, y, width, height].map(|number| number as f32); MAX_VIEWPORTS])
    }

    pub(crate) fn viewport_indexedf(&mut self, index: u32, x: f32, y: f32, width: f32, height: f32) -> Result {
        self.set_areas(index, &[[x, y, width, height]])
    }

    pub(crate) fn viewport_indexedfv(&mut self, index: u32, area: Pointer<f32>) -> Result {
        self.viewport_arrayv(index, 1, area)
    }

    pub(crate) fn viewport_arrayv(&mut self, first: u32, count: usize, areas: Pointer<f32>) -> Result {
        self.viewports_from(first, count)?;
        self.set_areas(first, areas.read(4 * count)?.as_chunks().0)
    }

    fn set_areas(&mut self, first: u32, areas: &[[f32; 4]]) -> Result {
        let is_negative = |&[_, _, width, height]: &[f32; 4]| width < 0.0 || height < 0.0;
        require!(!areas.iter().any(is_negative), InvalidValue, "a viewport's width and height must not be negative");
        let clamp = |number: f32, [low, high]: [f32; 2]| if number.is_nan() { 0.0 } else { number.clamp(low, high) };
        let sizes = [0.0, MAX_FRAMEBUFFER_SIZE as f32];
        for (viewport, &[x, y, width, height]) in self.viewports_from(first, areas.len())?.iter_mut().zip(areas) {
            viewport.area =
                [clamp(x, VIEWPORT_BOUNDS), clamp(y, VIEWPORT_BOUNDS), clamp(width, sizes), clamp(height, sizes)];
        }
        Ok(())
    }

    pub(crate) fn depth_range(&mut self, near: f64, far: f64) -> Result {
        self.set_depth_ranges(0, &[[near, far]; MAX_VIEWPORTS])
    }

    pub(crate) fn depth_rangef(&mut self, near: f32, far: f32) -> Result {
        self.depth_range(near.into(), far.into())
    }

    pub(crate) fn depth_range_indexed(&mut self, index: u32, near: f64, far: f64) -> Result {
        self.set_depth_ranges(index, &[[near, far]])
    }

    pub(crate) fn depth_range_indexedf_oes(&mut self, index: u32, near: f32, far: f32) -> Result {
        self.set_depth_ranges(index, &[[near, far]])
    }

    pub(crate) fn depth_range_arrayv(&mut self, first: u32, count: usize, ranges: Pointer<f64>) -> Result {
        self.viewports_from(first, count)?;
        self.set_depth_ranges(first, ranges.read(2 * count)?.as_chunks().0)
    }

    pub(crate) fn depth_range_arrayfv_oes(&mut self, first: u32, count: usize, ranges: Pointer<f32>) -> Result {
        self.viewports_from(first, count)?;
        self.set_depth_ranges(first, ranges.read(2 * count)?.as_chunks().0)
    }

    fn set_depth_ranges<T: Copy + Into<f64>>(&mut self, first: u32, ranges: &[[T; 2]]) -> Result {
        for (viewport, range) in self.viewports_from(first, ranges.len())?.iter_mut().zip(ranges) {
            viewport.depth_range = range.map(|depth| saturate(depth.into()));
        }
        Ok(())
    }

    pub(crate) fn scissor(&mut self, x: i32, y: i32, width: i32, height: i32) -> Result {
        self.set_scissors(0, &[[x, y, width, height]; MAX_VIEWPORTS])
    }

    pub(crate) fn scissor_indexed(&mut self, index: u32, x: i32, y: i32, width: i32, height: i32) -> Result {
        self.set_scissors(index, &[[x, y, width, height]])
    }

    pub(crate) fn scissor_indexedv(&mut self, index: u32, area: Pointer<i32>) -> Result {
        self.scissor_arrayv(index, 1, area)
    }

    pub(crate) fn scissor_arrayv(&mut self, first: u32, count: usize, areas: Pointer<i32>) -> Result {
        self.viewports_from(first, count)?;
        self.set_scissors(first, areas.read(4 * count)?.as_chunks().0)
    }

    fn set_scissors(&mut self, first: u32, areas: &[[i32; 4]]) -> Result {
        let is_negative = |&[_, _, width, height]: &[i32; 4]| width < 0 || height < 0;
        require!(!areas.iter().any(is_negative), InvalidValue, "a scissor box's width and height must not be negative");
        for (viewport, &[x, y, width, height]) in self.viewports_from(first, areas.len())?.iter_mut().zip(areas) {
            viewport.scissor = Rect { x, y, width: width as u32, height: height as u32 };
        }
        Ok(())
    }

    fn viewports_from(&mut self, first: u32, count: usize) -> Result<&mut [ViewportState]> {
        let viewports = self.state.viewports.get_mut(first as usize..first as usize + count);
        viewports.ok_or_else(|| error!(InvalidValue, "there are only {MAX_VIEWPORTS} viewports"))
    }
}
