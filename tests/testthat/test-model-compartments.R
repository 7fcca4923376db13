roles <- function(model) {
  stats::setNames(model$parameters$role, model$parameters$name)
}

test_that("infection, stages and time 0 are read from the formulas", {
  model <- compartment_model(
    "S -> E" = ~ beta * S * (I + k * A) / (S + E + I + A + R),
    "E->I" = ~ p * sigma * E, "E -> A" = ~ (1 - p) * sigma * E,
    "I -> H" = ~ gamma * I * (1 - H / beds), "A -> R" = ~ A / days,
    "H -> R" = ~ nu * H, "R -> S" = ~ omega * R, "-> S" = ~ mu * (S + I + R)
  )
  expect_equal(model$flows[model$infects], "S -> E")
  expect_equal(model$infected, c("E", "I", "A"))
  expect_equal(
    model$stages, list(infectious = c("I", "A"), latent = "E", immune = "R")
  )
  expect_equal(
    unname(roles(model)[c("beta", "k", "p", "sigma", "days", "omega")]),
    c("transmission", "factor", "share", "rate", "duration", "slow_rate")
  )
  expect_equal(
    model$aliases, c(latent_period = "sigma", immune_period = "omega")
  )
  expect_match(
    printed(model), "dH/dt = gamma * I * (1 - H/beds) - nu * H", fixed = TRUE
  )
  expect_match(printed(model), "I = i0 * N", fixed = TRUE)
})

test_that("phases, times and coefficients may be negative", {
  model <- sir_with(list("S -> I" = ~ beta * exp(k * x) * S * I / N *
                           (1 + a * cos(2 * pi * (t - peak) / 365)) *
                           plogis((t - start) / 3)),
                    covariates = data.frame(time = 0, x = 1))
  expect_equal(
    unname(roles(model)[c("k", "a", "peak", "start")]),
    c("coefficient", "share", "phase", "time")
  )
  expect_equal(max(model$parameters$cycle), 365)
})

test_that("shedding into water is infection, and `infectious` overrules", {
  flows <- list(
    "S -> I" = ~ beta * S * W / N, "I -> R" = ~ gamma * I, "-> W" = ~ xi * I,
    "W ->" = ~ decay * W
  )
  expect_equal(compartment_model(flows)$infected, c("I", "W"))
  expect_false(any(compartment_model(flows, infectious = character())$infects))
})

test_that("a formula is never run", {
  marker <- withr::local_tempfile()
  rate <- stats::as.formula(bquote(~ file.create(.(marker)) * I))
  expect_error(
    sir_with(list("I -> R" = rate)), "file.create",
    class = "sirpars_error_model"
  )
  expect_false(file.exists(marker))
  # Nor does it see the caller's functions or values.
  exp <- function(x) stop("called")
  gamma <- 99
  model <- sir_with(list("I -> R" = ~ exp(0) * gamma * I))
  expect_equal(
    simulate_sir(0.4, 0.2, model = model)$I, simulate_sir(0.4, 0.2)$I,
    tolerance = 1e-5
  )
})

test_that("a bad model is refused, by name", {
  refused <- function(code, text) {
    expect_error(code, text, class = "sirpars_error", fixed = TRUE)
  }
  refused(compartment_model(), "needs a name")
  refused(compartment_model("S to I" = ~ a * S), "S to I")
  refused(compartment_model("S -> S" = ~ a * S), "S -> S")
  refused(compartment_model("S -> I" = ~ a * S, "S->I" = ~ b * S), "twice")
  refused(compartment_model("S -> N" = ~ a * S), "cannot be called")
  refused(compartment_model("S -> I" = "beta * S"), "one-sided")
  refused(sir_with(list("S -> I" = ~ beta * S * J / N)), "`J`")
  refused(sir_with(list("R -> S" = ~ omega * Rec)), "`Rec`")
  refused(sir_with(list("I -> R" = ~ gamma * (I + E))), "`E`")
  refused(sir_with(list("I -> R" = ~ tanh(I))), "tanh")
  refused(sir_with(list("I -> R" = ~ stats::exp(I))), "stats::exp")
  refused(sir_with(list("I -> R" = ~ log(I, 2))), "wrong arguments")
  refused(sir_with(list("I -> R" = ~ I * "a")), "plain names")
  refused(sir_with(list("I -> R" = ~ I * ifelse(t > start, 1, 2))), "start")
  refused(sir_with(initial = list(Q = 1)), "Q")
  refused(sir_with(initial = list(R = ~ 2 * I)), "time 0")
  refused(sir_with(ranges = list(delta = c(0, 1))), "delta")
  refused(sir_with(ranges = list(beta = c(2, 1))), "smaller first")
  refused(sir_with(covariates = data.frame(x = 1)), "`time`")
  refused(sir_with(covariates = data.frame(time = 1, x = NA_real_)), "missing")
  refused(sir_with(covariates = data.frame(time = 1, x = 1:2)), "repeated")
  refused(
    sir_with(list("Sv -> Iv" = ~ a * Sv * I, "S -> I" = ~ b * S * Iv)), "Sv"
  )
  deep <- Reduce(function(x, k) call("(", x), 1:500, quote(I))
  refused(
    sir_with(list("I -> R" = stats::as.formula(call("~", deep)))), "deeply"
  )
  chain <- stats::setNames(rep(list(1), 260), paste0("x", 1:260, "->x", 2:261))
  refused(compartment_model(chain), "limit is 250")
})

test_that("the diagram shows each compartment and each flow", {
  model <- sir_with(
    list("R -> S" = ~ w * R, "-> S" = ~ mu * N, "I ->" = ~ mu * I)
  )
  layers <- ggplot2::ggplot_build(ggplot2::autoplot(model))$data
  expect_length(unique(layers[[1]]$group), 5)
  expect_equal(layers[[3]]$label, c("S", "I", "R"))
  expect_true(all(c("gamma I", "mu N") %in% layers[[4]]$label))
})
