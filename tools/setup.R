# Installs the package and what it needs. The other scripts here source this
# file, and are run from the top of the repository.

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

#' Install from CRAN whatever is lacking
#' @inheritParams lacking_packages
install_lacking <- function(versions) {
  lacking <- lacking_packages(versions)
  if (length(lacking) == 0) {
    return(invisible())
  }
  # fs, which testthat needs, would otherwise ask for a system library.
  Sys.setenv(USE_BUNDLED_LIBUV = "1")
  message("Installing ", toString(lacking), ". This takes some minutes, once.")
  utils::install.packages(
    lacking, writable_library(), repositories(), Ncpus = 2, quiet = TRUE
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
#' @param tests Logical: and what its tests use?
install_dependencies <- function(tests = FALSE) {
  needed <- required_versions(c("Imports", "LinkingTo", if (tests) "Suggests"))
  install_lacking(needed[!names(needed) %in% c("knitr", "rmarkdown")])
}

#' Run `R CMD`, and show its output only if it fails
#' @param ... Strings: its arguments.
run_r_cmd <- function(...) {
  # Child processes must find the same packages.
  Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  if (!nzchar(Sys.getenv("MAKEFLAGS"))) Sys.setenv(MAKEFLAGS = "-j2")
  log <- tempfile()
  r <- file.path(R.home("bin"), "R")
  if (system2(r, c("CMD", ...), stdout = log, stderr = log) != 0) {
    writeLines(readLines(log))
    stop("R CMD ", ..1, " failed; see above.", call. = FALSE)
  }
}

#' Install the package, after its dependencies
#' @param tests Logical: install what the tests use as well?
#' @param library String: the library for the package itself.
#' @param path String: this checkout, or a tarball of it.
install_sirpars <- function(tests = FALSE, library = writable_library(),
                            path = ".") {
  install_dependencies(tests)
  dir.create(library, showWarnings = FALSE)
  .libPaths(c(library, .libPaths()))
  message("Compiling sirpars.")
  run_r_cmd("INSTALL", "-l", shQuote(library), shQuote(path))
}
