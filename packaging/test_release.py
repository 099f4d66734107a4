#!/usr/bin/env python3
"""Installs the files of a release as users do: the wheel, the archive, the hook and the action.

Usage: test_release.py FOLDER. It needs `pre-commit` and `actionlint` on the PATH, and PyYAML.
"""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
import venv
from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parent.parent
MAIN = "public class Main { public static def main(args:Rail[String]) { Console.OUT.println(Words.HELLO); } }\n"
WORDS = 'public class Words { public static val HELLO = "hello"; }\n'
# What the hook and the action need of a checkout.
CHECKOUT = ["Cargo.toml", ".pre-commit-hooks.yaml", "action.yml", "packaging/fetch-xten", "packaging/pre-commit-hook"]


class Release(unittest.TestCase):
    files: Path

    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory(prefix="xten release ")
        self.addCleanup(scratch.cleanup)
        self.home = Path(scratch.name)
        self.project = self.home / "project"
        self.project.mkdir()
        (self.project / "Main.x10").write_text(MAIN)
        (self.project / "Words.x10").write_text(WORDS)
        folders = os.environ["PATH"].split(os.pathsep)
        without_rust = [folder for folder in folders if not any(Path(folder, it).exists() for it in ("cargo", "xten"))]
        self.env = {"PATH": os.pathsep.join(without_rust), "HOME": str(self.home)}
        for role in ("AUTHOR", "COMMITTER"):
            self.env |= {f"GIT_{role}_NAME": "test", f"GIT_{role}_EMAIL": "test@example.com"}

    def call(self, *command: str | Path, status: int = 0, cwd: Path | None = None) -> str:
        done = subprocess.run(
            command,
            cwd=cwd or self.project,
            env=self.env,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            check=False,
        )
        self.assertEqual(done.returncode, status, done.stdout)
        return done.stdout

    def works_under(self, prefix: Path) -> None:
        self.env["PATH"] = f"{prefix / 'bin'}{os.pathsep}{self.env['PATH']}"
        self.assertIn("Checked 2 files", self.call("xten", "check"))
        self.assertEqual(self.call("xten", "run", "Main.x10"), "hello\n")
        self.call("xten", "build", "Main.x10")
        self.assertEqual(self.call("./Main"), "hello\n")
        self.assertIn(".TH xten", (prefix / "share/man/man1/xten.1").read_text())
        self.assertIn("--deny-warnings", (prefix / "share/bash-completion/completions/xten").read_text())

    def test_wheel(self) -> None:
        prefix = self.home / "venv"
        venv.create(prefix, with_pip=True)
        pip: list[str | Path] = [prefix / "bin/python", "-m", "pip", "--disable-pip-version-check"]
        self.call(*pip, "install", "--no-index", *self.files.glob("*.whl"))
        self.works_under(prefix)
        self.call(*pip, "uninstall", "--yes", "xten")
        self.assertFalse((prefix / "bin/xten").exists())

    def test_archive(self) -> None:
        prefix = self.home / ".local"
        prefix.mkdir()
        self.call("tar", "-xzf", *self.files.glob("*.tar.gz"), "--strip-components=1", "-C", prefix)
        self.works_under(prefix)

    def repository(self) -> Path:
        """A repository of xten's, with its release where a forge would have it."""
        repository = self.home / "xten"
        for name in CHECKOUT:
            (repository / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, repository / name)
        for command in (["init"], ["add", "."], ["commit", "-m", "Release"], ["tag", "v-test"]):
            self.call("git", *command, cwd=repository)
        version = next(self.files.glob("*.whl")).name.split("-")[1]
        shutil.copytree(self.files, repository / f"releases/download/v{version}")
        return repository

    def test_hook_stops_a_commit_that_only_deletes_a_file(self) -> None:
        config = {"repos": [{"repo": str(self.repository()), "rev": "v-test", "hooks": [{"id": "xten"}]}]}
        (self.project / ".pre-commit-config.yaml").write_text(yaml.safe_dump(config))
        self.call("git", "init")
        self.call("pre-commit", "install")
        self.call("git", "add", ".")
        self.assertIn("Passed", self.call("git", "commit", "-m", "Start"))
        self.call("git", "rm", "Words.x10")
        self.assertIn("cannot find the name `Words`", self.call("git", "commit", "-m", "Delete", status=1))

    def test_steps_of_the_action(self) -> None:
        repository, added = self.repository(), self.home / "path"
        steps = yaml.safe_load((ROOT / "action.yml").read_text())["runs"]["steps"]
        install, check = (["bash", "-e", "-o", "pipefail", "-c", step["run"]] for step in steps)
        self.env |= {"GITHUB_ACTION_PATH": str(repository), "GITHUB_PATH": str(added), "ARGS": "--format github"}
        self.env |= {"XTEN_REPOSITORY": str(repository), "XTEN_RELEASE_URL": "", "XTEN_SHA256": "0" * 64}
        self.assertIn("has the checksum", self.call(*install, status=2))
        self.env["XTEN_SHA256"] = ""
        self.call(*install)
        self.env["PATH"] = f"{added.read_text().strip()}{os.pathsep}{self.env['PATH']}"
        self.call(*check)
        (self.project / "Words.x10").unlink()
        self.assertIn("::error file=Main.x10,line=1", self.call(*check, status=1))

    def test_workflows_are_valid(self) -> None:
        """Those of the manual too, with the action of this checkout, whose inputs actionlint then checks."""
        workflows = self.project / ".github/workflows"
        shutil.copytree(ROOT / ".github/workflows", workflows)
        shutil.copy(ROOT / "action.yml", self.project)
        examples = re.findall(r"```yaml\n(name: .*?)```", (ROOT / "docs/ci.md").read_text(), re.DOTALL)
        self.assertEqual(len(examples), 2)
        for index, example in enumerate(examples):
            (workflows / f"manual-{index}.yml").write_text(re.sub(r"OWNER/xten@\S+", "./", example))
        self.call("git", "init")
        self.call("actionlint")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    Release.files = Path(sys.argv.pop(1)).resolve()
    unittest.main()
