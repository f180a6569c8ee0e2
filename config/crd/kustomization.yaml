resources:
- bases/foresail.dev_forecastcheckpoints.yaml
- bases/foresail.dev_workloadforecasts.yaml
