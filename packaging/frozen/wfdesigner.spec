# PyInstaller's recipe. packaging/bundle.py runs it in an environment that holds the project's wheel.
import os
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

sys.path.append(SPECPATH)
from cbc_libraries import cbc_files
from notices import third_party_notices

from wfdesigner.io.bundled import resource_path
from wfdesigner.version import VERSION

analysis = Analysis(
    [str(Path(SPECPATH, "entry.py"))],
    hiddenimports=[
        *collect_submodules("wfdesigner"),
        *collect_submodules("wfdesigner_app"),
        # pyogrio's and rasterio's compiled modules import each other, which PyInstaller cannot see.
        *collect_submodules("pyogrio", lambda name: ".tests" not in name),
        *collect_submodules("rasterio", lambda name: ".rio" not in name),
        "wfdesigner_resources",
        "_cffi_backend",
    ],
    datas=[
        *collect_data_files("wfdesigner_resources"),
        *collect_data_files("pyogrio", excludes=["tests"]),
        *collect_data_files("rasterio", includes=["gdal_data", "proj_data"]),
    ],
    # readline is under the GPL, and nothing here prompts.
    excludes=["readline", "tkinter", "setuptools", "pip"],
    # numba caches only functions whose source file it can find.
    module_collection_mode=dict.fromkeys(["wfdesigner.solver", "wfdesigner.routing", "wfdesigner.compiled"], "py"),
)
# Added after the analysis, which would put one build's libraries on the search path, for both builds to load.
analysis.datas += list(cbc_files())


def version_resource(name):
    from PyInstaller.utils.win32 import versioninfo as info

    numbers = (*map(int, VERSION.split(".")[:3]), 0)
    strings = {
        "ProductName": "wfdesigner",
        "FileDescription": "wfdesigner",
        "ProductVersion": VERSION,
        "FileVersion": VERSION,
        "OriginalFilename": f"{name}.exe",
    }
    table = info.StringTable("040904B0", [info.StringStruct(*item) for item in strings.items()])
    language = info.VarFileInfo([info.VarStruct("Translation", [0x0409, 1200])])
    return info.VSVersionInfo(info.FixedFileInfo(numbers, numbers), [info.StringFileInfo([table]), language])


def executable(name, console):
    # numba drops its cache when the executable changes, so a change to the kernels alone must change it too.
    options = [(f"X build={os.environ['WFDESIGNER_BUILD_ID']}", None, "OPTION")]
    resources = {"icon": str(icon), "version": version_resource(name)} if sys.platform == "win32" else {}
    return EXE(modules, analysis.scripts, options, exclude_binaries=True, name=name, console=console, **resources)


icon, modules = resource_path("icons", "wfdesigner.ico"), PYZ(analysis.pure)
executables = [executable("wfdesigner", console=True)]
if sys.platform == "win32":
    executables.append(executable("wfdesigner-window", console=False))
folder = COLLECT(*executables, analysis.binaries, analysis.datas, name="wfdesigner")

sources = [source for _, source, _ in [*analysis.pure, *analysis.scripts, *analysis.binaries, *analysis.datas]]
Path(folder.name, "THIRD-PARTY-NOTICES.txt").write_text(third_party_notices(sources), encoding="utf-8")
