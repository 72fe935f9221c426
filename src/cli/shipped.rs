//! The files that `init --experiments` writes, for those who have the program and no checkout.

use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};

/// The specs find the synthesis scripts, and those the Verilog, by these relative places.
static FOLDERS: [(&str, Dir); 3] = [
    (
        "experiments",
        include_dir!("$CARGO_MANIFEST_DIR/experiments"),
    ),
    (
        "hw-models/rtl",
        include_dir!("$CARGO_MANIFEST_DIR/hw-models/rtl"),
    ),
    (
        "hw-models/synth",
        include_dir!("$CARGO_MANIFEST_DIR/hw-models/synth"),
    ),
];

/// Each file's path under `root`, and its content.
pub(super) fn files(root: &Path) -> Vec<(PathBuf, &'static [u8])> {
    let mut open: Vec<_> = FOLDERS
        .iter()
        .map(|(place, folder)| (*place, folder))
        .collect();
    let mut files = Vec::new();
    while let Some((place, folder)) = open.pop() {
        let inner = folder
            .dirs()
            .filter(|inner| !inner.path().ends_with("__pycache__"));
        open.extend(inner.map(|inner| (place, inner)));
        files.extend(
            folder
                .files()
                .map(|file| (root.join(place).join(file.path()), file.contents())),
        );
    }
    files
}
