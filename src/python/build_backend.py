"""What pip calls. It needs only CMake and the standard library, so it works without a network."""
from __future__ import annotations

import base64
import hashlib
import io
import os
import re
import subprocess
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
VERSION = ".".join(re.findall(r"VERSION_\w+ (\d+)", (ROOT / "include/mlpr_version.h").read_text()))
METADATA = (
    f"Metadata-Version: 2.2\nName: mlpr\nVersion: {VERSION}\n"
    "Summary: Multilinear PageRank on clusters\nRequires-Python: >=3.9\n"
).encode()
SOURCES = "CMakeLists.txt README.md pyproject.toml config docs include jobs src".split()


def build_library(folder: Path, settings: dict[str, Any]) -> None:
    settings = {"MLPR_BUILD_TESTS": "OFF", "MLPR_WITH_FORTRAN": "OFF", **settings}
    defines = [f"-D{name}={value}" for name, value in settings.items()]
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", str(min(8, len(os.sched_getaffinity(0)))))
    # With these pip hides the installed packages from its backend, and CMake may be one of them.
    isolating = ("PYTHONPATH", "PYTHONNOUSERSITE")
    environment = {name: value for name, value in os.environ.items() if name not in isolating}
    configure = [f"-S{ROOT}", f"-B{folder}", *defines]
    for step in (configure, ["--build", str(folder), "-j", jobs, "-t", "mlpr"]):
        subprocess.run(["cmake", *step], check=True, env=environment)


def pack_wheel(wheel_directory: str, files: dict[str, bytes]) -> str:
    tag = "py3-none-" + re.sub(r"[-.]", "_", sysconfig.get_platform())
    info = f"mlpr-{VERSION}.dist-info"
    files[f"{info}/METADATA"] = METADATA
    files[f"{info}/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: mlpr\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
    )
    record = ""
    for name, content in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
        record += f"{name},sha256={digest},{len(content)}\n"
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()
    wheel = Path(wheel_directory) / f"mlpr-{VERSION}-{tag}.whl"
    with zipfile.ZipFile(wheel, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return wheel.name


def build_wheel(
    wheel_directory: str,
    config_settings: dict[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    """Each of pip's --config-settings NAME=VALUE is a CMake setting."""
    package = ROOT / "src/python/mlpr"
    files = {f"mlpr/{path.name}": path.read_bytes() for path in package.iterdir() if path.is_file()}
    with tempfile.TemporaryDirectory() as folder:
        build_library(Path(folder), config_settings or {})
        files["mlpr/libmlpr.so"] = (Path(folder) / "libmlpr.so").read_bytes()
    return pack_wheel(wheel_directory, files)


def build_editable(
    wheel_directory: str,
    config_settings: dict[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    """The build folder stays. Its package links to the sources and to its library."""
    folder = ROOT / "build-editable"
    build_library(folder, config_settings or {})
    return pack_wheel(wheel_directory, {"mlpr.pth": os.fsencode(folder / "python") + b"\n"})


def build_sdist(sdist_directory: str, config_settings: dict[str, Any] | None = None) -> str:
    top = f"mlpr-{VERSION}"
    with tarfile.open(Path(sdist_directory) / f"{top}.tar.gz", "w:gz") as archive:
        for name in SOURCES:
            archive.add(ROOT / name, f"{top}/{name}")
        entry = tarfile.TarInfo(f"{top}/PKG-INFO")
        entry.size = len(METADATA)
        archive.addfile(entry, io.BytesIO(METADATA))
    return f"{top}.tar.gz"
