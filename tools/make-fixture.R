# Saves objects as this version makes them, with their estimates, so that later
# versions can be tested on them. Run it once for each new format version, and
# never replace a file that an earlier release made.

library(sirpars)

set.seed(1)
wave <- function(...) {
  simulate_sir(..., gamma = 0.2, N = 1e5, i0 = 5e-4, days = 70)$count[-1]
}
weekday <- c(1.3, 1.2, 1.1, 1.1, 1, 0.7, 0.6)
table <- data.frame(
  time = as.Date("2021-03-01") + 0:69,
  count = c(
    wave(0.45, noise = "poisson", weekday = weekday),
    wave(c(0.45, 0.25), noise = "poisson", changes = 20)
  ),
  group = rep(c("north", "south"), each = 70)
)
table$count[30] <- -5
cases <- as_cases(table, "time", "count", "group")
north <- table[1:70, 1:2]
south <- table$count[71:140]

model <- compartment_model(
  "S -> I" = ~ beta * S * I / N, "I -> R" = ~ gamma * I
)
lags <- list(generation_time = c(mean = 5, sd = 3), delay = c(mean = 2, sd = 1))
versions <- as_cases(
  data.frame(day = c(1:3, 3), cases = c(10, 20, 15, 30), seen = c(4, 4, 4, 5)),
  "day", "cases", type = "incidence", as_of = "seen"
)

ages <- compartment_model(
  "S -> I" = ~ q * S * contacts(I), "I -> R" = ~ gamma * I,
  strata = c(child = 3e4, adult = 7e4), contacts = rbind(c(12, 4), c(1.7, 7))
)

fits <- list(
  strata = fit_sir(north, model = ages, fixed = c(gamma = 0.2)),
  renewal = do.call(fit_sir, c(list(north, complete = 0.9), lags)),
  smooth = do.call(fit_rt, c(list(south), lags)),
  flows = fit_sir(north, model = model, priors = list(gamma = c(0.1, 0.3))),
  sir = fit_sir(north),
  seir = fit_sir(north, model = "seir", fixed = c(latent_period = 1)),
  changes = fit_sir(south, changes = "auto", intervals = FALSE),
  harris = pars_harris(south),
  senel = pars_senel(cumsum(south), gamma = NULL)
)
saved <- list(
  cases = cases, fits = fits, groups = fit_sir(cases),
  model = model, versions = versions, tables = lapply(fits, tidy)
)
name <- sprintf("format-%d.rds", fits$sir$format_version)
file <- file.path("tests", "testthat", "fixtures", name)
stopifnot(!file.exists(file))
saveRDS(saved, file, compress = "xz")
