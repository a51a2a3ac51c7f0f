"""The statistics that the questions share: filters, regression, calibration and learning."""
