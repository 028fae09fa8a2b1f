import shutil

import pytest

from pipeline.project.folder import load_project
from pipeline.store.access import read_store
from tests.steps.field.site import make_site


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The project after its first run. Tests that save anything take `own_site`."""
    return make_site(tmp_path_factory.mktemp("site"))


@pytest.fixture
def own_site(site, tmp_path):
    return shutil.copytree(site, tmp_path / "site")


@pytest.fixture(scope="session")
def project(site):
    return load_project(site)


@pytest.fixture(scope="module")
def store(project):
    with read_store(project) as opened:
        yield opened
