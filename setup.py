"""Hands the description, requirements and extras in settings.ini to setuptools."""

from configparser import ConfigParser
from pathlib import Path

from setuptools import setup

settings = ConfigParser(default_section="none")  # keeps DEFAULT's keys out of the extras
settings.read(Path(__file__).with_name("settings.ini"), encoding="utf-8")
project = settings["DEFAULT"]

setup(
    description=project["description"],
    keywords=project["keywords"].split(),
    install_requires=project["requirements"].split(),
    extras_require={name: value.split() for name, value in settings["extras"].items()},
)
