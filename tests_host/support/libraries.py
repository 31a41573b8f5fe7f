"""The device libraries, for tests that must not reach a package index."""

import os

import pytest

from wetwell_boards.libraries import LibrariesUnavailable, load_libraries

NO_INDEX = {"PIP_CONFIG_FILE": os.devnull, "PIP_NO_INDEX": "1", "PIP_FIND_LINKS": ""}


def cached_libraries():
    with pytest.MonkeyPatch.context() as patch:
        for name, value in NO_INDEX.items():
            patch.setenv(name, value)
        try:
            return load_libraries()
        except LibrariesUnavailable:
            pytest.skip("needs the pinned libraries in the cache (run wetwell build once)")
