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
  on.exit(message("  done in ", format(round(Sys.time() - start, 1))))
  code
}

#' Evaluate code that builds packages, without debugging tables
#'
#' Those take much of the compiler's time. A Makevars file that the environment
#' names is left to decide for itself.
#' @param code An expression.
without_debugging <- function(code) {
  if (nzchar(Sys.getenv("R_MAKEVARS_USER"))) {
    return(code)
  }
  languages <- c("C", "F", "FC", paste0("CXX", c("", 11, 14, 17, 20)))
  makevars <- tempfile("Makevars")
  own <- unlist(lapply(tools::makevars_user(), readLines, warn = FALSE))
  writeLines(c(own, paste0(languages, "FLAGS += -g0")), makevars)
  Sys.setenv(R_MAKEVARS_USER = makevars)
  on.exit(Sys.unsetenv("R_MAKEVARS_USER"))
  code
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
  # With several jobs, R reports each package as it begins, and no more.
  with_clock(
    paste0("Installing ", toString(lacking), ". This takes minutes, once."),
    without_debugging(utils::install.packages(
      lacking, writable_library(), repositories(), Ncpus = 2,
      INSTALL_opts = "--no-test-load"
    ))
  )
  failed <- lacking_packages(versions)
  if (length(failed) > 0) {
    stop(
      "Could not install ", toString(failed), ". Run install.packages(\"",
      failed[1], "\") to see why.", call. = FALSE
    )
  }
}

#' Install what the package needs
#' @param suggests Character vector: the suggested packages to add.
install_dependencies <- function(suggests = character()) {
  install_lacking(c(
    required_versions(c("Imports", "LinkingTo")),
    required_versions("Suggests")[suggests]
  ))
}

#' Run `R CMD`. It shows a line for each step, and the rest only if it fails
#' @param ... Strings: its arguments.
run_r_cmd <- function(...) {
  # Child processes must find the same packages.
  Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  if (!nzchar(Sys.getenv("MAKEFLAGS"))) Sys.setenv(MAKEFLAGS = "-j2")
  r <- shQuote(file.path(R.home("bin"), "R"))
  output <- pipe(paste(r, "CMD", ..., "2>&1"), "r")
  log <- character()
  while (length(line <- readLines(output, 1)) > 0) {
    log <- c(log, line)
    step <- sub(".* -c (\\S+) -o .*", "* compiling \\1", line)
    if (startsWith(step, "* ")) message(" ", substring(step, 2))
  }
  if (!identical(close(output) %in% 0, TRUE)) {
    writeLines(log)
    stop("R CMD ", ..1, " failed; see above.", call. = FALSE)
  }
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
