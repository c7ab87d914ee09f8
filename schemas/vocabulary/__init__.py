"""What regions, indicators, units and the IPCC's terms mean."""
