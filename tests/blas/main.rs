//! Levels 1 to 3 against plain references, on every instruction set of this CPU.
#![allow(unsafe_code, clippy::duplicate_mod, clippy::undocumented_unsafe_blocks)]

#[path = "../common/mod.rs"]
mod common;

mod arena;
mod extremes;
mod scalars;
mod shares;
mod tiles;
mod wide;

use mblas::cpu::Cpu;

macro_rules! width {
    ($module:ident) => {
        #[path = "."]
        mod $module {
            use mblas::ffi::$module as api;
            mod interface;
        }
    };
}
width!(mb8);
width!(mb16);
width!(mb32);

/// Both sides of every boundary between kernels, with primes, powers of two and other composites.
#[rustfmt::skip]
const MODULI: [u64; 46] = [
    2, 3, 4, 13, 31, 37, 38, 63, 64, 65, 127, 128, 129, 251, 255, 256, 257, 4093, 9459, 9460, 32767, 32768, 32769,
    37838, 46341, 46342, 65521, 65535, 65536, 65537, 8388593, (1 << 24) - 1, 1 << 24, (1 << 24) + 1, 1 << 26,
    (1 << 26) + 1, 619925131, 619925132, 1518500249, 1518500250, (1 << 31) - 1, 1 << 31, (1 << 31) + 1, 4026531840,
    4294967291, 1 << 32,
];

fn moduli<E>() -> Vec<u64> {
    MODULI.into_iter().filter(|&p| p <= 1 << (8 * size_of::<E>())).collect()
}

#[test]
fn a_panic_on_any_thread_becomes_an_error() {
    use mblas::error::Error;
    use mblas::runtime::{Context, contain};
    assert_eq!(contain::<()>(|| panic!("contained")), Err(Error::PANIC));
    let task = |_: &Context, item| if item == 700 { panic!("contained") } else { Ok(()) };
    assert_eq!(Context::run(|cx| cx.for_each(3, 0..1000, task)), Err(Error::PANIC));
}

/// The workers borrow from the frame that the panic leaves.
#[test]
fn a_panic_on_the_calling_thread_waits_for_the_workers() {
    use mblas::error::Error;
    use mblas::runtime::{Context, contain};
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
    let (caller, inside) = (std::thread::current().id(), AtomicUsize::new(0));
    let task = |_: &Context, _| {
        if std::thread::current().id() == caller {
            while inside.load(SeqCst) == 0 {
                std::thread::yield_now();
            }
            panic!("contained");
        }
        inside.fetch_add(1, SeqCst);
        std::thread::sleep(std::time::Duration::from_millis(200));
        inside.fetch_sub(1, SeqCst);
        Ok(())
    };
    Context::run(|cx| {
        assert_eq!(contain(|| cx.for_each(2, 0..1000, task)), Err(Error::PANIC));
        assert_eq!(inside.load(SeqCst), 0);
    });
}

#[test]
fn a_call_that_runs_out_of_memory_on_many_threads_is_tried_with_fewer() {
    use mblas::error::Error;
    use mblas::runtime::{Context, set_local_threads};
    let granted = std::cell::RefCell::new(Vec::new());
    set_local_threads(16);
    let outcome = Context::run_frugally(&|cx| {
        granted.borrow_mut().push(cx.threads_for(1e9));
        Err(Error::NO_MEMORY)
    });
    assert_eq!((outcome, granted.take()), (Err(Error::NO_MEMORY), vec![16, 4, 1]));
}

#[test]
fn the_chosen_kernel_is_tested() {
    assert!(Cpu::available().any(|cpu| cpu == Cpu::chosen()));
    if let Ok(expected) = std::env::var("MBLAS_EXPECT_KERNEL") {
        assert_eq!(Cpu::chosen().features.name().to_str().unwrap(), expected);
    }
}
