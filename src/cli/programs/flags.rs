//! The flags of `run` and `env`, and the environment variables that carry them to the driver.

use clap::Args;

use super::Variable;
use crate::Result;
use crate::cli::flags::SpeedFlags;

#[derive(Args)]
pub(super) struct DriverFlags {
    /// The highest version of OpenGL to offer
    #[arg(long, value_name = "X.Y", value_parser = ["3.2", "3.3", "4.0", "4.1", "4.2", "4.3", "4.4", "4.5", "4.6"])]
    gl_version: Option<String>,
    /// The highest version of OpenGL ES to offer
    #[arg(long, value_name = "X.Y", value_parser = ["2.0", "3.0", "3.1", "3.2"])]
    es_version: Option<String>,
    /// Explain each OpenGL and EGL error on standard error
    #[arg(long)]
    log: bool,
    #[command(flatten)]
    speed: SpeedFlags,
}

impl DriverFlags {
    /// Every variable that `driver/src/settings.rs` reads, so that none is left over from an enclosing `run`.
    pub(super) fn variables(&self) -> Result<Vec<Variable>> {
        let options = self.speed.options();
        // A SIMD level that this CPU lacks is reported now, and not when the program first draws.
        options.device()?;
        let is_budget_default = options.budget == softshade_interp::DEFAULT_BUDGET;
        let values = [
            ("SOFTSHADE_THREADS", options.threads.map(|threads| threads.to_string())),
            ("SOFTSHADE_SIMD", options.simd.map(|level| format!("{level:?}").to_lowercase())),
            ("SOFTSHADE_OPTIMIZE", (!options.optimize).then(|| "0".to_owned())),
            ("SOFTSHADE_BUDGET", (!is_budget_default).then(|| options.budget.to_string())),
            ("SOFTSHADE_PRECISION", options.half_precision.then(|| "mediump".to_owned())),
            ("SOFTSHADE_GL_VERSION", self.gl_version.clone()),
            ("SOFTSHADE_ES_VERSION", self.es_version.clone()),
            ("SOFTSHADE_LOG", self.log.then(|| "1".to_owned())),
        ];
        Ok(values.into_iter().map(|(name, value)| Variable { name, value: value.map(Into::into) }).collect())
    }
}
