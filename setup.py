"""Builds every deap_kpareto/_kernels/*.pyx, and the package page. All else is in pyproject.toml.

If the kernels do not compile, the install goes on without them, unless KPARETO_REQUIRE_COMPILED=1.
"""

import os
import re
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

KERNELS = Path("deap_kpareto/_kernels")
REQUIRED = os.environ.get("KPARETO_REQUIRE_COMPILED", "") not in ("", "0")
DIRECTIVES = {"language_level": 3, "boundscheck": False, "wraparound": False, "cdivision": True}
# A fused multiply-add rounds once where NumPy rounds twice, and the backends must agree.
MSVC_FLAGS = ["/fp:precise"]
GCC_FLAGS = ["-O3", "-ffp-contract=off", "-fno-fast-math", "-fno-trapping-math"]
# Python's default flags ask for debug information, which takes over a quarter of GCC's time.
if "CFLAGS" not in os.environ:
    GCC_FLAGS.append("-g0")


class BuildKernels(build_ext):
    """Runs Cython only when building, so that no generated C gets into the source archive."""

    def build_extensions(self) -> None:
        is_msvc = self.compiler.compiler_type == "msvc"
        for extension in self.extensions:
            (translated,) = cythonize(
                [extension], build_dir="build", compiler_directives=DIRECTIVES, force=self.force
            )
            extension.sources = translated.sources
            extension.extra_compile_args = MSVC_FLAGS if is_msvc else GCC_FLAGS
        # One compiler per core. MSVC is set up by its first use, which threads must not share.
        if self.parallel is None and not is_msvc:
            self.parallel = True
        super().build_extensions()


def package_page(readme: str) -> str:
    """The README without its relative links and pictures, which a package index cannot show."""

    def in_words(match: re.Match[str]) -> str:
        if not match["path"]:
            return match[0]
        if match["picture"]:
            return f"*Figure in the repository, at `{match['path']}`: {match['text']}.*"
        return f"{match['text']} (`{match['path']}`)"

    code = r"^```.*?^```|`[^`\n]+`"
    link = r"(?P<picture>!?)\[(?P<text>[^\]]*)\]\((?P<path>[^)#:]+)(#[^)]*)?\)"
    return re.sub(f"{code}|{link}", in_words, readme, flags=re.M | re.S)


setup(
    long_description=package_page(Path("README.md").read_text("utf-8")),
    long_description_content_type="text/markdown",
    cmdclass={"build_ext": BuildKernels},
    ext_modules=[
        Extension(
            f"deap_kpareto._kernels.{source.stem}",
            [source.as_posix()],
            include_dirs=[KERNELS.as_posix(), numpy.get_include()],
            define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")],
            depends=[header.as_posix() for header in sorted(KERNELS.glob("*.h"))],
            optional=not REQUIRED,
        )
        for source in sorted(KERNELS.glob("*.pyx"))
    ],
)
