by_age <- bench_script("flows-strata-design.R")

age_flows <- list("S -> I" = ~ q * S * contacts(I), "I -> R" = ~ gamma * I)
age_sizes <- c(child = 30000, adult = 70000)
age_contacts <- rbind(c(12, 4), c(1.7, 7))

two_ages <- function(..., flows = list(), strata = age_sizes,
                     contacts = age_contacts) {
  compartment_model(
    utils::modifyList(age_flows, flows), strata = strata, contacts = contacts,
    ...
  )
}

age_counts <- function() utils::read.csv(test_path("fixtures", "two-ages.csv"))

test_that("sixteen strata agree with deSolve, and R0 with an eigenvalue", {
  skip_if_not_installed("deSolve")
  withr::local_seed(1)
  ages <- by_age$random_ages(16, latent = TRUE, by_stratum = "q")
  truth <- by_age$draw_truth(ages, 0.4)
  path <- simulate_sir(
    days = 150, model = ages$model, q = truth$q, gamma = truth$gamma,
    sigma = truth$sigma, i0 = truth$i0
  )
  expected <- matrix(by_age$solve_ages(ages, truth, 150), 151)
  colnames(expected) <- paste0(
    rep(c("S", "E", "I", "R"), each = 16), "_", names(ages$sizes)
  )
  expect_same_path(as.matrix(path[colnames(expected)]), expected)
  expect_equal(path$count[-1], diff(rowSums(expected[, 33:64])))

  terms <- model_terms(ages$model, c(
    stats::setNames(truth$q, paste0("q_", names(ages$sizes))),
    unlist(truth[c("gamma", "sigma", "i0")]), N = 1, exposed_ratio = 0
  ))
  expect_equal(terms[["R0"]], by_age$direct_r0(ages, truth), tolerance = 1e-12)
  # Euler and Lotka's equation for SEIR.
  growth <- terms[["growth_rate"]]
  expect_equal(
    (1 + growth / truth$sigma) * (1 + growth / truth$gamma), terms[["R0"]],
    tolerance = 1e-12
  )
})

test_that("places that never meet have the R0 of the worst, and own periods", {
  model <- sir_with(
    strata = c(a = 100, b = 200, c = 300), by_stratum = c("beta", "gamma")
  )
  terms <- model_terms(model, c(
    beta_a = 0.2, beta_b = 0.6, beta_c = 0.9, gamma_a = 0.1, gamma_b = 0.2,
    gamma_c = 0.4, N = 600, i0 = 0.01
  ))
  expect_equal(terms, c(
    R0 = 3, growth_rate = 0.5, infectious_period_a = 10,
    infectious_period_b = 5, infectious_period_c = 2.5
  ))
})

test_that("two ages give q, whether as strata or written out", {
  fit <- quiet_fit(age_counts(), model = two_ages(), observe = c(
    child = "rho * (S_child -> I_child)", adult = "rho * (S_adult -> I_adult)"
  ))
  expect_named(coef(fit), c("q", "gamma", "N", "i0", "rho"))
  expect_close(coef(fit)[c("q", "gamma", "rho")], c(0.04, 0.25, 1), 0.05)
  expect_equal(use_all_methods(fit, "q")$update, coef(fit))

  written <- compartment_model(
    "S1 -> I1" = ~ q * S1 * (12 * I1 / 30000 + 4 * I2 / 70000),
    "S2 -> I2" = ~ q * S2 * (1.7 * I1 / 30000 + 7 * I2 / 70000),
    "I1 -> R1" = ~ gamma * I1, "I2 -> R2" = ~ gamma * I2,
    initial = list(S2 = 70000)
  )
  fit <- quiet_fit(
    age_counts(), model = written, fixed = c(N = 1e5, gamma = 0.25),
    observe = c(child = "S1 -> I1", adult = "S2 -> I2")
  )
  expect_inside(0.04, confint(fit, "q"))
  expect_close(coef(fit)[["q"]], 0.04, 0.01)
})

test_that("three strata are recovered with no starts", {
  skip_on_cran()
  skip_if_not_installed("deSolve")
  withr::local_seed(3)
  found <- vapply(rep(c(FALSE, TRUE), 3), by_age$recover_three, numeric(3))
  expect_true(all(found[c("reached", "within_tenth"), ] == 1))
})

