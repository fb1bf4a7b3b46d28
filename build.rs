//! Sets the shared library's link options.

fn main() {
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux") {
        // `nodelete` keeps the code mapped after dlclose, for threads that still refer to it.
        // `rustc-cdylib-link-arg` would leak into dependent crates.
        println!("cargo::rustc-link-arg=-Wl,-soname,libmblas.so.0");
        println!("cargo::rustc-link-arg=-Wl,-z,nodelete");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
