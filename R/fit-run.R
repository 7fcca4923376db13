# Running the core on plans: one, or many on threads or a future's workers.

#' A plan: a task for the core, and how to present its result
#' @param task List, which `solve` reads.
#' @param solve Function of a list of tasks and of `threads`, which gives a
#'   result for each task, or `NULL` where no curve was found.
#' @param build Function of the task's `problem`, the result and `about`, which
#'   gives a fit or a further plan.
#' @param about List: what the fit keeps beside the result.
#' @param finish Function that turns the fit into the caller's result.
#' @param joint Logical: must all the tasks be solved in one call?
#' @noRd
new_plan <- function(task, solve, build, about, finish = identity,
                     joint = FALSE) {
  list(
    task = task, solve = solve, build = build, about = about, finish = finish,
    joint = joint
  )
}

#' Is a result a further plan, and not yet a fit?
#' @param result A fit, a plan or `NULL`.
#' @noRd
is_plan <- function(result) {
  !is.object(result) && !is.null(result[["solve"]])
}

#' Run one plan
#' @param plan List from `new_plan()`.
#' @noRd
run_plan <- function(plan) {
  result <- finish_plan(plan, plan$solve(list(plan$task), 1L)[[1]])
  if (is_plan(result)) run_plan(result) else result
}

#' The caller's result, from the core's
#' @inheritParams run_plan
#' @param result List from the plan's `solve`, or `NULL`.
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
  repeat {
    planned <- which(vapply(outcomes, function(x) is_plan(x$result), NA))
    if (length(planned) == 0) break
    outcomes[planned] <- run_planned(outcomes[planned], threads)
  }
  repaired <- vapply(outcomes, function(x) is_repaired(x$result), NA)
  announce_repaired_fits(sum(repaired), length(outcomes))
  outcomes
}

#' One round of `run_outcomes()`, on outcomes that are all plans of one kind
#' @inheritParams run_outcomes
#' @noRd
run_planned <- function(outcomes, threads) {
  first <- outcomes[[1]]$result
  tasks <- lapply(outcomes, function(outcome) outcome$result$task)
  results <- if (isTRUE(first$joint)) {
    first$solve(tasks, check_threads(threads))
  } else {
    run_tasks(tasks, threads, first$solve)
  }
  Map(function(outcome, result) {
    finished <- capture_outcome(finish_plan(outcome$result, result))
    if (!is.na(outcome$warning)) finished$warning <- outcome$warning
    finished
  }, outcomes, results)
}

#' The core's results for many tasks, with a progress bar
#' @param tasks List: the `task` of each plan.
#' @inheritParams run_outcomes
#' @param solve Function: the plans' `solve`.
#' @noRd
run_tasks <- function(tasks, threads, solve) {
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
    fit_sir = "plan_one_sir", fit_rt = "plan_one_smooth",
    pars_harris = "plan_harris", pars_senel = "plan_senel"
  )
  for (name in names(planners)) {
    if (identical(estimator, get(name))) {
      planner <- as.name(planners[[name]])
      body(estimator) <- bquote(.(planner)(environment(), ...))
      return(estimator)
    }
  }
}
