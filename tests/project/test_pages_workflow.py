"""What can be known of the workflow that publishes the site, without GitHub to run it."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from hivlab.commands.site import pyodide
from tools.notebooks import ROOT

WORKFLOW = yaml.safe_load((ROOT / ".github/workflows/pages.yml").read_text(encoding="utf-8"))
JOBS = WORKFLOW["jobs"]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="the workflow runs on Linux")


def inputs_of(action):
    (step,) = [step for step in JOBS["build"]["steps"] if action in step.get("uses", "")]
    return step["with"]


def test_the_folder_that_is_published_is_built_without_keys():
    commands = [step.get("run", "").split() for step in JOBS["build"]["steps"]]
    published = inputs_of("upload-pages-artifact")["path"]
    assert [words for words in commands if "hivlab" in words] == [["hivlab", "site", published]]


def test_only_a_job_that_runs_none_of_our_code_may_write():
    assert WORKFLOW["permissions"] == {}
    writers = [job for job in JOBS.values() if "write" in job["permissions"].values()]
    steps = [step.get("uses", "").split("@")[0] for job in writers for step in job["steps"]]
    assert steps == ["actions/deploy-pages"]


@on_linux
def test_the_folder_that_is_kept_between_runs_holds_the_download(monkeypatch):
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    assert Path(inputs_of("actions/cache")["path"]).expanduser() == pyodide.cache_folder().parent


OFF = "echo 'gh: Not Found (HTTP 404)' >&2; return 1"


@on_linux
@pytest.mark.parametrize(
    ("gh", "event", "status", "publishes", "said"),
    [
        ("echo workflow", "push", 0, True, ""),
        ("echo workflow", "workflow_dispatch", 0, True, ""),
        ("echo legacy", "push", 0, False, "::notice::"),  # a site from a branch is left alone
        (OFF, "push", 0, False, "::notice::"),
        (OFF, "workflow_dispatch", 1, False, "::error::"),
        ("echo 'gh: HTTP 502' >&2; return 1", "push", 1, False, "HTTP 502"),
    ],
)
def test_it_publishes_only_where_pages_is_on(tmp_path, gh, event, status, publishes, said):
    (step,) = JOBS["settings"]["steps"]
    output = tmp_path / "output"
    output.touch()
    done = subprocess.run(
        ["bash", "-ec", f"gh() {{ {gh}; }}\n{step['run']}"],
        env={"PATH": os.environ["PATH"], "GITHUB_EVENT_NAME": event, "GITHUB_OUTPUT": str(output)},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, output.read_text()) == (status, "publish=true\n" * publishes)
    assert said in done.stdout
