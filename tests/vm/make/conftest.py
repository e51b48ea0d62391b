"""Fixtures for the tests of the build system."""

import shutil

import pytest


@pytest.fixture
def mock_path(tmp_path):
    """A PATH with only the given shell scripts and real programs."""
    def make_path(*real, **scripts):
        folder = tmp_path / "bin"
        folder.mkdir()
        for name in real:
            (folder / name).symlink_to(shutil.which(name))
        for name, body in scripts.items():
            (folder / name.replace("_", "-")).write_text(f"#!/bin/sh\n{body}\n")
            (folder / name.replace("_", "-")).chmod(0o755)
        return folder

    return make_path
