template:
  bootstrap: 5

reference:
  - title: Data
    contents:
      - read_cases
      - as_cases
      - reporting_faults
      - unfinished_reports
      - autoplot.sir_cases
      - paper_data
  - title: Fits
    contents:
      - fit_sir
      - fit_rt
      - smooth_fits
      - distributions
      - diagnose
      - summary.sir_fit
      - confint.sir_fit
      - predict.sir_fit
      - profile.sir_fit
      - plot.sir_fit
      - fit-methods
      - sir_fits
  - title: Your own model
    contents: [compartment_model, specification, fit-draws]
  - title: Forecasts
    contents: [forecast_cases, nowcast_cases, backtest, autoplot.sir_forecast, as.data.frame.sir_forecast]
  - title: The papers' estimators
    contents:
      - pars
      - predict.sir_pars
      - pars_harris
      - criterion_grid
      - pars_senel
      - senel_stability
      - senel_clusters
      - pars_vanwyk
      - pars_schmitt
      - estimate_susceptibles
      - estimate-methods
  - title: Windows and simulation
    contents: [rolling_estimates, ensemble_estimates, simulate_sir, add_noise]

articles:
  - title: Manual
    navbar: ~
    contents: [sirpars, reproduction, trust, forecasts, nowcasts, models, methods, rt-methods]
  - title: The five papers
    navbar: The five papers
    contents:
      - harris
      - senel
      - susyanto-arcede
      - vanwyk-least-squares
      - vanwyk-susceptibles
