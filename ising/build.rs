//! Tells the crate how far the compiler optimises it.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(optimised)");
    // The other levels do not vectorise loops.
    if std::env::var("OPT_LEVEL").is_ok_and(|level| ["2", "3"].contains(&level.as_str())) {
        println!("cargo::rustc-cfg=optimised");
    }
}
