# conda env create -f environment.yml
# The dependencies are those of pyproject.toml, at the versions of constraints.txt.
name: reliab
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - -c constraints.txt
      - -e .
