# For conda and Binder. The dependencies are those of pyproject.toml.
name: invrepro
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --editable .
