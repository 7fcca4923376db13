#' What is observed, when time 0 is, and priors
#'
#' How `observe`, `origin` and `priors` set up a fit by [fit_sir()]. They mean
#' the same for a built-in model as for a [compartment_model()].
#'
#' @section What is observed:
#' `observe = c(cases = "S -> I", ward = "H")` names columns of the data, and
#' says what each counts. The data may also be a named list, with a series in
#' each element. Without `observe`, `type` chooses the flow into the infectious,
#' their number, or the flow out.
#'
#' | `observe` | Counts |
#' |---|---|
#' | `"S -> I"` | A flow, over the report's period |
#' | `"H"` | A compartment, at the period's end |
#' | `"H + ICU"`, `"S -> I + V -> I"` | A sum of either kind |
#' | `"rho * (S -> I)"`, `"0.8 * I"` | Those, times parameters or numbers |
#' | `"I_child"`, `"I"` | One stratum, or all of them |
#'
#' `type` says how the values are to be read:
#'
#' | Source | `"incidence"` | `"cumulative"` | `"prevalence"` |
#' |---|---|---|---|
#' | A flow | New counts | Totals, by increments | Totals, as levels |
#' | A compartment nobody leaves | Entries | Totals, by increments | Levels |
#' | Any other compartment | Refused | Refused | Levels |
#'
#' Totals that are fitted as levels are far from independent, so prefer
#' `"cumulative"` unless you are following a paper. With no `type`, a
#' compartment that nobody leaves is fitted by increments if its values never
#' fall. One `type` for several series passes over a compartment that people
#' leave, with a message.
#'
#' Each series has its own dispersion and weekday effects. `type` and `family`
#' take one value for all, or a vector named by series. `delay`, `complete` and
#' `tests` take a list named by series, and `imported` belongs to the first.
#' `fixed = c(size = 20)` holds every negative binomial's size, and `size_ward`
#' that of the series `ward`.
#'
#' @section Reporting shares:
#' A new name in `observe`, such as `rho`, is a parameter. It is positive, may
#' exceed 1, and can serve several series. It cannot be told from `N`, so fix
#' `N` or give it a prior.
#'
#' Without such a factor the first series sets the scale of `N`, and each later
#' one gets a ratio of its own, such as `share_ward`. That ratio is
#'
#' * left out if the population is given in people: by `strata`, by numbers in
#'   `initial` that set `N`, or by the levels at time 0;
#' * held at 1 if a free share in the model already does its work, as `f` does
#'   in `"I -> D" = ~ f * gamma * I` beside `(1 - f)`;
#' * added for any series, the first too, if `fixed`, `priors` or `shared` names
#'   it.
#'
#' With `family = "binomial"`, a count is the positives among its `tests`. The
#' chance of a positive is the source over `N`, or over its strata's sizes,
#' unless you divide it yourself. One survey is enough to anchor `rho`. A person
#' who was ever infected is in `"I + R"`, and not in `"R"` alone. Reporting
#' faults are not repaired in such a series.
#'
#' @section Time 0:
#' The initial state holds at the origin. The printed fit says when that is,
#' unless it is simply time 0 of a plain series.
#'
#' * By default it is the start of the first report's period, or one gap before
#'   the first level. If the levels' own times begin at 0, it is 0.
#' * A number is that time.
#' * A date is the start of that day. If only levels are observed it is the end,
#'   so that the level of that date is the initial state.
#' * `"estimate"` makes it the parameter `origin`.
#'
#' The origin cannot come after the first report. With dates, a formula's `t`
#' counts days from it. A first running total counts everything since the
#' origin, unless it is too large to have arisen since then.
#'
#' An estimated origin needs a known initial state: one infectious person and
#' nobody latent, unless `initial` or `fixed` says otherwise. Nothing moves
#' before it. It is in the data's own times, or with dates in days from the
#' start of the data, and so is `t`.
#'
#' Levels at time 0 that include the susceptible are a census: they give
#' whatever `initial` and `fixed` leave open, as the fixed parameters `S_0`,
#' `I_0` and so on. Any other level at time 0 is a report of the initial state,
#' with the usual noise. If its compartment would start empty, it gets a free
#' parameter such as `H_0`.
#'
#' @section Priors:
#' Any parameter can have a prior, and so can `R0`, `growth_rate` and the
#' periods. A pair such as `c(4, 6)` is the central 95% of a lognormal
#' distribution; of a logit-normal for a share, and of a normal for a parameter
#' that can be negative. A family is cut at the parameter's range:
#'
#' | Prior | Meaning |
#' |---|---|
#' | `~ normal(mean, sd)` | As in [dnorm()] |
#' | `~ lognormal(meanlog, sdlog)` | As in [dlnorm()] |
#' | `~ gamma(shape, rate)` | As in [dgamma()]; `scale` can replace `rate` |
#' | `~ exponential(rate)` | As in [dexp()] |
#' | `~ beta(shape1, shape2)` | As in [dbeta()] |
#' | `~ uniform(min, max)` | Bounds, which do not pull the estimate |
#'
#' A family can also be a string, `"gamma(2, 1)"`, or a list,
#' `list("gamma", 2, 1)`. The estimate is the posterior mode on the log scale
#' for a positive term, and on the logit scale for a share. Every interval
#' includes the priors' uncertainty, and [logLik()] leaves the priors out. For
#' draws, see [as_draws()][fit-draws].
#'
#' [diagnose()] says in `known_from` whether each term is known from the data,
#' the priors or both.
#'
#' @seealso [compartment_model()]; `vignette("models")`.
#' @examples
#' early <- c(12, 15, 22, 27, 41, 50, 66, 95, 118, 160, 214, 281)
#' fit_sir(early, "incidence",
#'         priors = list(infectious_period = ~ gamma(25, 5)))
#'
#' # When did the first boy fall ill?
#' fit_sir(paper_data("school")[1:2], "prevalence", fixed = c(N = 763),
#'         origin = "estimate")
#'
#' # Cases, of which a survey on day 40 shows the share
#' set.seed(1)
#' wave <- simulate_sir(0.4, 0.2, N = 1e5, days = 60, noise = "poisson",
#'                      observe = c(cases = "0.3 * (S -> I)"))[-1, ]
#' wave$positive <- ifelse(wave$time == 40, 330, NA)
#' fit_sir(wave[c("time", "cases", "positive")], fixed = c(N = 1e5),
#'         observe = c(cases = "rho * (S -> I)", positive = "I + R"),
#'         family = c(positive = "binomial"), tests = 500)
#' @name specification
NULL
