"""The source of the methods that give nothing but emissions for the inventory."""

from schemas.vocabulary.categories import GASES
from wastegas.methods.declaration import Source

CO2_PER_CARBON = 44 / 12
N2O_PER_NITROGEN = 44 / 28

SECTOR = Source("sector", (), lambda _own, _energy, _settings: {}, tuple(GASES.values()))
