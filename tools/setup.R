# Installs the package and what it needs. The other scripts here source this
# file, and are run from the top of the repository.

# The suggested packages that tools/test.R installs. The others are slow to
# build, and serve a few tests of working with them, which skip without them.
quick_suggests <- c(
  "callr", "deSolve", "jsonlite", "numDeriv", "testthat", "withr"
)

#' The packages that some fields of DESCRIPTION name, with their least versions
#' @param fields Character vector, such as `"Imports"`.
required_versions <- function(fields) {
  entries <- unlist(strsplit(read.dcf("DESCRIPTION", fields), ","))
  entries <- trimws(entries[!is.na(entries)])
  versions <- ifelse(grepl(">=", entries), gsub(".*>=|[ )]", "", entries), "0")
  stats::setNames(paste0(versions, ".0"), sub("\\s*\\(.*", "", entries))
}

#' The names of the packages that are absent or too old
#' @param versions Named character vector from `required_versions()`.
lacking_packages <- function(versions) {
  Filter(function(name) {
    !nzchar(system.file(package = name)) ||
      utils::packageVersion(name) < versions[[name]]
  }, unique(names(versions)))
}

#' A library that can be written to: the first in use, or else the user's own
writable_library <- function() {
  if (file.access(.libPaths()[1], 2) != 0) {
    own <- strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1]
    dir.create(own, showWarnings = FALSE, recursive = TRUE)
    .libPaths(c(own, .libPaths()))
  }
  .libPaths()[1]
}

#' The user's repositories, with the first CRAN mirror if none was chosen
repositories <- function() {
  repos <- getOption("repos")
  first <- utils::getCRANmirrors(local.only = TRUE)$URL[1]
  replace(repos, repos == "@CRAN@", sub("/$", "", first))
}

#' Evaluate code, between a title and the time that it took
#' @param title String.
#' @param code An expression.
with_clock <- function(title, code) {
  message(title)
  start <- Sys.time()
  force(code)
  message("  done in ", format(round(Sys.time() - start, 1)))
}

#' How many compilers to run at once. Each can take a gigabyte of memory
build_jobs <- function() {
  getOption("Ncpus", min(max(parallel::detectCores(), 2, na.rm = TRUE), 4))
}

#' Evaluate code that builds packages, without debugging tables or warnings
#'
#' The tables take much of the compiler's time, and the warnings would bury an
#' error. A Makevars file that the environment names is left to decide.
#' @param code An expression.
with_quick_flags <- function(code) {
  if (nzchar(Sys.getenv("R_MAKEVARS_USER"))) {
    return(code)
  }
  languages <- c("C", "F", "FC", paste0("CXX", c("", 11, 14, 17, 20)))
  makevars <- tempfile("Makevars")
  own <- unlist(lapply(tools::makevars_user(), readLines, warn = FALSE))
  writeLines(c(own, paste0(languages, "FLAGS += -g0 -w")), makevars)
  Sys.setenv(R_MAKEVARS_USER = makevars)
  on.exit(Sys.unsetenv("R_MAKEVARS_USER"))
  code
}

#' Run R in another process, and show only the steps of its output
#' @param arguments Character vector, quoted for the shell.
#' @param steps Named character vector: the text to show for a line, named by
#'   the regular expression that the line matches.
#' @return A list of `ok` (did it succeed?) and `log` (all its output).
run_r <- function(arguments, steps) {
  # Child processes must find the same packages.
  Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  if (!nzchar(Sys.getenv("MAKEFLAGS"))) {
    Sys.setenv(MAKEFLAGS = paste0("-j", build_jobs()))
  }
  r <- shQuote(file.path(R.home("bin"), "R"))
  log <- character()
  with_quick_flags({
    output <- pipe(paste(c(r, arguments, "2>&1"), collapse = " "), "r")
    while (length(line <- readLines(output, 1, warn = FALSE)) > 0) {
      log[length(log) + 1] <- line
      for (step in names(steps)) {
        if (grepl(step, line, useBytes = TRUE)) {
          message("  ", sub(step, steps[[step]], line, useBytes = TRUE))
        }
      }
    }
    list(ok = identical(close(output) %in% 0, TRUE), log = log)
  })
}

#' Install packages and their dependencies, with a line for each
#' @param packages Character vector.
#' @return Character vector: the logs of those that failed to build, or else
#'   all that R printed.
install_quietly <- function(packages) {
  logs <- tempfile("logs")
  script <- tempfile(fileext = ".R")
  dput(file = script, bquote(utils::install.packages(
    .(packages), .(writable_library()), .(repositories()),
    Ncpus = .(build_jobs()), INSTALL_opts = "--no-test-load",
    keep_outputs = .(logs)
  )))
  done <- "^\\* DONE \\((.+)\\)$"
  run <- run_r(
    c("--no-echo", "--no-restore", "-f", shQuote(script)),
    stats::setNames("installed \\1", done)
  )
  failures <- Filter(
    function(log) !any(grepl(done, log, useBytes = TRUE)),
    lapply(list.files(logs, full.names = TRUE), readLines, warn = FALSE)
  )
  if (length(failures) > 0) unlist(failures) else run$log
}

#' Install from CRAN whatever is lacking
#' @inheritParams lacking_packages
install_lacking <- function(versions) {
  lacking <- lacking_packages(versions)
  if (length(lacking) == 0) {
    return(invisible())
  }
  # fs, which testthat needs, would otherwise ask for a system library.
  Sys.setenv(USE_BUNDLED_LIBUV = "1")
  title <- paste0("Installing ", toString(lacking), ". This is needed once.")
  with_clock(title, {
    log <- install_quietly(lacking)
    failed <- lacking_packages(versions)
    if (length(failed) > 0) {
      fail_with_log(log, paste("Could not install", toString(failed)))
    }
  })
}

#' Stop, after showing why
#' @param log Character vector: the output of what failed.
#' @param failure String.
fail_with_log <- function(log, failure) {
  writeLines(c("", log, ""), stderr(), useBytes = TRUE)
  stop(failure, "; the log is above.", call. = FALSE)
}

#' Install what the package needs
#' @param suggests Character vector: the suggested packages to add.
install_dependencies <- function(suggests = character()) {
  install_lacking(c(
    required_versions(c("Imports", "LinkingTo")),
    required_versions("Suggests")[suggests]
  ))
}

#' Run `R CMD`. It shows the slow steps, and the rest only if it fails
#' @param ... Strings: its arguments.
run_r_cmd <- function(...) {
  run <- run_r(c("CMD", ...), c(
    ".* -c (\\S+) -o .*" = "compiling \\1", "^\\* (creating vign.*)" = "\\1"
  ))
  if (!run$ok) fail_with_log(run$log, paste("R CMD", ..1, "failed"))
}

#' Install the package, after its dependencies
#' @inheritParams install_dependencies
#' @param library String: the library for the package itself.
#' @param path String: this checkout, or a tarball of it.
install_sirpars <- function(suggests = character(),
                            library = writable_library(), path = ".") {
  install_dependencies(suggests)
  dir.create(library, showWarnings = FALSE)
  .libPaths(c(library, .libPaths()))
  with_clock(
    "Compiling sirpars.",
    run_r_cmd("INSTALL", "-l", shQuote(library), shQuote(path))
  )
}
