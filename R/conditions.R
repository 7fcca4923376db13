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
#'
#' It behaves as one from `rlang::inform()` does, which is slower.
#' @inheritParams sir_abort
#' @noRd
sir_inform <- function(kind, message, ..., env = parent.frame()) {
  if (identical(getOption("rlib_message_verbosity"), "quiet")) {
    return(invisible())
  }
  condition <- list(message = format_bullets(message, env), call = NULL, ...)
  class(condition) <- c(
    condition_classes("message", kind), "rlang_message", "message", "condition"
  )
  withRestarts(muffleMessage = function() NULL, {
    signalCondition(condition)
    # Consoles show standard error in the colour of a fault.
    console <- interactive() && sink.number() == 0 &&
      sink.number("message") == 2
    cat(condition$message, "\n", sep = "",
        file = if (console) stdout() else stderr())
  })
  invisible()
}

#' @export
conditionMessage.sirpars_message <- function(c) {
  c$message
}

#' The text of a message, wrapped to the console
#'
#' cli takes longer over one line than a fit takes, so a message that has no
#' markup is laid out here.
#' @inheritParams sir_abort
#' @noRd
format_bullets <- function(message, env) {
  bullets <- names(message) %||% character(length(message))
  if (!all(bullets %in% c("i", "!", "")) ||
        any(grepl("[{}\n]", message, perl = TRUE))) {
    return(cli::format_message(message, env))
  }
  marks <- c(paste(cli::symbol$info, ""), "! ", "")
  marks <- marks[match(bullets, c("i", "!", ""))]
  lines <- paste0(marks, message)
  width <- getOption("cli.condition_width") %||% cli::console_width()
  for (at in which(nchar(lines, "bytes") >= width)) {
    wrapped <- strwrap(lines[at], width, exdent = nchar(marks[at]))
    lines[at] <- paste(wrapped, collapse = "\n")
  }
  paste(lines, collapse = "\n")
}

#' Strings in quotes, as a list in words
#' @param text Character vector.
#' @noRd
quote_all <- function(text) {
  and_list(encodeString(text, quote = "\""))
}

#' Some phrases as one, such as "a, b and c"
#' @inheritParams quote_all
#' @noRd
and_list <- function(text) {
  last <- length(text)
  if (last < 2) text else paste(paste(text[-last], collapse = ", "), "and",
                                text[last])
}

#' Plain text as the bullets of a message, whatever braces it holds
#' @param sentences Character vector.
#' @param bullet String: cli's name for the kind of bullet.
#' @noRd
as_bullets <- function(sentences, bullet = "!") {
  escaped <- gsub("([{}])", "\\1\\1", sentences, perl = TRUE)
  names(escaped) <- rep(bullet, length(sentences))
  escaped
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
