"""Print each requirement that settings.ini gives a lowest version, pinned to that version."""

from configparser import ConfigParser
from pathlib import Path

USERS_EXTRAS = "control", "parquet", "tdms"

settings = ConfigParser(default_section="none")
settings.read(Path(__file__).parents[1] / "settings.ini", encoding="utf-8")
lists = [settings["DEFAULT"]["requirements"], *(settings["extras"][x] for x in USERS_EXTRAS)]
print(*" ".join(lists).replace(">=", "==").split(), sep="\n")
