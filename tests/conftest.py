import inspect
import json
from types import SimpleNamespace

import pytest

from qquery._app.terminal.main import main


@pytest.fixture(autouse=True, scope="session")
def own_cache(tmp_path_factory):
    """The tests never touch the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture
def monkeypatch(monkeypatch):
    """Fails a test that puts a function in place and never reaches it, since it then tests nothing."""
    put_in_place = monkeypatch.setattr
    stand_ins = {}

    def setattr_watching(*arguments):
        *target, value = arguments
        if inspect.isfunction(value) or inspect.isbuiltin(value):
            name = str(target[-1])
            stand_ins[name] = False
            put_in_place(*target, noting_calls(value, lambda: stand_ins.update({name: True})))
        else:
            put_in_place(*arguments)

    monkeypatch.setattr = setattr_watching
    yield monkeypatch
    assert all(stand_ins.values()), f"a stand-in was never called: {stand_ins}"


def noting_calls(function, note):
    def watched(*arguments, **options):
        note()
        return function(*arguments, **options)

    return watched


@pytest.fixture
def cli(capsys):
    """Runs the command in this process."""

    def run(*words):
        capsys.readouterr()
        status = main(list(map(str, words)))
        out, err = capsys.readouterr()
        data = json.loads(out) if "--json" in words and out else None
        return SimpleNamespace(status=status, out=out, err=err, data=data)

    return run


@pytest.fixture
def file(tmp_path):
    def write(content, name="input.txt"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
