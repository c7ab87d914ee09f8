"""One landfill: methane per tonne, gas year by year, parameters fitted to measurements, and a prediction."""

from wastegas.site.fitting import fit
from wastegas.site.forecasting import forecast, model_parameters
from wastegas.site.plots import chart
from wastegas.site.prediction import predict
from wastegas.site.yields import estimate_yield

__all__ = ["chart", "estimate_yield", "fit", "forecast", "model_parameters", "predict"]
