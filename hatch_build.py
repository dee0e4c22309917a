"""The build step that compiles stdq's C files. stdq/native/compiling.py does the work."""

from functools import cached_property
from pathlib import Path
from runpy import run_path
from types import SimpleNamespace

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

compiling = SimpleNamespace(**run_path(str(Path(__file__).parent / "stdq" / "native" / "compiling.py")))


class Compile(BuildHookInterface):
    @cached_property
    def compiler(self):
        return compiling.system_compiler()

    def dependencies(self):
        return [] if self.compiler else ["ziglang>=0.13"]

    def initialize(self, version, build_data):
        compiling.build(self.compiler or compiling.zig())
        build_data.update(pure_python=False, tag=f"py3-none-{compiling.target().tag}")
        build_data["artifacts"].append(f"/{compiling.LIBRARY.relative_to(self.root).as_posix()}")
