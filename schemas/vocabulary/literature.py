"""Short citations. docs/methods.md gives them in full."""

LANDFILL_GAS_STUDY = "Landfill-gas study of China, 2005–2009"
XU = "Xu, Jing, Liang and Zeng"
WEI = "Wei, Li, Wang and Gu 2009"
HUANG = "Huang, Peng and Yan 2006"
CHEN = "Chen, Chen, Tao and Wang"
IPCC_2006 = "IPCC 2006 Guidelines, vol. 5"
IPCC_2006_ENERGY = "IPCC 2006 Guidelines, vol. 2, ch. 1"
IPCC_2019 = "IPCC 2019 Refinement, vol. 5"
SECONDARY = "official figures as secondary sources quote them"
NBS = "National Bureau of Statistics of China"

# The IPCC's tables of uncertainty, for landfills and for wastewater.
TABLE_3_5 = f"{IPCC_2006}, table 3.5"
TABLE_6_7 = f"{IPCC_2006}, table 6.7"
