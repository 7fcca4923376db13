# Published analyses, each as one call. Their intervals take the likelihood as
# exactly right, and so are compared with the plain profile.

estimates <- function(fit) {
  table <- tidy(fit)
  stats::setNames(table$estimate, table$term)
}

published <- function(file) utils::read.csv(data_file(file))

ebola_model <- function(infection) {
  compartment_model(
    "S -> E" = infection, "E -> I" = ~ sigma * E,
    "I -> R" = ~ (1 - f) * gamma * I, "I -> D" = ~ f * gamma * I,
    initial = list(E = 0, I = 1)
  )
}

test_that("Eyam's rates lie in the intervals of the stochastic likelihood", {
  plague <- compartment_model(
    "S -> I" = ~ beta * S * I, "I -> R" = ~ alpha * I,
    initial = list(S = 254, I = 7)
  )
  fit <- fit_sir(
    paper_data("eyam"), model = plague, observe = c(S = "S", I = "I")
  )
  expect_inside(
    coef(fit)[c("alpha", "beta")], rbind(c(2.72, 3.81), c(0.0165, 0.0233))
  )
  expect_named(coef(fit), c("beta", "alpha", "N"))
})

test_that("Philadelphia gives the estimates of Earn, Park and Bolker", {
  influenza <- compartment_model(
    "S -> I" = ~ beta * S * I, "I -> R" = ~ gamma * I,
    initial = list(S = ~ S0, I = ~ I0)
  )
  fit <- quiet_fit(
    published("philadelphia-1918.csv"), "removals", influenza,
    from = "1918-09-11", to = "1918-11-17"
  )
  expect_close(estimates(fit)[c("R0", "S0", "I0")], c(2.21, 15300, 3.05), 0.03)
  expect_close(glance(fit)$size, 157, 0.03)
  expect_close(confint(fit, "R0", method = "profile"), c(2.02, 2.40), 0.03)
})

test_that("Guinea's running totals give Althaus's R0", {
  fit <- quiet_fit(
    published("ebola-guinea.csv"), "prevalence",
    ebola_model(~ beta * exp(-k * t) * S * I / N), "poisson",
    fixed = c(N = 1e6, latent_period = 5.3, infectious_period = 5.61),
    observe = c(cases = "E -> I", deaths = "D"), origin = "2013-12-02"
  )
  expect_close(estimates(fit)[["R0"]], 1.51, 0.005)
  expect_close(confint(fit, "R0", method = "profile"), c(1.50, 1.52), 0.005)
  expect_match(printed(fit), "2013-12-02")
})

test_that("Nigeria's daily counts give the R0 of Althaus and others", {
  fit <- quiet_fit(
    published("ebola-nigeria.csv"), family = "poisson",
    model = ebola_model(~ beta * exp(-k * max(t - 3, 0)) * S * I / N),
    fixed = c(N = 1e6, latent_period = 9.31, infectious_period = 7.41),
    observe = c(Cases = "E -> I", Deaths = "I -> D")
  )
  expect_close(estimates(fit)[["R0"]], 9, 0.01)
  expect_close(confint(fit, "R0", method = "profile"), c(5.2, 15.6), 0.1)
})

test_that("one survey shows that Switzerland reported about 3%", {
  swiss <- published("swiss-2020.csv")
  swiss$positive <- ifelse(swiss$date == "2020-05-05", 83, NA)
  # 13 March is day 43. The survey finds everyone who has been infectious.
  lockdown <- compartment_model(
    "S -> E" = ~ beta * (eta + (1 - eta) / (1 + exp(xi * (t - 43 - nu)))) *
      S * I / N,
    "E -> I" = ~ a * E, "I -> R" = ~ gamma * I,
    initial = list(E = ~ e0, I = ~ i0)
  )
  fit <- quiet_fit(
    swiss, model = lockdown, fixed = c(N = 8.57e6), tests = 775,
    observe = c(report_dt = "p * (E -> I)", positive = "I + R"),
    family = c(positive = "binomial"), intervals = FALSE,
    # The paper's own.
    priors = list(
      beta = ~ normal(2, 1), gamma = ~ normal(0.4, 0.5), a = ~ normal(0.4, 0.5),
      i0 = ~ normal(0, 10), e0 = ~ normal(0, 10), p = ~ beta(1, 2),
      eta = ~ beta(2.5, 4), nu = ~ exponential(1 / 5), xi = ~ uniform(0.5, 1.5)
    )
  )
  expect_equal(round(100 * coef(fit)[["p"]]), 3)
  expect_inside(
    fitted(fit, series = "positive") / 775,
    rbind(stats::binom.test(83, 775)$conf.int)
  )
})
