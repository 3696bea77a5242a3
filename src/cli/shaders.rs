//! `kerrspiral shaders`, a hidden command that serves benches/shaders.py.

use std::path::{Path, PathBuf};

use crate::device::spirv;
use crate::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The folder that gets NAME.wgsl and NAME.spv for each shader
    folder: PathBuf,
    /// Translate this file in place of the built-in shaders
    #[arg(long, value_name = "FILE")]
    wgsl: Option<PathBuf>,
}

pub(super) fn run(args: Args) -> Result<()> {
    let texts = match &args.wgsl {
        Some(path) => vec![read(path)?],
        None => spirv::texts(),
    };
    std::fs::create_dir_all(&args.folder).map_err(Error::io(&args.folder))?;
    for (name, text) in texts {
        write(&args.folder.join(format!("{name}.wgsl")), text.as_bytes())?;
        write(&args.folder.join(format!("{name}.spv")), bytemuck::cast_slice(&spirv::translate(&text)?))?;
    }
    Ok(())
}

/// The name and the text of a file.
fn read(path: &Path) -> Result<(String, String)> {
    let text = std::fs::read_to_string(path).map_err(Error::io(path))?;
    Ok((path.file_stem().unwrap_or_default().to_string_lossy().into_owned(), text))
}

fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    std::fs::write(path, bytes).map_err(Error::io(path))
}
