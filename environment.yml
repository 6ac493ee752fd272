# In the clone:  conda env create -f environment.yml && conda activate mmdcop && snakemake --cores 16
name: mmdcop
channels: [conda-forge]
dependencies:
  - python>=3.11,<3.14  # under 3.14, a dependency of Snakemake needs a C compiler
  - pip
  - uv
  - pip:
      - -e .[test]
