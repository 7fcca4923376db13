# Running the core on plans: one, or many on threads or a future's workers.

#' A plan: a problem, what to do with it, and how to present the result
#' @param problem List from `new_problem()`.
#' @param about List: elements that the fit keeps as they are.
#' @param weekday Logical: estimate weekday effects? `NA` if the data show them.
#' @param most_changes Integer: how many changes in transmission to look for.
#' @param level Number: the level of the assessment, or 0 to leave it for later.
#' @param guesses List of parameter vectors to try beside the core's own starts.
#' @param finish Function that turns the fit into the caller's result.
#' @return A list. `solve(tasks, threads)` gives the core's results, and
#'   `build(problem, result, about)` makes a fit of one.
#' @noRd
new_plan <- function(problem, about, weekday = FALSE, most_changes = 0L,
                     level = 0, guesses = list(), finish = identity) {
  list(
    task = list(
      problem = problem, weekday = weekday, most_changes = most_changes,
      level = level, guesses = guesses
    ),
    about = about, finish = finish, solve = cpp_fit, build = new_fit
  )
}

#' The task of fitting a variant of a fit's problem, near its own optimum
#' @param fit A fit.
#' @inheritParams new_plan
#' @noRd
refit_task <- function(fit, problem) {
  new_plan(problem, NULL, has_weekday(fit), guesses = list(fit$theta))$task
}

#' The plan of a fit that another engine has made already
#' @param fit A fit.
#' @noRd
finished_plan <- function(fit) {
  list(
    task = list(fit = fit), finish = identity,
    solve = function(tasks, threads) tasks,
    build = function(problem, result, about) result$fit
  )
}

#' Run one plan
#' @param plan List from `new_plan()`.
#' @noRd
run_plan <- function(plan) {
  finish_plan(plan, plan$solve(list(plan$task), 1L)[[1]])
}

#' The caller's result, from the core's
#' @inheritParams run_plan
#' @param result List from `cpp_fit()`, or `NULL` if it found no curve.
#' @noRd
finish_plan <- function(plan, result) {
  if (is.null(result)) {
    sir_abort("no_fit", c(
      "No possible epidemic curve comes near these data.",
      i = "Check any fixed values, and that the counts are of a usual size."
    ))
  }
  plan$finish(plan$build(plan$task$problem, result, plan$about))
}

#' Run the plans among some outcomes, and put their results in their place
#' @param outcomes List from `capture_outcome()`, whose results are plans.
#' @param threads Integer, or `NULL` for the default.
#' @noRd
run_outcomes <- function(outcomes, threads) {
  planned <- which(vapply(outcomes, function(x) is.na(x$error), NA))
  plans <- lapply(outcomes[planned], `[[`, "result")
  results <- run_tasks(lapply(plans, `[[`, "task"), threads, plans[[1]]$solve)
  outcomes[planned] <- Map(function(outcome, plan, result) {
    finished <- capture_outcome(finish_plan(plan, result))
    if (!is.na(outcome$warning)) finished$warning <- outcome$warning
    finished
  }, outcomes[planned], plans, results)
  repaired <- sum(vapply(plans, function(x) !is.null(x$about$repairs), NA))
  announce_repaired_fits(repaired, length(outcomes))
  outcomes
}

#' The core's results for many tasks, with a progress bar
#' @param tasks List: the `task` of each plan.
#' @inheritParams run_outcomes
#' @param solve Function: the plans' `solve`.
#' @noRd
run_tasks <- function(tasks, threads, solve = cpp_fit) {
  workers <- future_workers()
  # Worker processes already fill the cores, unless the user says otherwise.
  threads <- check_threads(threads %||% if (workers > 0) 1L)
  size <- 128 * threads * max(4 * workers, 1)
  results <- vector("list", length(tasks))
  bar <- cli::cli_progress_bar("Fitting", total = length(tasks))
  # cli's own clean-up fails on an interrupt if the bar has not been drawn yet.
  on.exit(cli::cli_progress_done(bar), add = TRUE, after = FALSE)
  for (rows in split(seq_along(tasks), ceiling(seq_along(tasks) / size))) {
    results[rows] <- if (workers > 0) {
      run_on_workers(tasks[rows], threads, workers, solve)
    } else {
      solve(tasks[rows], threads)
    }
    cli::cli_progress_update(length(rows))
  }
  results
}

#' The number of workers in the user's future plan; 0 if there is no such plan
#' @noRd
future_workers <- function() {
  if (!isNamespaceLoaded("future") || inherits(future::plan(), "sequential")) {
    return(0)
  }
  rlang::check_installed("future.apply", "to send fits to a future plan.")
  min(future::nbrOfWorkers(), 256)
}

#' Send tasks to the workers, in one chunk for each
#' @inheritParams run_tasks
#' @param workers Integer: how many there are.
#' @noRd
run_on_workers <- function(tasks, threads, workers, solve) {
  # Dealing the tasks out in turn evens the load when like groups are adjacent.
  worker <- seq_along(tasks) %% workers
  unsplit(future.apply::future_lapply(
    split(tasks, worker), solve, threads = threads,
    future.globals = FALSE, future.packages = "sirpars", future.seed = NULL
  ), worker)
}

#' An estimator that stops at its plan, or `NULL` if it does not use the core
#' @param estimator Function.
#' @noRd
as_planner <- function(estimator) {
  planners <- c(
    fit_sir = "plan_one_sir", pars_harris = "plan_harris",
    pars_senel = "plan_senel"
  )
  for (name in names(planners)) {
    if (identical(estimator, get(name))) {
      planner <- as.name(planners[[name]])
      body(estimator) <- bquote(.(planner)(environment(), ...))
      return(estimator)
    }
  }
}
