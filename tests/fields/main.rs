//! Extension fields against schoolbook polynomial arithmetic, on every kind of core and by every method.
//!
//! The calls go through the C functions, so that the kernels are not compiled a second time.
#![allow(unsafe_code, clippy::duplicate_mod)]

#[path = "../common/mod.rs"]
mod common;
mod plain;
mod scalars;

#[path = "."]
mod bytes {
    use mblas::ffi::mb8 as mb;
    mod typed;
}

#[path = "."]
mod shorts {
    use mblas::ffi::mb16 as mb;
    mod typed;
}

#[path = "."]
mod words {
    use mblas::ffi::mb32 as mb;
    mod typed;
}

#[path = "."]
mod longs {
    use mblas::ffi::mb64 as mb;
    mod typed;
}
