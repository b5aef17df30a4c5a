//! Keeps the host's rounding mode, flush-to-zero and traps from our arithmetic, and our exception flags from the host.
//!
//! A new thread inherits the environment of the thread that starts it. Worker threads start inside a call, so they have
//! the default one for good.

use registers::Registers;

/// While this lives, the thread rounds to nearest, keeps subnormal numbers and traps on nothing.
pub(super) struct DefaultFloatEnvironment {
    of_host: Registers,
}

impl DefaultFloatEnvironment {
    pub(super) fn set() -> DefaultFloatEnvironment {
        let of_host = Registers::read();
        // Writing is slower than reading, and most hosts never leave the default.
        if !of_host.has_default_modes() {
            Registers::DEFAULT.write();
        }
        DefaultFloatEnvironment { of_host }
    }
}

impl Drop for DefaultFloatEnvironment {
    fn drop(&mut self) {
        if Registers::read() != self.of_host {
            self.of_host.write();
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod registers {
    use std::arch::asm;

    /// The value of MXCSR. Rust does not use the x87 unit, so that unit's control word does not matter.
    #[derive(Clone, Copy, PartialEq, Eq)]
    pub(super) struct Registers(u32);

    impl Registers {
        pub(super) const DEFAULT: Registers = Registers(0x1f80);
        const EXCEPTION_FLAGS: u32 = 0x3f;

        pub(super) fn has_default_modes(self) -> bool {
            self.0 & !Self::EXCEPTION_FLAGS == Self::DEFAULT.0
        }

        pub(super) fn read() -> Registers {
            let mut value = 0_u32;
            // SAFETY: The instruction stores four bytes, into `value`.
            unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut value, options(nostack, preserves_flags)) };
            Registers(value)
        }

        pub(super) fn write(self) {
            // SAFETY: The value is the default that Rust assumes, or the host's own, after which none of our
            // arithmetic runs.
            unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const self.0, options(nostack)) };
        }
    }
}

#[cfg(target_arch = "aarch64")]
mod registers {
    use std::arch::asm;

    /// The values of FPCR and FPSR.
    #[derive(Clone, Copy, PartialEq, Eq)]
    pub(super) struct Registers {
        control: u64,
        status: u64,
    }

    impl Registers {
        pub(super) const DEFAULT: Registers = Registers { control: 0, status: 0 };

        pub(super) fn has_default_modes(self) -> bool {
            self.control == Self::DEFAULT.control
        }

        pub(super) fn read() -> Registers {
            let control;
            let status;
            // SAFETY: Any thread may read these registers, and doing so changes nothing.
            unsafe { asm!("mrs {}, fpcr", "mrs {}, fpsr", out(reg) control, out(reg) status, options(nostack)) };
            Registers { control, status }
        }

        pub(super) fn write(self) {
            // SAFETY: The values are the default that Rust assumes, or the host's own, after which none of our
            // arithmetic runs.
            unsafe {
                asm!("msr fpcr, {}", "msr fpsr, {}", in(reg) self.control, in(reg) self.status, options(nostack))
            };
        }
    }
}
