# Saves a release's interface: the arguments of its exports and methods, and the
# results of some calls. Run it once, with that release installed, and never
# replace a file that it made.

library(sirpars)

# Intervals and forecasts may become more accurate, so only their shape is held.
exact <- alist(
  coef(fit_sir(korea$count, fixed = c(infectious_period = 5))),
  coef(fit_sir(wave, model = "seir", fixed = c(latent_period = 2))),
  coef(fit_sir(wave, family = "gaussian", discrete = TRUE)),
  coef(fit_sir(wave, changes = 30, fixed = c(gamma = 0.2))),
  coef(fit_sir(paper_data("school")$count, "prevalence", "sir", "gaussian")),
  coef(pars_harris(wave)), c(logLik(fit)), fitted(fit), residuals(fit),
  augment(fit), predict(fit, "reproduction"), confint(fit, method = "wald"),
  coef(pars_senel(cumsum(wave)[1:40])), coef(pars_vanwyk(wave, 1e5)),
  coef(pars_schmitt(path$I)),
  unlist(pars(path$S / 1e5, path$I / 1e5, path$R / 1e5)),
  estimate_susceptibles(diff(path$I), 0.4, 0.2, 1e5, path$S[1], path$I[1]),
  rolling_estimates(paper_data("usa"), pars, step = 20)$estbeta,
  simulate_sir(0.4, 0.2, 1e5, 5e-4, 20), paper_data("bombay"),
  as.data.frame(as_cases(cumsum(wave), type = "cumulative")),
  as.data.frame(as_cases(korea[1:28, c("time", "count")])),
  coef(own), fitted(own), c(logLik(own)), predict(own, "H"), coef(shared),
  coef(fit_sir(wave, priors = list(infectious_period = c(4, 6)))),
  coef(fit_sir(wave, generation_time = lag, delay = lag)),
  coef(fit_sir(wave, fixed = c(gamma = 0.2), imported = rep(1, 80))),
  coef(fit_sir(wave, fixed = c(gamma = 0.2), complete = c(0.99, 0.9))),
  coef(fit_sir(stepped, fixed = c(gamma = 0.2), changes = "auto")),
  tidy(fit_sir(wave, census = 4e5, immune = 0.2, fixed = c(gamma = 0.2)))[1:2],
  tidy(pars_harris(wave))[1:5], tidy(pars_senel(cumsum(wave)[1:40]))[1:2],
  summary(fit)$outcomes[1:2], predict(fit, "growth_rate"),
  simulate_sir(0.4, N = 1e5, days = 20, generation_time = lag, delay = lag)
)
shaped <- alist(
  fit, tidy(fit), glance(fit), diagnose(fit), summary(fit), confint(fit),
  vcov(fit), profile(fit), simulate(fit, 2, seed = 1),
  predict(fit, interval = "prediction", horizon = 2),
  fits, tidy(fits), glance(fits), confint(fits), diagnose(fits),
  forecast_cases(wave, 2, period = 7), backtest(wave, 1, period = 7),
  summary(backtest(wave, 1, period = 7)), tidy(pars_harris(wave)),
  own, tidy(own), glance(own), diagnose(own), summary(own), augment(own),
  summary(own)$series, predict(own), vcov(own), shared, glance(shared),
  smooth, tidy(smooth), glance(smooth), diagnose(smooth), summary(smooth),
  predict(smooth, "reproduction", "confidence"), forecast_cases(smooth, 2),
  pars_harris(wave), pars_senel(cumsum(wave)), ward
)
setup <- quote({
  korea <- paper_data("south_korea")
  path <- simulate_sir(0.4, 0.2, 1e5, 5e-4, 80)
  wave <- round(path$incidence[-1] * (1 + 0.05 * sin(7 * (1:80)^2)))
  fit <- fit_sir(wave, fixed = c(gamma = 0.2))
  two <- data.frame(time = 1:80, count = wave, group = rep(1:2, each = 80))
  fits <- fit_sir(two, by = "group")
  shared <- fit_sir(two, by = "group", shared = "gamma")
  lag <- c(mean = 5, sd = 2.5)
  smooth <- fit_sir(wave, changes = "smooth", generation_time = lag)
  stepped <- simulate_sir(c(0.4, 0.25), 0.2, 1e5, 5e-4, 80, changes = 20)
  stepped <- round(stepped$count[-1] * (1 + 0.05 * sin(7 * (1:80)^2)))
  ward <- compartment_model(
    "S -> I" = ~ beta * S * I / N, "I -> H" = ~ gamma * I, "H -> R" = ~ nu * H
  )
  beds <- simulate_sir(0.4, 0.2, 1e5, 5e-4, 80, ward, nu = 0.1)$H[-1]
  own <- fit_sir(
    list(cases = wave, beds = round(beds / 20)), model = ward,
    observe = c(cases = "S -> I", beds = "H")
  )
})

data <- new.env()
eval(setup, data)
run <- function(call) suppressMessages(eval(call, data))
shape <- function(x) list(class = class(x), names = colnames(x) %||% names(x))
`%||%` <- function(x, y) if (is.null(x)) y else x
methods <- getNamespaceInfo("sirpars", "S3methods")[, 3]
functions <- c(getNamespaceExports("sirpars"), unlist(methods))
saved <- list(
  exports = getNamespaceExports("sirpars"),
  arguments = lapply(mget(functions, asNamespace("sirpars"), inherits = TRUE),
                     function(f) vapply(formals(f), deparse1, "")),
  setup = setup, exact = exact, values = lapply(exact, run),
  shaped = shaped, shapes = lapply(lapply(shaped, run), shape)
)
name <- sprintf("interface-%s.rds", utils::packageVersion("sirpars"))
file <- file.path("tests", "testthat", "fixtures", name)
stopifnot(!file.exists(file))
saveRDS(saved, file, compress = "xz")
