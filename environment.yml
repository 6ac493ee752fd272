# conda env create -f environment.yml && conda activate mmdcop && uv run snakemake --cores all
# Conda supplies Python and uv. `uv run` installs the rest, at the versions in uv.lock.
name: mmdcop
channels: [conda-forge, nodefaults]
dependencies:
  - python>=3.11
  - uv
