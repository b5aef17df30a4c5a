//! The C functions of OpenGL and OpenGL ES. Each passes its arguments, with the thread's context, to `softshade-gl`.

use std::ffi::{c_char, c_void};
use std::sync::Once;
use std::{mem, ptr};

use softshade_gl::{Context, DebugCallbackCall, calls};

use crate::{current, guest, settings};

/// Defines the C functions, and [`address_of`] for them.
macro_rules! entry_points {
    ($($name:ident = $function:ident($($parameter:ident: $type:ty,)*) -> $result:ty;)*) => {
        $(
            #[unsafe(no_mangle)]
            extern "C" fn $name($($parameter: $type),*) -> $result {
                let mut result = <$result>::default();
                call(stringify!($name), &mut |context| result = calls::$function(context, $($parameter),*));
                result
            }
        )*

        /// The entry point with this name, if it is one of OpenGL.
        pub(crate) fn address_of(name: &str) -> Option<*const c_void> {
            const FUNCTIONS: &[(&str, *const c_void)] = &[$((stringify!($name), $name as *const c_void)),*];
            FUNCTIONS.iter().find(|(known, _)| *known == name).map(|&(_, address)| address)
        }
    };
}

softshade_gl::for_each_function!(entry_points);

/// Makes one call in this thread's context. Without a context nothing happens, and the program gets zero.
#[inline(never)]
fn call(function: &str, work: &mut dyn FnMut(&mut Context)) {
    let outcome = guest::enter(function, || {
        let due_callbacks = current::with(|context| {
            work(context);
            context.take_debug_callback_calls()
        });
        due_callbacks.unwrap_or_else(|| {
            log_missing_context(function);
            Vec::new()
        })
    });
    match outcome {
        // These run as the program's own code does: on its stack, in its floating-point environment, with no lock held.
        Ok(due_callbacks) => due_callbacks.iter().for_each(call_debug_callback),
        Err(guest::Panicked) => {
            let _ = guest::enter(function, || current::with(Context::record_internal_fault));
        }
    }
}

#[cold]
fn log_missing_context(function: &str) {
    static LOGGED: Once = Once::new();
    if settings::get().is_some_and(|settings| settings.log) {
        LOGGED.call_once(|| guest::print(format_args!("{function} does nothing, as no context is current")));
    }
}

fn call_debug_callback(call: &DebugCallbackCall) {
    type DebugProc = unsafe extern "C" fn(u32, u32, u32, u32, i32, *const c_char, usize);
    let address: *const c_void = ptr::with_exposed_provenance(call.callback);
    let length = call.message.count_bytes() as i32;
    // SAFETY: The program gave this address, which is not null, to `glDebugMessageCallback` as a `GLDEBUGPROC`.
    unsafe {
        let callback = mem::transmute::<*const c_void, DebugProc>(address);
        callback(call.source, call.ty, call.id, call.severity, length, call.message.as_ptr(), call.user_parameter);
    }
}
