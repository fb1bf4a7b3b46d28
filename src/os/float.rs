//! The floating-point environment: rounding mode, flushing to zero, traps and exception flags.
//!
//! Our bounds, and the compiler, assume the default one: round to nearest, keep subnormals, trap nothing.

use std::cell::Cell;

/// The host's environment, put aside until this is dropped.
pub(crate) struct HostFloats(Cell<registers::State>);

impl HostFloats {
    /// Switches this thread to the default environment.
    #[inline(always)]
    pub(crate) fn put_aside() -> Self {
        Self(Cell::new(registers::enter_default()))
    }

    /// Runs `body` in the host's environment, which keeps what `body` changes.
    pub(crate) fn lend<T>(&self, body: impl FnOnce() -> T) -> T {
        registers::restore(self.0.get());
        let result = apart(body);
        self.0.set(registers::enter_default());
        result
    }
}

impl Drop for HostFloats {
    #[inline(always)]
    fn drop(&mut self) {
        registers::restore(self.0.get());
    }
}

/// Runs `body` in the default environment.
#[inline(always)]
pub(crate) fn in_default<T>(body: impl FnOnce() -> T) -> T {
    let _host = HostFloats::put_aside();
    apart(body)
}

/// Calls `body` in a function of its own. Within one function the compiler may move arithmetic across a switch.
#[inline(never)]
pub(crate) fn apart<T>(body: impl FnOnce() -> T) -> T {
    body()
}

/// MXCSR holds it all. Rust uses no x87 instruction.
#[cfg(target_arch = "x86_64")]
mod registers {
    use std::arch::asm;

    pub(super) type State = u32;
    /// Every exception masked, and nothing else set.
    const DEFAULT: State = 0x1f80;
    const FLAGS: State = 0x3f;

    #[inline(always)]
    pub(crate) fn enter_default() -> State {
        let mut host: State = 0;
        // SAFETY: the instruction only writes `host`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &mut host, options(nostack, preserves_flags)) };
        if host & !FLAGS != DEFAULT {
            restore(DEFAULT | host & FLAGS);
        }
        host
    }

    #[inline(always)]
    pub(crate) fn restore(state: State) {
        // SAFETY: no reserved bit is set, and our arithmetic runs only while the default is loaded.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &state, options(nostack)) };
    }
}

/// FPCR holds the modes, all zero by default, and FPSR the flags. Writing FPCR is slow, so it is compared first.
#[cfg(target_arch = "aarch64")]
mod registers {
    use std::arch::asm;

    #[derive(Clone, Copy)]
    pub(super) struct State {
        modes: u64,
        flags: u64,
    }

    #[inline(always)]
    pub(crate) fn enter_default() -> State {
        let (modes, flags);
        // SAFETY: the instructions only touch these two registers, and zero is the default that Rust assumes.
        unsafe {
            asm!("mrs {}, fpcr", "mrs {}, fpsr", out(reg) modes, out(reg) flags, options(nostack, preserves_flags));
            if modes != 0 {
                asm!("msr fpcr, xzr", options(nostack));
            }
        }
        State { modes, flags }
    }

    /// The default must be in force.
    #[inline(always)]
    pub(crate) fn restore(State { modes, flags }: State) {
        // SAFETY: both values were read from these registers, and our arithmetic runs only in the default.
        unsafe {
            asm!("msr fpsr, {}", in(reg) flags, options(nostack));
            if modes != 0 {
                asm!("msr fpcr, {}", in(reg) modes, options(nostack));
            }
        }
    }
}

/// The C library knows the registers of the other CPUs.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod registers {
    /// Room for a `fenv_t`.
    pub type State = [u64; 8];
    /// `FE_DFL_ENV` in glibc and musl.
    const DEFAULT: *const State = std::ptr::without_provenance(usize::MAX);

    unsafe extern "C" {
        fn fegetenv(state: *mut State) -> std::ffi::c_int;
        fn fesetenv(state: *const State) -> std::ffi::c_int;
    }

    pub(crate) fn enter_default() -> State {
        let mut host = State::default();
        // SAFETY: `host` has room for the environment, and the default is what Rust assumes.
        unsafe {
            fegetenv(&mut host);
            fesetenv(DEFAULT);
        }
        host
    }

    pub(crate) fn restore(state: State) {
        // SAFETY: `fegetenv` wrote the state, and our arithmetic runs only in the default.
        unsafe { fesetenv(&state) };
    }
}
