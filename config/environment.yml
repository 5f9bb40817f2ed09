# All that mlpr needs to build, test and plot, for a user without root:
#   micromamba create -f config/environment.yml && micromamba activate mlpr
name: mlpr
channels:
  - conda-forge
  - nodefaults
dependencies:
  - c-compiler
  - cmake
  - make
  - pkg-config
  - openmpi
  - petsc=*=real*
  - jansson
  - libiconv
  # Optional: compressed files, faster gzip, MATLAB files, and names beyond ASCII.
  - libarchive
  - zlib
  - isa-l
  - libmatio
  - libutf8proc
  # Optional: the Fortran module.
  - fortran-compiler
  # The Python package.
  - python
  - pip
  - petsc4py
  # Tests and plots.
  - cxx-compiler
  - binutils
  - cmocka
  - git
  - zstd
  - slepc=*=real*
  - scipy
  - networkx
  - pandas
  - matplotlib-base