test_that("a name without a stratum stands for all of them", {
  model <- two_ages(by_stratum = "gamma", ranges = list(gamma = c(0.1, 1)))
  data <- data.frame(time = 1:90, count = rowSums(age_counts()[-1]))
  fit <- function(...) quiet_fit(data, model = model, intervals = FALSE, ...)
  held <- fit(fixed = list(gamma = c(adult = 0.3, child = 0.2)))
  expect_equal(unname(coef(held)[c("gamma_child", "gamma_adult")]), c(0.2, 0.3))
  expect_equal(
    predict(held, "I")$estimate,
    predict(held, "I_child")$estimate + predict(held, "I_adult")$estimate
  )
  narrow <- fit(priors = list(gamma = c(0.2499, 0.2501)), observe = "S -> I")
  expect_close(coef(narrow)[c("q", "gamma_adult")], c(0.04, 0.25), 0.01)
})

test_that("one stratum can have flows and people of its own", {
  model <- two_ages(
    flows = list("S_adult -> V_adult" = ~ nu * S, "S_child -> S_adult" = 0),
    initial = list(I_child = 10, R = ~ 0.1 * N)
  )
  path <- simulate_sir(q = 0, gamma = 0.2, nu = 0.05, model = model, days = 9)
  expect_equal(
    unlist(path[1, c("S_child", "I_child", "I_adult", "R_adult")]),
    c(S_child = 26990, I_child = 10, I_adult = 0, R_adult = 7000)
  )
  expect_equal(path$V_adult, 63000 * (1 - exp(-0.05 * 0:9)))
  expect_match(printed(model), "-q * S * contacts(I)", fixed = TRUE)
  expect_equal(
    ggplot2::ggplot_build(ggplot2::autoplot(model))$data[[3]]$label,
    c("S", "I", "R")
  )
})

test_that("contacts go in as socialmixr gives them, or by name", {
  bands <- c("[0,18)", "18+")
  survey <- list(
    matrix = matrix(age_contacts, 2, dimnames = list(
      age.group = bands, contact.age.group = bands
    )),
    demography = data.frame(age.group = bands, population = unname(age_sizes))
  )
  whole <- two_ages(strata = NULL, contacts = survey)
  expect_equal(whole$infected, c("I_0_18", "I_18plus"))
  expect_equal(whole$code, two_ages()$code)
  expect_equal(two_ages(contacts = survey$matrix)$code, whole$code)
  reversed <- age_contacts[2:1, 2:1]
  dimnames(reversed) <- rep(list(c("adult", "child")), 2)
  expect_equal(two_ages(contacts = reversed)$code, whole$code)
})

test_that("bad strata and contacts are refused, with the cure", {
  refused <- function(code, text) {
    expect_error(code, text, class = "sirpars_error")
  }
  refused(two_ages(contacts = diag(3)), "2 by 2 matrix")
  refused(two_ages(contacts = 1:4), "2 by 2 matrix")
  refused(two_ages(contacts = age_contacts * NA), "missing")
  refused(two_ages(contacts = NULL), "need each other")
  refused(sir_with(strata = age_sizes, contacts = age_contacts), "each other")
  refused(two_ages(strata = NULL), "people in each stratum")
  refused(two_ages(strata = c(a = 1, a = 2)), "different name")
  refused(two_ages(by_stratum = "delta"), "delta")
  refused(sir_with(by_stratum = "beta"), "strata")
  refused(two_ages(flows = list("S -> I" = ~ q * S * contacts(I) / N)), "sizes")
  refused(two_ages(flows = list("S -> I" = ~ q * S * contacts(I / N))), "sizes")
  refused(two_ages(flows = list("S -> R_adult" = ~ v * S)), "both ends")
  refused(two_ages(flows = list("I -> R" = ~ gamma * I_elder)), "I_elder")
  refused(two_ages(flows = list("R -> S" = ~ w * Q_adult)), "Q_adult")
  refused(two_ages(initial = list(R = 1:3)), "one each")
  refused(two_ages(initial = list(R = 40000)), "N_child is 30,000")
  refused(
    fit_sir(wave_counts(), model = two_ages(), fixed = c(N = 5)), "strata hold"
  )
})
