"""Where the window keeps its settings, recovery files, catalogues and log."""

import os
from pathlib import Path

import platformdirs
from PySide6.QtCore import QSettings

# Set this to keep all of them in one folder, as on a portable drive.
FOLDER_VARIABLE = "WFDESIGNER_USER_DIR"


def user_folder(*parts: str) -> Path:
    """The folder may not exist yet."""
    root = os.environ.get(FOLDER_VARIABLE) or platformdirs.user_data_dir("wfdesigner", appauthor=False)
    return Path(root).joinpath(*parts)


def settings() -> QSettings:
    return QSettings(str(user_folder("settings.ini")), QSettings.Format.IniFormat)
