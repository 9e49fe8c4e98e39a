import tarfile

import pytest

from tests.released.releases import RELEASES


@pytest.fixture(params=RELEASES, ids=lambda release: release.name)
def release(request):
    return request.param


@pytest.fixture
def project(release, tmp_path, monkeypatch):
    """A folder that the release worked in, moved here, as the current one."""
    with tarfile.open(release / "project.tar.xz") as archive:
        archive.extractall(tmp_path / "project", filter="data")
    monkeypatch.chdir(tmp_path / "project")
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    return tmp_path / "project"
