"""From maternal to congenital cases: the study of Valentim et al. (2022), forecasts and SINAN records."""
