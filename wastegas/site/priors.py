"""What is expected of a site before any gas is measured, from its climate and its waste."""

from dataclasses import dataclass

from schemas.settings.site import parse_dotted
from schemas.settings.site_models import IpccFod
from schemas.settings.site_prediction import Prediction
from schemas.vocabulary.regions import Zone
from schemas.words import say
from wastegas.landfill.decay import CH4_PER_CARBON


@dataclass(frozen=True)
class Priors:
    k: float
    l0: float
    zone: Zone | None
    remark: str


def priors_of(p: Prediction, file_zone: Zone | None) -> Priors:
    """A value that is set comes first, then the IPCC's for the zone and composition, then the default."""
    zone, k, l0 = p.zone or file_zone, p.k, p.l0
    k_from, l0_from = say("predict.prior.no_climate"), say("predict.prior.no_composition")
    if zone or p.composition:
        known = {"zone": zone, "composition": p.composition}
        pools = parse_dotted(IpccFod, {key: it for key, it in known.items() if it}, "predict").pools()
        if carbon_t := sum(carbon for carbon, _ in pools):
            # Weighted so that fresh waste gives gas as fast as its fractions do together.
            k, k_from = (
                sum(carbon * rate for carbon, rate in pools) / carbon_t,
                say("predict.prior.of_zone", zone=zone),
            )
        if p.composition:
            l0 = carbon_t * p.ch4_share * CH4_PER_CARBON * 1000 / p.ch4_kg_per_m3
            l0_from = say("predict.prior.of_composition")
    if "k" in p.model_fields_set:
        k, k_from = p.k, say("predict.prior.as_set")
    if "l0" in p.model_fields_set:
        l0, l0_from = p.l0, say("predict.prior.as_set")
    return Priors(k, l0, zone, say("predict.priors", k=k, k_from=k_from, l0=l0, l0_from=l0_from))
