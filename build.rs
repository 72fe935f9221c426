//! Rebuilds the program when a file is changed in, or added to, a folder that it embeds.

fn main() {
    for folder in ["experiments", "hw-models/rtl", "hw-models/synth"] {
        println!("cargo::rerun-if-changed={folder}");
    }
}
