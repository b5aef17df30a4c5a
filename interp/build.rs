//! Tells the threaded code whether its calls may be left as calls, which then take a great deal of stack.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(unoptimized, fully_optimized)");
    match std::env::var("OPT_LEVEL").as_deref() {
        Ok("0") => println!("cargo::rustc-cfg=unoptimized"),
        Ok("2" | "3") => println!("cargo::rustc-cfg=fully_optimized"),
        _ => {}
    }
}
