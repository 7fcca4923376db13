# The one route for conditions. A message is a cli template, so text from the
# user goes in as a value, "{.val {name}}", and is never pasted into it.

#' Signal an error of class `sirpars_error_<kind>` and `sirpars_error`
#' @param kind String: the cause, such as `"argument"` or `"data"`.
#' @param message Character vector: a cli template of the cause, then the cure.
#' @param ... Named fields to keep in the condition.
#' @param env Environment in which the template is evaluated.
#' @noRd
sir_abort <- function(kind, message, ..., env = parent.frame()) {
  frame <- user_frame()
  cli::cli_abort(
    message, ...,
    class = condition_classes("error", kind), call = sys.call(frame),
    .envir = env
  )
}

#' Signal a warning of class `sirpars_warning_<kind>` and `sirpars_warning`
#' @inheritParams sir_abort
#' @noRd
sir_warn <- function(kind, message, ..., env = parent.frame()) {
  cli::cli_warn(
    message, ...,
    class = condition_classes("warning", kind), .envir = env
  )
}

#' Signal a message of class `sirpars_message_<kind>` and `sirpars_message`
#' @inheritParams sir_abort
#' @noRd
sir_inform <- function(kind, message, ..., env = parent.frame()) {
  cli::cli_inform(
    message, ...,
    class = condition_classes("message", kind), .envir = env
  )
}

#' Plain text as the bullets of a message, whatever braces it holds
#' @param sentences Character vector.
#' @param bullet String: cli's name for the kind of bullet.
#' @noRd
as_bullets <- function(sentences, bullet = "!") {
  escaped <- gsub("([{}])", "\\1\\1", sentences)
  stats::setNames(escaped, rep(bullet, length(sentences)))
}

#' The classes of a condition
#' @param level String: `"error"`, `"warning"` or `"message"`.
#' @param kind Character vector: the cause, from the particular to the general.
#' @noRd
condition_classes <- function(level, kind) {
  # Forecasts of version 0.1.0 gave this message the plural name.
  if (any(kind %in% c("repair", "repairs"))) kind <- c("repair", "repairs")
  paste0("sirpars_", level, c(paste0("_", kind), ""))
}

#' The outermost frame in the package, whose call is the one the user wrote
#' @noRd
user_frame <- function() {
  package <- environment(user_frame)
  for (frame in seq_len(sys.nframe())) {
    if (identical(environment(sys.function(frame)), package)) {
      return(frame)
    }
  }
}

#' The name of the first argument of the function that the user called
#' @noRd
data_argument <- function() {
  frame <- user_frame()
  names(formals(sys.function(frame)))[1]
}

#' Evaluate code and show each message or warning once, as when a method is
#' applied to many fits
#' @param code An expression, evaluated here.
#' @noRd
without_repeats <- function(code) {
  shown <- character()
  once <- function(restart) {
    function(condition) {
      text <- conditionMessage(condition)
      if (text %in% shown) tryInvokeRestart(restart)
      shown <<- c(shown, text)
    }
  }
  withCallingHandlers(
    code, message = once("muffleMessage"), warning = once("muffleWarning")
  )
}
