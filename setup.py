"""Compiles every .pyx file. Unlike a list in pyproject.toml, cythonize also tracks .pxd and .h files."""

import os
from glob import glob

from Cython.Build import cythonize
from setuptools import Extension, setup

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,
}

modules = [
    Extension(
        source.removesuffix(".pyx").replace(os.sep, "."),
        [source],
        include_dirs=["."],
        depends=glob("msgrep/*/*.h"),
        extra_compile_args=[] if "CFLAGS" in os.environ else ["-O3", "-g0"],
    )
    for source in sorted(glob("msgrep/**/*.pyx", recursive=True))
]

if __name__ == "__main__":  # cythonize's worker processes may import this file again.
    jobs = os.cpu_count() or 1
    setup(
        ext_modules=cythonize(
            modules, compiler_directives=DIRECTIVES, build_dir="build/cython", nthreads=jobs
        ),
        options={"build_ext": {"parallel": jobs}},
    )
