import pytest


@pytest.fixture(scope="session")
def write(tmp_path_factory):
    """Write text or bytes to one scratch file, whose name says nothing of its format."""
    path = tmp_path_factory.mktemp("input") / "sample"

    def write(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
