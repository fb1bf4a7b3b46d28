//! Sets the shared library's link options.

fn main() {
    // `rustc-cdylib-link-arg` would leak into dependent crates.
    let link = |argument: &str| println!("cargo::rustc-link-arg=-Wl,{argument}");
    match std::env::var("CARGO_CFG_TARGET_OS").as_deref() {
        // `nodelete` keeps the code mapped after dlclose, for threads that still refer to it.
        Ok("linux") => link("-soname,libmblas.so.0,-z,nodelete"),
        // `make install` needs room in the header for a longer install name.
        Ok("macos") => link("-headerpad_max_install_names"),
        _ => {}
    }
    println!("cargo::rerun-if-changed=build.rs");
}
