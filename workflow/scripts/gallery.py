from typing import TYPE_CHECKING

from mmdcop.plots.gallery import draw_gallery
from mmdcop.plots.labels import Labels
from mmdcop.plots.study import write_figure
from mmdcop.study.files import log_to

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
config = snakemake.params.config
scenarios = {name: config.outliers[name] for name in snakemake.params.scenarios}
write_figure(draw_gallery(scenarios, config.seed, Labels.of(config)), *snakemake.output)
