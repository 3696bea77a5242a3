"""What AMD's compiler makes of each shader: its registers, its spills and its size. No card is needed.

It needs Linux with Mesa's Vulkan drivers. The SPIR-V comes from a build of this checkout that is newer than
the sources. If there is none, cargo makes one in the dev profile.
"""

import argparse
import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from radeon import Compiler

ROOT = Path(__file__).resolve().parents[1]
TARGET = ROOT / os.environ.get("CARGO_TARGET_DIR", "target")
# The shaders' text holds constants of these crates, too.
SOURCES = ("shaders", "src", "kernels/src")
# Our names for the driver's figures. The JSON has the first four.
FIGURES = {
    "vgprs": "VGPRs",
    "spilled_vgprs": "Spilled VGPRs",
    "scratch": "Scratch size",
    "code_bytes": "Code size",
    "spilled_sgprs": "Spilled SGPRs",
    "workgroup_bytes": "LDS size",
    "waves_per_simd": "Subgroups per SIMD",
}
JSON_KEYS = list(FIGURES)[:4]


def modified(path: Path) -> float:
    return path.stat().st_mtime


def find_binary(may_be_stale: bool) -> Path:
    """The newest build of the command. It is made now if it is missing, or older than a source."""
    builds = [path for path in (TARGET / "release/kerrspiral", TARGET / "debug/kerrspiral") if path.exists()]
    newest = max(builds, key=modified, default=None)
    changed = max(modified(path) for folder in SOURCES for path in (ROOT / folder).rglob("*.*"))
    if newest and (may_be_stale or modified(newest) >= changed):
        return newest
    if not shutil.which("cargo"):
        raise SystemExit("Rust is missing: install it from https://rustup.rs")
    # Asking for the examples selects the features that cargo test does, so that the two share their work.
    run("cargo", "build", "--locked", "--bins", "--examples")
    return TARGET / "debug/kerrspiral"


def run(*words: str | Path) -> None:
    status = subprocess.run(words, cwd=ROOT, check=False).returncode
    if status:
        raise SystemExit(status)


def translate(binary: Path, folder: Path | None, wgsl: Path | None) -> dict[str, bytes]:
    """The SPIR-V of each shader, or of the one file."""
    with tempfile.TemporaryDirectory() as fresh:
        run(binary, "shaders", fresh, *(["--wgsl", str(wgsl.resolve())] if wgsl else []))
        if folder:
            shutil.copytree(fresh, folder, dirs_exist_ok=True)
        return {path.stem: path.read_bytes() for path in sorted(Path(fresh).glob("*.spv"))}


def print_table(figures: dict[str, dict[str, int]]) -> None:
    width = max(map(len, ["shader", *figures]))
    print("shader".ljust(width), *FIGURES, sep="  ")
    for name, row in figures.items():
        print(name.ljust(width), *(str(value).rjust(len(key)) for key, value in row.items()), sep="  ")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--shader", metavar="NAME", help="compile only this shader")
    parser.add_argument(
        "--family", default="navi21", help="navi21 is a Radeon RX 6800, and vega20 an Instinct MI50"
    )
    parser.add_argument(
        "--keep", type=Path, metavar="DIR", help="also write each shader's WGSL and SPIR-V here"
    )
    parser.add_argument(
        "--wgsl", type=Path, metavar="FILE", help="compile this file, such as an edited one of --keep"
    )
    parser.add_argument("--binary", type=Path, help="take the shaders from this build of the command")
    arguments = parser.parse_args()

    compiler = Compiler(arguments.family)
    binary = (
        arguments.binary.resolve() if arguments.binary else find_binary(may_be_stale=bool(arguments.wgsl))
    )
    shaders = translate(binary, arguments.keep, arguments.wgsl)
    if arguments.shader:
        if arguments.shader not in shaders:
            parser.error(f"there is no shader {arguments.shader}: choose from {', '.join(shaders)}")
        shaders = {arguments.shader: shaders[arguments.shader]}
    figures = {}
    for name, spirv in shaders.items():
        statistics = compiler.statistics(spirv)
        figures[name] = {key: statistics[FIGURES[key]] for key in (JSON_KEYS if arguments.json else FIGURES)}
    if arguments.json:
        print(json.dumps(figures))
    else:
        print_table(figures)


if __name__ == "__main__":
    main()
